//! Version 1 of the saved report. `docs/reports.md` says what each key means.
//!
//! Each field's name is its key. Keys may be added, with a default; none may be changed or removed.

use std::collections::BTreeMap;

use lcdscope_check::{Bound, Level, RuleVerdict, Verdict};
use lcdscope_core::{Rate, ResolutionSource, Span, Time};
use lcdscope_hd44780::{Glass, Instruction, Rom, Start, StartReason, Via, Width};
use serde::{Deserialize, Serialize};

/// The version of every JSON document that lcdscope writes.
pub const SCHEMA: u32 = 1;

/// A report as it is saved.
#[derive(Debug, Serialize, Deserialize)]
pub struct SavedReport {
    pub(crate) schema: u32,
    pub(crate) verdict: Verdict,
    pub(crate) capture: Capture,
    pub(crate) profile: Profile,
    pub(crate) bus: Bus,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) target: Option<Target>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) unknowns: Vec<Unknown>,
    pub(crate) rules: BTreeMap<String, Rule>,
    #[serde(default)]
    pub(crate) findings: Vec<Finding>,
    pub(crate) not_measurable: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) analogue: Option<Analogue>,
    pub(crate) busy: BTreeMap<Instruction, Busy>,
    pub(crate) headroom: Headroom,
    pub(crate) matrix: Vec<MatrixRow>,
    pub(crate) screen: Screen,
    #[serde(default)]
    pub(crate) screens: Vec<PastScreen>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) meant_screen: Option<Screen>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) module_screen: Option<Screen>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) soak: Option<Soak>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) baseline: Option<Baseline>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) scenarios: Vec<Scenario>,
    pub(crate) notes: Vec<String>,
    pub(crate) instructions: Instructions,
}

/// How finely a capture tells time, as it is saved.
#[derive(Debug, Serialize, Deserialize)]
pub struct SavedResolution {
    pub(crate) resolution_ns: Span,
    pub(crate) samplerate_hz: Option<Rate>,
    pub(crate) resolution_source: ResolutionSource,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Capture {
    pub name: String,
    pub format: String,
    #[serde(flatten)]
    pub resolution: SavedResolution,
    pub strobes: u64,
    pub start_ns: Time,
    pub end_ns: Time,
    pub cut_short: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Profile {
    pub name: String,
    pub title: String,
    pub source: String,
    pub second_hand: Option<String>,
    pub fosc_hz: Rate,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Bus {
    pub width: Width,
    pub map: String,
    pub map_inferred: bool,
    pub better_map: Option<String>,
    pub via: Option<Via>,
    pub i2c_address: Option<u8>,
    pub start: Start,
    pub start_reason: StartReason,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Analogue {
    pub vcc_v: Option<f64>,
    pub low_v: f64,
    pub high_v: f64,
    pub pins: BTreeMap<String, PinLevels>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PinLevels {
    pub highest_low_v: Option<f64>,
    pub lowest_high_v: Option<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Rule {
    pub verdict: RuleVerdict,
    pub level: Level,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit_ns: Option<Span>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<Bound>,
    pub checked: u64,
    pub failed: u64,
    pub inconclusive: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub finding: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub help: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub settling_samplerate_hz: Option<Rate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst: Option<Worst>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub estimate: Option<Estimate>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<Failure>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub rule: String,
    pub verdict: RuleVerdict,
    pub strobe: Option<u64>,
    pub at_ns: Option<Time>,
    pub message: String,
    pub help: Vec<String>,
    pub fix_ns: Option<Span>,
    pub caused_by: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub callers: Vec<Source>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Source {
    pub file: Option<String>,
    pub line: Option<u32>,
    pub function: Option<String>,
    pub address: u32,
}

/// A setting that nobody gave, and the verdict that each of its values would give.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Unknown {
    pub setting: String,
    pub shown: String,
    pub pass: Vec<String>,
    pub inconclusive: Vec<String>,
    pub fail: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Target {
    pub mcu: String,
    pub clock_hz: Rate,
    pub clock_is_assumed: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub passing_clocks_hz: Vec<Rate>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Worst {
    #[serde(flatten)]
    pub measured: Option<Measured>,
    pub at_ns: Time,
    pub strobe: Option<u64>,
    pub context: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Measured {
    pub measured_ns: Span,
    pub uncertainty_ns: Span,
    pub margin_ns: Span,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Estimate {
    pub ns: Span,
    pub low_ns: Span,
    pub high_ns: Span,
    pub repeats: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub at_ns: Time,
    pub strobe: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measured_ns: Option<Span>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Busy {
    pub count: u64,
    pub at_least_ns: Span,
    pub at_most_ns: Span,
    pub limit_ns: Option<Span>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Headroom {
    pub slowest_fosc_khz: Option<f64>,
    pub bus_speedup: Option<f64>,
    pub bus_speedup_rule: Option<String>,
    pub module_fosc: Option<Oscillator>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pmp: Option<Pmp>,
    pub advice: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Oscillator {
    pub low_khz: f64,
    pub high_khz: f64,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Pmp {
    pub clock_hz: Rate,
    pub wait_states: Option<WaitStates>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct WaitStates {
    pub b: u64,
    pub m: u64,
    pub e: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct MatrixRow {
    pub profile: String,
    pub verdict: Verdict,
    pub failed: Vec<String>,
    pub inconclusive: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct PastScreen {
    pub at_ns: Time,
    pub rows: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Screen {
    pub rows: Vec<String>,
    pub codes: Vec<Vec<u8>>,
    pub size: Glass,
    pub rom: Rom,
    pub custom: [Option<[u8; 8]>; 8],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub custom_lower: Option<[Option<[u8; 8]>; 8]>,
    pub display_on: Option<bool>,
    pub has_guessed_places: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Soak {
    pub runs: u64,
    pub failed: u64,
    pub inconclusive: u64,
    pub reported_run: u64,
    pub worst: BTreeMap<String, SoakWorst>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SoakWorst {
    pub run: u64,
    #[serde(flatten)]
    pub measured: Measured,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Scenario {
    pub name: String,
    pub verdict: Verdict,
    pub message: String,
    pub flags: Vec<String>,
    pub timeline: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Baseline {
    pub file: String,
    pub differences: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Instructions {
    pub total: u64,
    pub counts: BTreeMap<Instruction, u64>,
    pub digest: String,
    pub first: Vec<Listed>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Listed {
    pub at_ns: Time,
    pub instruction: Instruction,
    pub byte: u8,
    pub detail: String,
}

impl Rule {
    pub fn measured(&self) -> Option<lcdscope_check::Measured> {
        let measured = self.worst.as_ref()?.measured.as_ref()?;
        Some(lcdscope_check::Measured {
            length: measured.measured_ns,
            uncertainty: measured.uncertainty_ns,
            margin: measured.margin_ns,
        })
    }
}
