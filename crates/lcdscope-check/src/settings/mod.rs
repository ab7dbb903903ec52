//! Settings as the command, benches and rubrics give them: each optional, so that one source can
//! override another.

pub(crate) mod build;
mod example;
pub(crate) mod expected;
mod module;
pub(crate) mod options;

use std::path::{Path, PathBuf};

use lcdscope_core::{Rate, Result, Span, Time, Volts};
use lcdscope_hd44780::{DecodeOptions, Glass, PinMap, Rom, Via, Width};
use serde::Deserialize;

use self::expected::{ExpectedRow, RowPattern};
use self::options::CheckOptions;
use crate::profile::catalogue::ReadFile;
use crate::profile::levels::Levels;
use crate::profile::limits::Profile;
use crate::rules::RuleId;
use crate::steps::Scenario;
use crate::toml_text::{Parsed, Places};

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

/// The `[target]` table: the microcontroller, real or simulated.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct TargetSettings {
    /// The program to simulate.
    pub firmware: Option<PathBuf>,
    /// The AVR to simulate.
    pub mcu: Option<String>,
    /// That is a board's name, so no clock from a file applies.
    #[serde(skip)]
    pub is_mcu_a_board: bool,
    /// The target's clock.
    pub clock: Option<Parsed<Rate>>,
    /// The simulated AVR's pins.
    pub map: Option<Parsed<PinMap>>,
    /// How long to simulate.
    pub duration: Option<Parsed<Span>>,
    /// How long the supply is up before the simulated CPU starts.
    pub reset_delay: Option<Parsed<Span>>,
    /// What the outside does to the simulated AVR, each as in `PC1=0@100ms`.
    #[serde(alias = "input")]
    pub inputs: Vec<String>,
    /// The devices on the simulated board, each as in `ds18b20:PC0`.
    pub attach: Vec<String>,
    /// The lists of steps to play, from a bench or a rubric.
    #[serde(skip)]
    pub scenarios: Vec<Scenario>,
    /// Where a file gives these texts.
    #[serde(skip)]
    pub places: Places,
}

fn merge_maps(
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
    pub fn resolve(&self, target: &TargetSettings, read_file: ReadFile) -> Result<CheckOptions> {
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
            clock: target.clock.map(Parsed::value),
            pmp_clock: self.pmp_clock.map(Parsed::value),
            keeps_stretches: false,
            keeps_budget: true,
            is_for_rubric: false,
        };
        let glass = self.size.unwrap_or(Glass::DEFAULT);
        (target.scenarios.iter()).try_for_each(|scenario| scenario.check_fits(glass))?;
        let levels = options.scaled(&options.profile).levels;
        levels.iter().try_for_each(Levels::validate)?;
        Ok(options)
    }
}

impl TargetSettings {
    /// How long to simulate: long enough that a splash screen hides nothing.
    pub const USUAL_DURATION: Span = Span::from_ms(5_000);
    /// The length of run that a baseline records, and that a version 1 rubric marks.
    pub const BRIEF_DURATION: Span = Span::from_ms(1_000);

    /// Has messages say that they come from `file`.
    pub fn name_file(&mut self, file: &str) {
        self.places.name_file(file);
        for scenario in &mut self.scenarios {
            scenario.file = Some(file.to_owned());
        }
    }

    /// These settings, and those of `fallback`, a file in `folder`, where these are silent.
    pub fn or(self, fallback: Self, folder: &Path) -> Self {
        Self {
            firmware: self
                .firmware
                .or(fallback.firmware.map(|path| folder.join(path))),
            mcu: self.mcu.or(fallback.mcu),
            is_mcu_a_board: self.is_mcu_a_board,
            clock: self
                .clock
                .or(fallback.clock.filter(|_| !self.is_mcu_a_board)),
            map: merge_maps(self.map, fallback.map),
            duration: self.duration.or(fallback.duration),
            reset_delay: self.reset_delay.or(fallback.reset_delay),
            inputs: [fallback.inputs, self.inputs].concat(),
            attach: [fallback.attach, self.attach].concat(),
            scenarios: [fallback.scenarios, self.scenarios].concat(),
            places: self.places.and(fallback.places),
        }
    }
}
