//! The report's data, which is also its JSON. Keys may be added; none may be changed or removed.
//!
//! Fields marked `skip` are for plots, and are not saved.

use std::collections::BTreeMap;

use lcdscope_capture::{Error, Rate, Resolution, Result, Span, Time, text};
use lcdscope_hd44780::{Instruction, Pins, Screen, Start, StartReason, Via, Width};
use serde::{Deserialize, Serialize};

use crate::{Bound, Distribution, Evidence, Level, RULES, Rule, RuleVerdict, Verdict};

pub const SCHEMA: u32 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Report {
    pub schema: u32,
    pub verdict: Verdict,
    pub capture: CaptureSummary,
    pub profile: ProfileSummary,
    pub bus: BusSummary,
    pub rules: BTreeMap<String, RuleReport>,
    /// Limits of the datasheet that a logic capture cannot show.
    pub not_measurable: Vec<String>,
    pub busy: BTreeMap<Instruction, Busy>,
    pub headroom: Headroom,
    /// The verdict of the error rules under every built-in profile.
    pub matrix: Vec<MatrixRow>,
    pub screen: Screen,
    /// What the simulated module showed, where that is not what was sent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub module_screen: Option<Screen>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub soak: Option<Soak>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<BaselineOutcome>,
    pub notes: Vec<String>,
    pub instructions: Instructions,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct CaptureSummary {
    pub name: String,
    pub format: String,
    #[serde(flatten)]
    pub resolution: Resolution,
    pub strobes: u64,
    #[serde(rename = "start_ns")]
    pub start: Time,
    #[serde(rename = "end_ns")]
    pub end: Time,
    pub cut_short: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ProfileSummary {
    pub name: String,
    pub title: String,
    pub source: String,
    pub second_hand: Option<String>,
    #[serde(rename = "fosc_hz")]
    pub fosc: Rate,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct BusSummary {
    /// At the end.
    pub width: Width,
    pub map: String,
    pub map_inferred: bool,
    /// A wiring that makes far more sense of the traffic.
    pub better_map: Option<String>,
    pub via: Option<Via>,
    pub i2c_address: Option<u8>,
    pub start: Start,
    pub start_reason: StartReason,
    #[serde(skip)]
    pub wired: Pins,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct RuleReport {
    pub verdict: RuleVerdict,
    /// After `--deny`.
    pub level: Level,
    /// That of `worst`, where it depends on the case.
    #[serde(rename = "limit_ns", default, skip_serializing_if = "Option::is_none")]
    pub limit: Option<Span>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bound: Option<Bound>,
    pub checked: u64,
    pub failed: u64,
    pub inconclusive: u64,
    /// Why it was not checked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// What went wrong, in a sentence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub finding: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub help: Vec<String>,
    /// A sample rate that would settle an inconclusive rule.
    #[serde(rename = "settling_samplerate_hz", default, skip_serializing_if = "Option::is_none")]
    pub settling_rate: Option<Rate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst: Option<WorstCase>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub estimate: Option<Estimate>,
    /// The first few.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<Occurrence>,
    #[serde(skip)]
    pub distributions: Vec<Distribution>,
    /// The least margin over each stretch of the capture.
    #[serde(skip)]
    pub timeline: Vec<(Time, Span)>,
}

/// The measurement with the least margin, or the first fault of a rule that measures no time.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct WorstCase {
    #[serde(flatten)]
    pub interval: Option<Measured>,
    /// Where the interval starts.
    #[serde(rename = "at_ns")]
    pub at: Time,
    pub strobe: Option<u64>,
    pub context: Option<String>,
    #[serde(skip)]
    pub until: Time,
    #[serde(skip)]
    pub evidence: Option<Evidence>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Measured {
    #[serde(rename = "measured_ns")]
    pub measured: Span,
    #[serde(rename = "uncertainty_ns")]
    pub uncertainty: Span,
    /// Positive on the safe side.
    #[serde(rename = "margin_ns")]
    pub margin: Span,
}

/// The tightest repeated interval, with its 95 % confidence interval.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Estimate {
    #[serde(rename = "ns")]
    pub value: Span,
    #[serde(rename = "low_ns")]
    pub low: Span,
    #[serde(rename = "high_ns")]
    pub high: Span,
    pub repeats: u64,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Occurrence {
    #[serde(rename = "at_ns")]
    pub at: Time,
    pub strobe: Option<u64>,
    #[serde(rename = "measured_ns", default, skip_serializing_if = "Option::is_none")]
    pub measured: Option<Span>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Busy {
    pub count: u64,
    #[serde(rename = "at_least_ns")]
    pub at_least: Span,
    #[serde(rename = "at_most_ns")]
    pub at_most: Span,
    #[serde(rename = "limit_ns")]
    pub limit: Span,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Headroom {
    /// The slowest oscillator that the unpolled waits cover.
    pub slowest_fosc_khz: Option<f64>,
    /// The least ratio of measured to limit among the bus minimums, and its rule.
    pub bus_speedup: Option<f64>,
    pub bus_speedup_rule: Option<String>,
    /// The module's own oscillator, from its busy flag.
    pub module_fosc: Option<Oscillator>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pmp: Option<Pmp>,
    /// The same in words.
    pub advice: Vec<String>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Oscillator {
    pub low_khz: f64,
    pub high_khz: f64,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Pmp {
    #[serde(rename = "clock_hz")]
    pub clock: Rate,
    /// `None` if no setting meets the profile.
    pub wait_states: Option<WaitStates>,
}

/// Set-up lasts `b` periods, the strobe `m` + 1 and the hold `e`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct WaitStates {
    pub b: u64,
    pub m: u64,
    pub e: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MatrixRow {
    pub profile: String,
    pub verdict: Verdict,
    pub failed: Vec<String>,
    pub inconclusive: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Instructions {
    /// Status reads aside.
    pub total: u64,
    pub counts: BTreeMap<Instruction, u64>,
    /// Of all of `total`, in order.
    pub digest: String,
    pub first: Vec<Listed>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Listed {
    #[serde(rename = "at_ns")]
    pub at: Time,
    pub instruction: Instruction,
    pub byte: u8,
    pub detail: String,
}

/// Over repeated runs. The rest of the report is that of `reported_run`.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Soak {
    pub runs: u64,
    pub failed: u64,
    pub inconclusive: u64,
    pub reported_run: u64,
    pub worst: BTreeMap<String, SoakWorst>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct SoakWorst {
    pub run: u64,
    #[serde(flatten)]
    pub interval: Measured,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct BaselineOutcome {
    pub file: String,
    /// Empty if the capture matches it.
    pub differences: Vec<String>,
}

impl Report {
    /// Each rule with its result, in the order of [`RULES`].
    pub fn results(&self) -> impl Iterator<Item = (&'static Rule, &RuleReport)> + Clone {
        RULES.iter().filter_map(|&rule| Some((rule, self.rules.get(rule.id)?)))
    }

    /// The results that have something to say, those that decide the verdict first.
    pub fn findings(&self) -> Vec<(&'static Rule, &RuleReport)> {
        let mut findings: Vec<_> = self.results().filter(|(_, result)| result.finding.is_some()).collect();
        findings
            .sort_by_key(|(_, result)| (std::cmp::Reverse(result.weight()), result.verdict == RuleVerdict::Allowed));
        findings
    }

    /// Reads a saved report.
    pub fn from_json(json: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            schema: u32,
        }
        let invalid = |error: serde_json::Error| {
            Error::new(format!("this is not a whole lcdscope report: {error}")).help("save it again with --format json")
        };
        text::require_version("schema", serde_json::from_str::<Version>(json).map_err(invalid)?.schema, SCHEMA)?;
        serde_json::from_str(json).map_err(invalid)
    }
}

impl RuleReport {
    pub fn measured(&self) -> Option<Measured> {
        self.worst.as_ref()?.interval
    }

    /// What this rule makes of the whole verdict.
    pub fn weight(&self) -> Verdict {
        match (self.verdict, self.level) {
            (RuleVerdict::Fail, _) => Verdict::Fail,
            (RuleVerdict::Inconclusive, Level::Error) => Verdict::Inconclusive,
            _ => Verdict::Pass,
        }
    }
}
