//! Settings as flags, benches and rubrics give them: each optional, so that one source can override another.

use std::path::{Path, PathBuf};

use lcdscope_capture::text::Parsed;
use lcdscope_capture::{Rate, Result, Span, Time};
use lcdscope_hd44780::{DecodeOptions, Glass, PinMap, Rom, Via, Width};
use serde::Deserialize;

use crate::{CheckOptions, Profile, RuleId};

/// The `[lcd]` table. Each key is the flag of the same name.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    pub profile: Option<String>,
    /// Where a profile's file is looked for: beside the file that names it.
    #[serde(skip)]
    pub folder: PathBuf,
    pub fosc: Option<Parsed<Rate>>,
    pub map: Option<Parsed<PinMap>>,
    pub via: Option<Parsed<Via>>,
    pub i2c_address: Option<u8>,
    pub bus: Option<Width>,
    pub size: Option<Glass>,
    pub rom: Option<Parsed<Rom>>,
    pub power_on: Option<Parsed<Time>>,
    pub expect: Vec<String>,
    pub allow: Vec<Parsed<RuleId>>,
    pub deny: Vec<Parsed<RuleId>>,
    pub pmp_clock: Option<Parsed<Rate>>,
}

/// The `[target]` table: the microcontroller, real or simulated.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TargetSettings {
    pub firmware: Option<PathBuf>,
    pub mcu: Option<String>,
    pub clock: Option<Parsed<Rate>>,
    /// The simulated AVR's pins.
    pub map: Option<Parsed<PinMap>>,
    pub duration: Option<Parsed<Span>>,
}

fn merge_maps(map: Option<Parsed<PinMap>>, fallback: Option<Parsed<PinMap>>) -> Option<Parsed<PinMap>> {
    match (map, fallback) {
        (Some(map), Some(fallback)) => Some(Parsed(map.0.or(&fallback.0))),
        (map, fallback) => map.or(fallback),
    }
}

impl Settings {
    /// These settings, and those of `fallback` where these are silent.
    pub fn or(self, fallback: Self) -> Self {
        let joined = |own: &[Parsed<RuleId>], inherited: Vec<Parsed<RuleId>>, opposed: &[Parsed<RuleId>]| {
            inherited.into_iter().filter(|rule| !opposed.contains(rule)).chain(own.iter().copied()).collect()
        };
        Self {
            folder: if self.profile.is_some() { self.folder } else { fallback.folder },
            profile: self.profile.or(fallback.profile),
            fosc: self.fosc.or(fallback.fosc),
            map: merge_maps(self.map, fallback.map),
            via: self.via.or(fallback.via),
            i2c_address: self.i2c_address.or(fallback.i2c_address),
            bus: self.bus.or(fallback.bus),
            size: self.size.or(fallback.size),
            rom: self.rom.or(fallback.rom),
            power_on: self.power_on.or(fallback.power_on),
            expect: if self.expect.is_empty() { fallback.expect } else { self.expect },
            allow: joined(&self.allow, fallback.allow, &self.deny),
            deny: joined(&self.deny, fallback.deny, &self.allow),
            pmp_clock: self.pmp_clock.or(fallback.pmp_clock),
        }
    }

    pub fn decode_options(&self) -> DecodeOptions {
        DecodeOptions {
            map: self.map.clone().map(|map| map.0).unwrap_or_default(),
            via: self.via.map(|via| via.0),
            i2c_address: self.i2c_address,
            bus: self.bus,
            glass: self.size,
            rom: self.rom.map(|rom| rom.0).unwrap_or_default(),
            power_on: self.power_on.map(|at| at.0),
        }
    }

    pub fn resolve(&self, target: &TargetSettings) -> Result<CheckOptions> {
        Ok(CheckOptions {
            decode: self.decode_options(),
            profile: Profile::load(self.profile.as_deref().unwrap_or(Profile::DEFAULT), &self.folder)?,
            fosc: self.fosc.map(|fosc| fosc.0),
            expect: self.expect.clone(),
            allow: self.allow.iter().map(|rule| rule.0).collect(),
            deny: self.deny.iter().map(|rule| rule.0).collect(),
            clock: target.clock.map(|clock| clock.0),
            pmp_clock: self.pmp_clock.map(|clock| clock.0),
        })
    }
}

impl TargetSettings {
    /// These settings, and those of `fallback`, a file in `folder`, where these are silent.
    pub fn or(self, fallback: Self, folder: &Path) -> Self {
        Self {
            firmware: self.firmware.or(fallback.firmware.map(|path| folder.join(path))),
            mcu: self.mcu.or(fallback.mcu),
            clock: self.clock.or(fallback.clock),
            map: merge_maps(self.map, fallback.map),
            duration: self.duration.or(fallback.duration),
        }
    }
}
