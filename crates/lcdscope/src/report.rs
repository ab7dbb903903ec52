//! The outcome of a check, in types that stay as they are from one release to the next.

use lcdscope_check::RuleId;
use lcdscope_report::json::{self, SavedReport};
use lcdscope_report::text::{self, Detail};

use crate::error::Error;

/// The verdict on a whole capture.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// No error rule is broken or in doubt. There may be warnings.
    Pass,
    /// An error rule is broken.
    Fail,
    /// None is broken, but the capture cannot show that all hold.
    Inconclusive,
}

/// The verdict on one rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleVerdict {
    /// It holds.
    Pass,
    /// It is an error rule, and is broken.
    Fail,
    /// The capture cannot tell.
    Inconclusive,
    /// It is a warning rule, and is broken.
    Warning,
    /// It is broken or in doubt, and was allowed.
    Allowed,
    /// The capture never exercised it.
    NotChecked,
}

/// What one rule found.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RuleResult {
    /// Its verdict.
    pub verdict: RuleVerdict,
    /// How often it applied.
    pub checked: u64,
    /// How often it was broken.
    pub failed: u64,
    /// How often the capture could not tell.
    pub inconclusive: u64,
    /// The measurement with the least margin, in nanoseconds.
    pub worst_ns: Option<f64>,
    /// That margin, in nanoseconds. It is positive on the safe side of the limit.
    pub margin_ns: Option<f64>,
}

/// The outcome of a check. [`to_json`](Self::to_json) has everything that the methods here do not.
#[derive(Debug, Clone)]
pub struct Report(pub(crate) lcdscope_check::Report);

impl Report {
    /// The whole verdict.
    pub fn verdict(&self) -> Verdict {
        match self.0.verdict {
            lcdscope_check::Verdict::Pass => Verdict::Pass,
            lcdscope_check::Verdict::Fail => Verdict::Fail,
            lcdscope_check::Verdict::Inconclusive => Verdict::Inconclusive,
        }
    }

    /// A rule's result by its id, such as `"tw"`. `None` if there is no such rule.
    pub fn rule(&self, id: &str) -> Option<RuleResult> {
        use lcdscope_check::RuleVerdict as Inner;
        let result = self.0.result(RuleId::with_id(id)?);
        Some(RuleResult {
            verdict: match result.verdict {
                Inner::Pass => RuleVerdict::Pass,
                Inner::Fail => RuleVerdict::Fail,
                Inner::Inconclusive => RuleVerdict::Inconclusive,
                Inner::Warning => RuleVerdict::Warning,
                Inner::Allowed => RuleVerdict::Allowed,
                Inner::NotChecked => RuleVerdict::NotChecked,
            },
            checked: result.checked,
            failed: result.failed,
            inconclusive: result.inconclusive,
            worst_ns: result.measured().map(|found| found.length.ns()),
            margin_ns: result.measured().map(|found| found.margin.ns()),
        })
    }

    /// The rows of the final screen, padded to the glass.
    pub fn screen(&self) -> &[String] {
        &self.0.screen.rows
    }

    /// The report as `--verbose` prints it, without colour. Its wording may change between
    /// releases.
    pub fn to_text(&self) -> String {
        lcdscope_report::plain(&text::render(&self.0, Detail::Full))
    }

    /// The report as `--format json` prints it.
    pub fn to_json(&self) -> Result<String, Error> {
        json::render(&SavedReport::from(&self.0)).map_err(Error)
    }

    /// The text that `--update-baseline` writes: instructions, screen, verdicts and margins. For a
    /// trace or a simulation it is the same on every run, and so suits a snapshot test.
    pub fn baseline(&self) -> String {
        lcdscope_report::baseline::render(&self.0)
    }

    /// How this report differs from a baseline, as the lines of a diff. Sampling jitter is no
    /// difference.
    pub fn differences_from(&self, baseline: &str) -> Result<Vec<String>, Error> {
        lcdscope_report::baseline::differences(baseline, &self.0).map_err(Error)
    }
}
