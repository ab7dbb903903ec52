//! The report's data. Its JSON is `lcdscope-report`'s business, so these types are free to change.

pub(crate) mod finding;
pub(crate) mod headroom;
pub(crate) mod result;

use std::collections::BTreeMap;

use lcdscope_core::{Interval, Prose, Rate, Resolution, Setting, Span, Time};
use lcdscope_hd44780::{Glass, Instruction, Screen, Setup, Width};

use self::finding::Finding;
use self::headroom::Headroom;
use self::result::{Measured, NotChecked, RuleResult};

use crate::measure::budget::Budget;
use crate::measure::busy::Busy;
use crate::measure::listing::Instructions;
use crate::measure::screens::PastScreen;
use crate::measure::stretches::Stretches;
use crate::measure::volts::TraceSummary;
use crate::profile::limits::Profile;
use crate::rules::RuleId;
use crate::steps::Outcome;
use crate::verdict::Verdict;

/// All that one capture came to.
#[derive(Debug, Clone)]
pub struct Report {
    /// The worst of the error rules.
    pub verdict: Verdict,
    /// What was read.
    pub capture: CaptureSummary,
    /// What it was held to, on the user's oscillator.
    pub profile: Profile,
    /// How it was read. Its notes are among the report's.
    pub setup: Setup,
    /// The bus's width at the end.
    pub width: Width,
    /// By [`RuleId`].
    pub results: [RuleResult; RuleId::COUNT],
    /// Those that decide the verdict first, and the allowed ones last. Consequences follow their
    /// cause.
    pub findings: Vec<Finding>,
    /// Where some of the pins were recorded in volts.
    pub traces: Option<TraceSummary>,
    /// What was kept of the capture, if any was asked for.
    pub stretches: Stretches,
    /// For each instruction that was polled.
    pub busy: BTreeMap<Instruction, Busy>,
    /// How far the board is from trouble.
    pub headroom: Headroom,
    /// Where the driver's time goes, if it wrote any text.
    pub budget: Option<Budget>,
    /// The verdict of the error rules under every built-in profile.
    pub matrix: Vec<MatrixRow>,
    /// What the driver sent, at the end.
    pub screen: Screen,
    /// The size was not given, and the row addresses show it.
    pub is_size_recognised: bool,
    /// The size was not given, and this one shows text that the default does not.
    pub better_size: Option<Glass>,
    /// Lines that carry the text had no level, so no screen is to be drawn.
    pub is_text_undriven: bool,
    /// In order: the first 200 screens that stood for 20 ms or more, and the last one.
    pub screens: Vec<PastScreen>,
    /// What the driver meant to send, where that is otherwise.
    pub meant_screen: Option<Screen>,
    /// What the simulated module showed, where that is not what was sent.
    pub module_screen: Option<Screen>,
    /// The rows, counted from 0, that were held to a pattern.
    pub changing_rows: Vec<usize>,
    /// If it was simulated.
    pub target: Option<SimulatedTarget>,
    /// The settings that nobody gave and nothing shows. The verdict holds for each of their values.
    pub open_settings: Vec<OpenSetting>,
    /// If this is one of several runs.
    pub soak: Option<Soak>,
    /// If it was compared with one.
    pub baseline: Option<BaselineOutcome>,
    /// Each list of steps that was played.
    pub scenarios: Vec<Outcome>,
    /// Things that break no rule, and that the capture's owner would want to know.
    pub notes: Vec<Prose>,
    /// What the driver sent.
    pub instructions: Instructions,
}

/// What was read.
#[derive(Debug, Clone)]
pub struct CaptureSummary {
    /// The file or the device.
    pub name: String,
    /// The kind of source.
    pub format: &'static str,
    /// How finely it tells time.
    pub resolution: Resolution,
    /// Stray ones too.
    pub strobes: u64,
    /// Its first sample.
    pub beginning: Time,
    /// The first change of the module's pins that was followed.
    pub start: Time,
    /// Where the recording ends.
    pub end: Time,
    /// It was stopped before its time, and so cannot pass.
    pub cut_short: bool,
}

/// The chip that ran the firmware.
#[derive(Debug, Clone)]
pub struct SimulatedTarget {
    /// The part.
    pub mcu: String,
    /// Its clock at reset.
    pub clock: Rate,
    /// Neither the user nor the firmware gave that.
    pub is_clock_assumed: bool,
    /// Where it fails at some of the usual clocks, and the real one is not known: the others,
    /// fastest first.
    pub passing_clocks: Vec<Rate>,
    /// The run ended with nothing to see, and a longer one shows text.
    pub shows_text_later: bool,
}

/// A setting that is not known, and so was tried with each value that it may have.
#[derive(Debug, Clone)]
pub struct OpenSetting {
    /// The setting.
    pub setting: Setting,
    /// The value that the report's times and screen are for.
    pub shown: String,
    /// Each value, in ascending order, with the verdict that it would give.
    pub verdicts: Vec<(String, Verdict)>,
    /// The report under each of those values.
    pub reports: Vec<Report>,
}

impl OpenSetting {
    /// The values that would give `verdict`.
    pub fn values_with(&self, verdict: Verdict) -> Vec<String> {
        let giving = self.verdicts.iter().filter(|(_, own)| *own == verdict);
        giving.map(|(value, _)| value.clone()).collect()
    }

    /// Whether its values give different verdicts.
    pub fn decides_verdict(&self) -> bool {
        let mut neighbours = self.verdicts.array_windows();
        neighbours.any(|[(_, one), (_, next)]| one != next)
    }
}

/// The same capture under another profile.
#[derive(Debug, Clone)]
pub struct MatrixRow {
    /// That profile's name.
    pub profile: String,
    /// The worst of the error rules.
    pub verdict: Verdict,
    /// Those that fail.
    pub failed: Vec<RuleId>,
    /// Those in doubt.
    pub inconclusive: Vec<RuleId>,
}

/// Over repeated runs.
#[derive(Debug, Clone, Default)]
pub struct Soak {
    /// How many there were.
    pub runs: u64,
    /// How many failed.
    pub failed: u64,
    /// How many were inconclusive.
    pub inconclusive: u64,
    /// The run that the rest of the report is of, from 1.
    pub reported_run: u64,
    /// For each rule that measured anything.
    pub worst: BTreeMap<RuleId, SoakWorst>,
}

/// A rule's least margin in any run.
#[derive(Debug, Clone, Copy)]
pub struct SoakWorst {
    /// The first run that had it.
    pub run: u64,
    /// The measurement.
    pub measured: Measured,
}

/// How a capture compares with a baseline.
#[derive(Debug, Clone)]
pub struct BaselineOutcome {
    /// The baseline's name.
    pub file: String,
    /// Lines of a diff. Empty if the capture matches it.
    pub differences: Vec<String>,
}

impl Report {
    /// The two edges of a finding's worst case.
    pub fn place_of(&self, finding: &Finding) -> Option<Interval> {
        let result = self
            .results
            .iter()
            .find(|result| result.id == finding.rule)?;
        Some(result.worst.as_ref()?.interval)
    }

    /// Whether the lines show what was sent, so that there is a screen to draw.
    pub fn has_screen(&self) -> bool {
        !self.setup.lacks_bytes && !self.is_text_undriven
    }

    /// What a rule measured.
    pub fn result(&self, rule: RuleId) -> &RuleResult {
        &self.results[rule as usize]
    }

    /// What a rule has to say, if anything.
    pub fn finding(&self, rule: RuleId) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.rule == rule)
    }

    /// The findings that follow from a rule's.
    pub fn consequences(&self, cause: RuleId) -> impl Iterator<Item = &Finding> {
        let follows = move |finding: &&Finding| finding.caused_by == Some(cause);
        self.findings.iter().filter(follows)
    }

    /// The rules that only an analogue trace could show.
    pub fn not_measurable(&self) -> impl Iterator<Item = RuleId> {
        let lacks_volts = |result: &&RuleResult| result.not_checked == Some(NotChecked::NoVolts);
        self.results
            .iter()
            .filter(lacks_volts)
            .map(|result| result.id)
    }

    /// The scenarios that came to `verdict`.
    pub fn scenarios_with(&self, verdict: Verdict) -> impl Iterator<Item = &Outcome> {
        (self.scenarios.iter()).filter(move |outcome| outcome.verdict == verdict)
    }

    /// The baseline, if the capture differs from it.
    pub fn broken_baseline(&self) -> Option<&BaselineOutcome> {
        self.baseline
            .as_ref()
            .filter(|baseline| !baseline.differences.is_empty())
    }
}

/// A display with more rows than the report's, which would show text that this one does not.
pub fn fitting_glass(report: &Report) -> Option<Glass> {
    report.better_size.filter(|size| size.rows() > 2)
}

impl Soak {
    /// Counts one more run.
    pub fn count(&mut self, report: &Report) {
        self.runs += 1;
        self.failed += u64::from(report.verdict == Verdict::Fail);
        self.inconclusive += u64::from(report.verdict == Verdict::Inconclusive);
        for result in &report.results {
            let Some(measured) = result.measured() else {
                continue;
            };
            let this = SoakWorst {
                run: self.runs,
                measured,
            };
            let worst = self.worst.entry(result.id).or_insert(this);
            if measured.margin < worst.measured.margin {
                *worst = this;
            }
        }
    }
}

/// One report's verdict and least margins, for a table of several.
#[derive(Debug, Clone)]
pub struct Margins {
    /// What to call the report.
    pub name: String,
    /// Its verdict.
    pub verdict: Verdict,
    /// By [`RuleId`].
    pub by_rule: [Option<Span>; RuleId::COUNT],
}
