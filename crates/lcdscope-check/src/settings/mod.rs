//! Settings as the command, benches and rubrics give them: each optional, so that one source can
//! override another.

mod module;
pub(crate) mod options;

use std::path::PathBuf;

use lcdscope_core::{Rate, Result, Time, Volts};
use lcdscope_hd44780::{DecodeOptions, Glass, PinMap, Rom, Via, Width};
use serde::Deserialize;

use self::options::CheckOptions;
use crate::expected::{ExpectedRow, RowPattern};
use crate::profile::catalogue::ReadFile;
use crate::profile::levels::Levels;
use crate::profile::limits::Profile;
use crate::rules::RuleId;
use crate::toml_text::Parsed;

/// The `[lcd]` table.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    /// A built-in profile's name, or a file.
    pub profile: Option<String>,
    /// Where a profile's file is looked for: beside the file that names it.
    #[serde(skip)]
    pub folder: PathBuf,
    /// The module's oscillator.
    pub fosc: Option<Parsed<Rate>>,
    /// The module's supply.
    pub vcc: Option<Parsed<Volts>>,
    /// Any part of the wiring.
    pub map: Option<Parsed<PinMap>>,
    /// The chip in front of the module.
    pub via: Option<Parsed<Via>>,
    /// That chip's address.
    pub i2c_address: Option<u8>,
    /// The width at the start of the capture.
    pub bus: Option<Width>,
    /// The glass.
    pub size: Option<Glass>,
    /// The character ROM.
    pub rom: Option<Parsed<Rom>>,
    /// When the supply came up.
    pub power_on: Option<Parsed<Time>>,
    /// The rows of the final screen.
    pub expect: Vec<ExpectedRow>,
    /// Patterns for the rows below those.
    pub expect_pattern: Vec<Parsed<RowPattern>>,
    /// Rules to keep out of the verdict.
    pub allow: Vec<Parsed<RuleId>>,
    /// Warnings to make errors.
    pub deny: Vec<Parsed<RuleId>>,
    /// The peripheral clock of a PIC32.
    pub pmp_clock: Option<Parsed<Rate>>,
}

/// The wiring of `map`, and that of `fallback` for the pins on which it is silent.
pub fn merge_maps(
    map: Option<Parsed<PinMap>>,
    fallback: Option<Parsed<PinMap>>,
) -> Option<Parsed<PinMap>> {
    match (map, fallback) {
        (Some(map), Some(fallback)) => Some(Parsed(map.0.or(&fallback.0))),
        (map, fallback) => map.or(fallback),
    }
}

/// `own`, after those of `inherited` that are not `overruled`.
fn merge_rules(
    own: &[Parsed<RuleId>],
    mut inherited: Vec<Parsed<RuleId>>,
    overruled: &[Parsed<RuleId>],
) -> Vec<Parsed<RuleId>> {
    inherited.retain(|rule| !overruled.contains(rule));
    inherited.extend(own);
    inherited
}

impl Settings {
    /// These settings, and those of `fallback` where these are silent.
    pub fn or(self, fallback: Self) -> Self {
        let rows = [self.expected_rows(), fallback.expected_rows()];
        Self {
            folder: if self.profile.is_some() {
                self.folder
            } else {
                fallback.folder
            },
            profile: self.profile.or(fallback.profile),
            fosc: self.fosc.or(fallback.fosc),
            vcc: self.vcc.or(fallback.vcc),
            map: merge_maps(self.map, fallback.map),
            via: self.via.or(fallback.via),
            i2c_address: self.i2c_address.or(fallback.i2c_address),
            bus: self.bus.or(fallback.bus),
            size: self.size.or(fallback.size),
            rom: self.rom.or(fallback.rom),
            power_on: self.power_on.or(fallback.power_on),
            expect: rows
                .into_iter()
                .find(|it| !it.is_empty())
                .unwrap_or_default(),
            expect_pattern: Vec::new(),
            allow: merge_rules(&self.allow, fallback.allow, &self.deny),
            deny: merge_rules(&self.deny, fallback.deny, &self.allow),
            pmp_clock: self.pmp_clock.or(fallback.pmp_clock),
        }
    }

    /// Whether any of those is given that say how to read a capture, or what to hold it to.
    pub fn changes_verdicts(&self) -> bool {
        let has_limits = self.profile.is_some() || self.fosc.is_some() || self.vcc.is_some();
        let has_rules = !self.allow.is_empty() || !self.deny.is_empty();
        let has_wiring = self.map.is_some() || self.via.is_some() || self.i2c_address.is_some();
        let has_module = self.bus.is_some() || self.size.is_some() || self.power_on.is_some();
        has_limits || has_rules || has_wiring || has_module || !self.expected_rows().is_empty()
    }

    fn expected_rows(&self) -> Vec<ExpectedRow> {
        let patterns = self.expect_pattern.iter().map(|it| it.clone().value().0);
        self.expect.iter().cloned().chain(patterns).collect()
    }

    /// Those that say how to read the bus.
    pub fn decode_options(&self) -> DecodeOptions {
        DecodeOptions {
            map: self.map.clone().map(Parsed::value).unwrap_or_default(),
            via: self.via.map(Parsed::value),
            i2c_address: self.i2c_address,
            bus: self.bus,
            glass: self.size,
            rom: self.rom.map(Parsed::value).unwrap_or_default(),
            power_on: self.power_on.map(Parsed::value),
            dialect: None,
            typical: Default::default(),
        }
    }

    /// The profile that is named, or else the default for the supply.
    pub fn profile_name(&self) -> &str {
        let default = || module::default_profile(self.vcc.map(Parsed::value));
        self.profile.as_deref().unwrap_or_else(|| default())
    }

    /// Fills in the defaults, and loads the profile.
    pub fn resolve(&self, read_file: ReadFile) -> Result<CheckOptions> {
        let vcc = self.vcc.map(Parsed::value);
        let fosc = self.fosc.map(Parsed::value);
        let profile = Profile::load(self.profile_name(), &self.folder, read_file)?;
        vcc.map_or(Ok(()), |vcc| module::require_supply(&profile, vcc))?;
        fosc.map_or(Ok(()), |fosc| module::require_oscillator(&profile, fosc))?;
        let options = CheckOptions {
            decode: self.decode_options(),
            profile,
            fosc,
            vcc,
            expect: self.expected_rows(),
            allow: self.allow.iter().copied().map(Parsed::value).collect(),
            deny: self.deny.iter().copied().map(Parsed::value).collect(),
            clock: None,
            pmp_clock: self.pmp_clock.map(Parsed::value),
            keeps_stretches: false,
            keeps_budget: true,
            is_for_rubric: false,
        };
        let levels = options.scaled(&options.profile).levels;
        levels.iter().try_for_each(Levels::validate)?;
        Ok(options)
    }
}
