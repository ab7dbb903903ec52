//! What the user may say about judging.

use std::path::Path;

use lcdscope_capture::{Rate, Result};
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
    pub fn new(profile: Profile) -> Self {
        let (expect, allow, deny) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            decode: DecodeOptions::default(),
            profile,
            fosc: None,
            expect,
            allow,
            deny,
            clock: None,
            pmp_clock: None,
        }
    }

    pub fn with_default_profile() -> Result<Self> {
        Profile::load(Profile::DEFAULT, Path::new("")).map(Self::new)
    }

    /// `profile`, on the user's oscillator.
    pub fn scaled(&self, profile: &Profile) -> Profile {
        profile.at_fosc(self.fosc.unwrap_or(profile.fosc))
    }
}
