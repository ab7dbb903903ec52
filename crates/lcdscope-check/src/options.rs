//! What the user has said about judging, resolved. It is made from [`Settings`](crate::Settings).

use lcdscope_capture::Rate;
use lcdscope_hd44780::DecodeOptions;

use crate::{Profile, RuleId};

#[derive(Debug, Clone)]
pub struct CheckOptions {
    pub decode: DecodeOptions,
    pub profile: Profile,
    /// The module's oscillator, where it is not the profile's.
    pub fosc: Option<Rate>,
    /// The rows of the final screen, from the top.
    pub expect: Vec<String>,
    pub allow: Vec<RuleId>,
    pub deny: Vec<RuleId>,
    /// The target's clock, for fixes in cycles.
    pub clock: Option<Rate>,
    /// The peripheral clock of a PIC32's Parallel Master Port, for its wait states.
    pub pmp_clock: Option<Rate>,
}

impl CheckOptions {
    /// `profile`, on the user's oscillator.
    pub fn scaled(&self, profile: &Profile) -> Profile {
        profile.at_fosc(self.fosc.unwrap_or(profile.fosc))
    }
}
