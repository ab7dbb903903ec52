//! A dump with no unit of time shows the order of its edges, and nothing of their distance.

use lcdscope_core::{Error, Result};

use crate::report::Report;
use crate::report::headroom::Headroom;
use crate::report::result::{NotChecked, RuleResult};
use crate::verdict::{Bound, RuleVerdict, Verdict};

/// Keeps a failure, which no unit would mend. Anything less cannot be judged.
pub(super) fn by_order_alone(mut report: Report) -> Result<Report> {
    for result in &mut report.results {
        let Some(timing) = &result.id.rule().timing else {
            continue;
        };
        // A second is past every maximum, and within every minimum.
        let says_nothing = timing.bound == Bound::Maximum;
        if result.verdict == RuleVerdict::Pass || says_nothing {
            result.verdict = RuleVerdict::NotChecked;
            result.not_checked = Some(NotChecked::NoUnit);
            (result.checked, result.failed) = (0, 0);
            (result.worst, result.estimator) = (None, None);
            result.distributions.clear();
            result.timeline.clear();
            result.failures.clear();
            report.findings.retain(|finding| finding.rule != result.id);
        }
    }
    let fails = |result: &RuleResult| result.weight() == Verdict::Fail;
    if !report.results.iter().any(fails) {
        return Err(Error::no_timescale().in_file(report.capture.name));
    }
    report.headroom = Headroom::default();
    report.budget = None;
    report.busy.clear();
    report.matrix.retain(|row| row.verdict == Verdict::Fail);
    report.notes.push(
        "The unit is 1 s, so `timescale is missing. Only the order of the edges was judged. Put \
         `timescale 1ns/1ps at the top of the test bench, and simulate again."
            .into(),
    );
    Ok(report)
}
