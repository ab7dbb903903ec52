//! One file a rule. To add one, write its file and name it in the list below.

mod busy_time;
mod contention;
mod control_stable;
mod ddram_address;
mod exec;
mod hold;
mod init_sequence;
mod init_wait;
mod nibble_sync;
mod power_on;
mod read_without_address;
mod readback;
mod screen;
mod stray_strobe;
mod tc;
mod td;
mod tdh;
mod th1;
mod th2;
mod tsu1;
mod tsu2;
mod tw;
mod tw_low;
mod unknown_level;

use lcdscope_capture::{Span, Time};
use lcdscope_hd44780::{PinChange, Pins, Screen, Strobe, Transfer};

use crate::rule::{Check, Context, Subject};
use crate::start_up::StartUp;
use crate::tally::Tally;
use crate::{Profile, Rule};

/// What every rule's file uses.
mod prelude {
    pub(super) use lcdscope_hd44780::{Pins, Strobe};

    pub(super) use crate::rule::{Check, Context, Subject, only};
    pub(super) use crate::tally::Tally;
    pub(super) use crate::{Bound, Interval, Level, Rule};
}

/// Makes the list of rules, and one struct that runs them all with no dynamic dispatch.
macro_rules! rules {
    ($($name:ident),*) => {
        /// In the order that reports list them.
        pub const RULES: &[&Rule] = &[$(&$name::RULE),*];

        pub(crate) struct Rules {
            $($name: ($name::State, Tally)),*
        }

        impl Rules {
            pub fn new(profile: &Profile, period: Span) -> Self {
                Self { $($name: (Default::default(), Tally::new(&$name::RULE, profile, period))),* }
            }

            pub fn tallies(&mut self) -> impl Iterator<Item = &mut Tally> {
                [$(&mut self.$name.1),*].into_iter()
            }

            #[inline]
            pub fn strobe(&mut self, strobe: &Strobe, context: &Context) {
                $(self.$name.0.pulse(strobe, &mut self.$name.1);)*
                if strobe.stray.is_none() {
                    $(self.$name.0.strobe(strobe, context, &mut self.$name.1);)*
                }
            }

            #[inline]
            pub fn transfer(&mut self, transfer: &Transfer, last: &Subject, context: &Context) {
                $(self.$name.0.transfer(transfer, last, context, &mut self.$name.1);)*
            }

            #[inline]
            pub fn change(&mut self, change: &PinChange, moved: Pins) {
                $(self.$name.0.change(change, moved, &mut self.$name.1);)*
            }

            pub fn power_on(&mut self, at: Time) {
                $(self.$name.0.power_on(at);)*
            }

            pub fn start_up(&mut self, start_up: &StartUp, context: &Context) {
                $(self.$name.0.start_up(start_up, context, &mut self.$name.1);)*
            }

            pub fn finish(&mut self, screen: &Screen, context: &Context) {
                $(self.$name.0.finish(screen, context, &mut self.$name.1);)*
            }
        }
    };
}

rules![
    tsu1,
    tw,
    tw_low,
    th1,
    tsu2,
    th2,
    tc,
    control_stable,
    unknown_level,
    exec,
    nibble_sync,
    power_on,
    screen,
    contention,
    td,
    tdh,
    busy_time,
    readback,
    init_sequence,
    init_wait,
    ddram_address,
    read_without_address,
    stray_strobe
];

#[cfg(test)]
mod tests {
    use super::RULES;

    #[test]
    fn every_rule_is_documented() {
        for rule in RULES {
            for text in [rule.checks, rule.why, rule.fix] {
                assert!(text.len() > 30 && text.ends_with('.'), "{}: {text}", rule.id);
            }
            assert!(!rule.title.is_empty() && !rule.unexercised.is_empty(), "{}", rule.id);
            assert!(rule.interval.as_ref().is_none_or(|interval| interval.finding.contains("{}")), "{}", rule.id);
            assert_eq!(RULES.iter().filter(|other| other.id == rule.id).count(), 1);
        }
    }
}
