//! What a rule has to say, as data. Every renderer and the grader share one list of these.

use lcdscope_core::{Rate, Setting, Span};

use super::result::Measured;
use crate::measure::advice::Advice;
use crate::measure::source_place::SourcePlace;
use crate::rules::RuleId;

/// A rule that is broken or in doubt. Its verdict, counts and place are in its
/// [`RuleResult`](crate::RuleResult).
#[derive(Debug, Clone)]
pub struct Finding {
    /// The rule.
    pub rule: RuleId,
    /// Its worst case.
    pub observed: Observed,
    /// What to do, where the rule wrote that from this capture. It comes before the `advice`.
    pub help: Option<String>,
    /// What to know and to do, in order.
    pub advice: Vec<Advice>,
    /// The finding that it would vanish with. That one has no cause of its own.
    pub caused_by: Option<RuleId>,
    /// In simulation: the line to change, and then each place that it was reached from.
    pub source: Vec<SourcePlace>,
    /// Where that line calls a function that did the deed: the place in that function.
    pub callee: Option<SourcePlace>,
    /// The settings that nobody gave, and on which it depends.
    pub depends_on: Vec<Dependence>,
}

/// How a finding depends on a setting that is not known. Values are as the user reads them.
#[derive(Debug, Clone)]
pub struct Dependence {
    /// The setting.
    pub setting: Setting,
    /// The value with which the finding was made.
    pub measured_with: String,
    /// The values with which its rule holds, in ascending order.
    pub holds_with: Vec<String>,
}

/// What was seen.
#[derive(Debug, Clone)]
pub enum Observed {
    /// An interval that missed its limit, or might have.
    Interval {
        /// How long it was.
        measured: Measured,
        /// What it was held to.
        limit: Span,
    },
    /// Something else, in the rule's own words.
    Event(String),
}

impl Finding {
    /// A sample rate that would settle or narrow it.
    pub fn settling_rate(&self) -> Option<Rate> {
        self.advice.iter().find_map(|advice| match *advice {
            Advice::SampleFaster { rate, .. }
            | Advice::SampleToNarrow(rate)
            | Advice::SampleToBeSure(rate)
            | Advice::SampleEdges(rate)
            | Advice::LookCloser(rate) => Some(rate),
            _ => None,
        })
    }

    /// How much longer its interval must be to pass at this sample rate, on the slowest module.
    pub fn fix(&self) -> Option<Span> {
        self.advice.iter().find_map(|advice| match *advice {
            Advice::Extend(extension) | Advice::ExtendToSettle(extension) => Some(extension.time),
            _ => None,
        })
    }
}
