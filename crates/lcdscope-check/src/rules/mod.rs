//! The list of rules. Each is a file that declares a `RULE` and a `State`.

mod blank;
mod busy_time;
mod cgram_text;
mod chip_trap;
mod contention;
mod control_stable;
mod ddram_address;
mod early_poll;
mod early_rise;
mod encoding;
mod exec;
mod flicker;
mod generate;
mod glitch;
mod init_sequence;
mod init_wait;
mod level;
mod nack;
mod nibble_sync;
mod off_screen;
mod pin_conflict;
mod power_on;
mod prelude;
mod probe;
mod read_sample;
mod read_without_address;
mod readback;
mod reentry;
mod sampling;
mod screen;
mod slow_module;
mod stray_strobe;
mod tc;
mod td;
mod tdh;
mod text_as_commands;
mod tf;
mod th1;
mod th2;
mod tr;
mod tsu1;
mod tsu2;
mod tw;
mod tw_low;
mod undefined_glyph;
mod unknown_level;
mod width_change;

use std::fmt;
use std::str::FromStr;

use lcdscope_core::{Error, Result, did_you_mean};
use lcdscope_hd44780::{Glass, Module, PinChange};
use lcdscope_recognise::Decoded;

use self::prelude::*;
use crate::measure::start_up::StartUp;
use crate::toml_text::Written;

generate::rules! {
    Probe => probe,
    Sampling => sampling,
    Tsu1 => tsu1,
    Tw => tw,
    TwLow => tw_low,
    Th1 => th1,
    Tsu2 => tsu2,
    Th2 => th2,
    Tc => tc,
    ControlStable => control_stable,
    UnknownLevel => unknown_level,
    Exec => exec,
    NibbleSync => nibble_sync,
    Glitch => glitch,
    TextAsCommands => text_as_commands,
    Reentry => reentry,
    Nack => nack,
    PowerOn => power_on,
    Screen => screen,
    Contention => contention,
    ReadSample => read_sample,
    Tr => tr,
    Tf => tf,
    Level => level,
    Td => td,
    Tdh => tdh,
    BusyTime => busy_time,
    Readback => readback,
    InitSequence => init_sequence,
    InitWait => init_wait,
    DdramAddress => ddram_address,
    ReadWithoutAddress => read_without_address,
    StrayStrobe => stray_strobe,
    SlowModule => slow_module,
    EarlyRise => early_rise,
    CgramText => cgram_text,
    WidthChange => width_change,
    Blank => blank,
    UndefinedGlyph => undefined_glyph,
    Encoding => encoding,
    OffScreen => off_screen,
    Flicker => flicker,
    PinConflict => pin_conflict,
    ChipTrap => chip_trap,
    EarlyPoll => early_poll,
}

impl RuleId {
    /// What users type and reports hold.
    pub fn id(self) -> &'static str {
        self.rule().id
    }

    /// The rule whose id is exactly `id`.
    pub fn with_id(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|rule| rule.id() == id)
    }

    /// Whether it has all of `traits`.
    pub fn has(self, traits: Traits) -> bool {
        self.rule().traits.contains(traits)
    }

    /// The rules of a group, in order.
    pub fn in_group(group: Group) -> impl Iterator<Item = Self> {
        Self::ALL
            .into_iter()
            .filter(move |id| id.rule().group == Some(group))
    }
}

impl Rules {
    /// Whether the text is printable UTF-8 throughout, so that no command can hide in it.
    pub fn is_all_utf_8(&self) -> bool {
        self.encoding.is_all_utf_8()
    }

    /// Once they have finished: a size that fits the driver's addresses better than the default.
    pub fn better_size(&self) -> Option<(Glass, u8)> {
        self.off_screen.better_size
    }

    /// Whether text came as commands, and not because a probe fell off RS.
    pub fn is_sure_of_text_as_commands(
        &self,
        decoded: &Decoded,
        last_rs_move: Option<Time>,
    ) -> bool {
        self.text_as_commands.is_sure(decoded, last_rs_move)
    }
}

impl fmt::Display for RuleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.id())
    }
}

impl Written for RuleId {
    const KIND: &str = "a rule's id";
    const EXAMPLE: &str = "";
}

impl FromStr for RuleId {
    type Err = Error;

    fn from_str(typed: &str) -> Result<Self> {
        Self::with_id(&typed.trim().to_ascii_lowercase()).ok_or_else(|| {
            Error::invalid(format!("there is no rule `{typed}`"))
                .help(did_you_mean(typed, Self::ALL.map(Self::id)))
        })
    }
}

#[cfg(test)]
mod tests {
    use lcdscope_core::text::joined;

    use super::*;
    use crate::Profile;
    use crate::measure::tally::MOST_CASES;

    #[test]
    fn every_rule_is_documented_and_found_by_its_id() {
        for id in RuleId::ALL {
            let rule = id.rule();
            for text in [rule.checks, rule.why, rule.fix] {
                assert!(text.len() > 30 && text.ends_with('.'), "{id}: {text}");
            }
            assert!(
                !rule.title.is_empty() && !rule.unexercised.is_empty(),
                "{id}"
            );
            assert_eq!(rule.id.parse::<RuleId>().unwrap(), id);
            if let Some(timing) = &rule.timing {
                assert!(timing.finding.contains("{}"), "{id}");
                assert!(
                    timing.limits.under(&Profile::built_in()[0]).len() <= MOST_CASES,
                    "{id}"
                );
            }
        }
    }

    #[test]
    fn groups_hold_what_stored_rubrics_mean_by_them() {
        let members = |group: Group| {
            format!(
                "{}: {}",
                group.id(),
                joined(RuleId::in_group(group).map(RuleId::id), " ")
            )
        };
        let groups: Vec<String> = Group::all().map(members).collect();
        assert_eq!(
            groups,
            [
                "bus: tsu1 tw tw-low th1 tsu2 th2 tc",
                "waits: exec power-on",
                "protocol: control-stable unknown-level nibble-sync contention",
                "start-up: init-sequence init-wait",
                "reads: readback read-without-address"
            ]
        );
    }
}
