//! What the user has said about judging, resolved.

use lcdscope_core::{Rate, Volts};
use lcdscope_hd44780::DecodeOptions;

use crate::expected::ExpectedRow;
use crate::profile::limits::Profile;
use crate::rules::RuleId;
use crate::verdict::Level;

/// Made from [`Settings`](crate::Settings).
#[derive(Debug, Clone)]
pub struct CheckOptions {
    /// How to read the bus.
    pub decode: DecodeOptions,
    /// The limits.
    pub profile: Profile,
    /// The module's oscillator, where it is not the profile's.
    pub fosc: Option<Rate>,
    /// The module's supply, where it is not the profile's.
    pub vcc: Option<Volts>,
    /// The rows of the final screen, from the top.
    pub expect: Vec<ExpectedRow>,
    /// Rules to keep out of the verdict.
    pub allow: Vec<RuleId>,
    /// Warnings to make errors.
    pub deny: Vec<RuleId>,
    /// The target's clock, for fixes in cycles.
    pub clock: Option<Rate>,
    /// The peripheral clock of a PIC32's Parallel Master Port, for its wait states.
    pub pmp_clock: Option<Rate>,
    /// Whether to keep some of the capture, for the page to explore.
    pub keeps_stretches: bool,
    /// Whether to work out the time budget, which only the full report shows. One that keeps
    /// stretches for the page has it anyway.
    pub keeps_budget: bool,
    /// A rubric marks the report. Its marks must not move, so the size stays the default, and the
    /// screen keeps what was read from undriven lines.
    pub is_for_rubric: bool,
}

impl CheckOptions {
    /// A rule's level, after the user's denials.
    pub fn level_of(&self, rule: RuleId) -> Level {
        if self.deny.contains(&rule) {
            Level::Error
        } else {
            rule.rule().level
        }
    }

    /// `profile`, on the user's oscillator and supply. One that stands for several modules limits
    /// the first poll only for a user who denies `early-poll`.
    pub fn scaled(&self, profile: &Profile) -> Profile {
        let mut profile = profile.at_fosc(self.fosc.unwrap_or(profile.fosc));
        if let Some((levels, vcc)) = profile.levels.as_mut().zip(self.vcc) {
            levels.supply = vcc;
        }
        if profile.stands_for_several() && self.deny.contains(&RuleId::EarlyPoll) {
            let limits = Profile::interchangeable().filter_map(|it| it.first_poll);
            profile.first_poll = limits.max();
        }
        profile
    }
}
