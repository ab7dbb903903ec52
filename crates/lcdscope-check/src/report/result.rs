//! What one rule measured, whether or not it has anything to say.

use lcdscope_core::{Interval, Span, Time};

use crate::measure::distribution::{Distribution, TimelinePoint};
use crate::measure::estimate::{Estimate, Estimator};
use crate::measure::evidence::Evidence;
use crate::measure::tally::Occurrence;
use crate::measure::volts::Drawn;
use crate::rule::definition::{Rule, Traits};
use crate::rule::limits::Limits;
use crate::rules::RuleId;
use crate::verdict::{Level, RuleVerdict, Verdict};

/// What one rule measured.
#[derive(Debug, Clone)]
pub struct RuleResult {
    /// The rule.
    pub id: RuleId,
    /// After the user's allowances.
    pub verdict: RuleVerdict,
    /// After the user's denials.
    pub level: Level,
    /// That of `worst`, where it depends on the case.
    pub limit: Option<Span>,
    /// How often it applied.
    pub checked: u64,
    /// How often it was broken.
    pub failed: u64,
    /// How often the capture could not tell.
    pub inconclusive: u64,
    /// Why it never applied.
    pub not_checked: Option<NotChecked>,
    /// The measurement with the least margin, or the first fault of a rule that measures no time.
    pub worst: Option<WorstCase>,
    /// For the case of `worst`.
    pub(crate) estimator: Option<Estimator>,
    /// The first few.
    pub failures: Vec<Occurrence>,
    /// One for each limit that had a measurement.
    pub distributions: Vec<Distribution>,
    /// The least margin over each stretch of the capture.
    pub timeline: Vec<TimelinePoint>,
}

/// Why a rule never applied.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NotChecked {
    /// The profile sets no limit.
    NoLimit,
    /// The traffic never came to it.
    Unexercised,
    /// The dump has no unit, so its times mean nothing.
    NoUnit,
    /// Its line was not recorded in volts.
    NoVolts,
    /// A scope has no channel on the lines that it needs.
    TooFewLines,
    /// The controller has its own serial port, and no such pins.
    NoBus,
    /// It is about the text, which another fault has garbled.
    Garbled,
}

/// See [`RuleResult::worst`].
#[derive(Debug, Clone)]
pub struct WorstCase {
    /// Its two edges. A fault runs to the end of its strobe.
    pub interval: Interval,
    /// For a rule that measures time.
    pub measured: Option<Measured>,
    /// The number of its strobe.
    pub strobe: Option<u64>,
    /// The bus around that strobe.
    pub evidence: Option<Evidence>,
    /// The trace there, for a rule about volts.
    pub drawn: Option<Drawn>,
}

/// One interval against its limit.
#[derive(Debug, Clone, Copy)]
pub struct Measured {
    /// Its length in the capture.
    pub length: Span,
    /// The true length lies strictly within this of it.
    pub uncertainty: Span,
    /// Positive on the safe side.
    pub margin: Span,
}

impl RuleResult {
    /// Of the tightest interval that repeats, in the case of `worst`. It takes some work, and the
    /// terminal shows it only for a rule that does not hold.
    pub fn estimate(&self) -> Option<Estimate> {
        self.estimator.as_ref()?.estimate()
    }

    /// The rule's text and traits.
    pub fn rule(&self) -> &'static Rule {
        self.id.rule()
    }

    /// The measurement with the least margin.
    pub fn measured(&self) -> Option<Measured> {
        self.worst.as_ref()?.measured
    }

    /// When the host did what is wrong with the worst case. `None` if no one edge is at fault.
    pub fn offending_edge(&self) -> Option<Time> {
        let worst = self.worst.as_ref()?;
        let has_edge = worst.strobe.is_some() || self.id == RuleId::Reentry;
        if !has_edge || self.id.has(Traits::VARIES_BETWEEN_RUNS) {
            return None;
        }
        // An interval is too short for ending when it does.
        Some(match worst.measured {
            Some(_) => worst.interval.to,
            None => worst.interval.from,
        })
    }

    /// If the worst case is a wait that was too short: from the end of the instruction that needed
    /// it to the next strobe.
    pub fn short_wait(&self) -> Option<Interval> {
        let limits = self.rule().timing.as_ref()?.limits;
        let is_wait = matches!(
            limits,
            Limits::Execution | Limits::SlowestExecution | Limits::StartUp
        );
        let worst = self.worst.as_ref()?;
        (is_wait && worst.measured.is_some()).then_some(worst.interval)
    }

    /// Orders findings: what decides the verdict is gravest, then warnings, then warnings in
    /// doubt, and then what was allowed.
    pub(crate) fn gravity(&self) -> (Verdict, bool, bool) {
        (
            self.weight(),
            self.verdict == RuleVerdict::Warning,
            self.verdict == RuleVerdict::Inconclusive,
        )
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
