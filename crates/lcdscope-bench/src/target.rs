//! The `[target]` table of a bench or a rubric.

use std::path::{Path, PathBuf};

use lcdscope_check::steps::Scenario;
use lcdscope_check::toml_text::Parsed;
use lcdscope_check::{CheckOptions, ReadFile, Settings, merge_maps};
use lcdscope_core::{Rate, Result, Span};
use lcdscope_hd44780::{Glass, PinMap};
use serde::Deserialize;

use crate::places::Places;

/// The `[target]` table: the microcontroller, real or simulated.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct TargetSettings {
    /// The program to simulate.
    pub firmware: Option<PathBuf>,
    /// The part to simulate.
    pub mcu: Option<String>,
    /// That is a board's name, so no clock from a file applies.
    #[serde(skip)]
    pub is_mcu_a_board: bool,
    /// The target's clock.
    pub clock: Option<Parsed<Rate>>,
    /// The simulated part's pins.
    pub map: Option<Parsed<PinMap>>,
    /// How long to simulate.
    pub duration: Option<Parsed<Span>>,
    /// How long the supply is up before the simulated CPU starts.
    pub reset_delay: Option<Parsed<Span>>,
    /// What the outside does to the simulated part, each as in `PC1=0@100ms`.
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

impl TargetSettings {
    /// How long to simulate: long enough that a splash screen hides nothing.
    pub const USUAL_DURATION: Span = Span::from_ms(5_000);
    /// The length of run that a baseline records, and that a version 1 rubric marks.
    pub const BRIEF_DURATION: Span = Span::from_ms(1_000);

    /// How to judge this target's bus, on the module of `settings`.
    pub fn options(&self, settings: &Settings, read_file: ReadFile) -> Result<CheckOptions> {
        let mut options = settings.resolve(read_file)?;
        options.clock = self.clock.map(Parsed::value);
        let glass = settings.size.unwrap_or(Glass::DEFAULT);
        (self.scenarios.iter()).try_for_each(|scenario| scenario.check_fits(glass))?;
        Ok(options)
    }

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
