//! JUnit XML: a case a rule, the findings first and in their order.

use lcdscope_check::{Report, RuleResult, RuleVerdict, Verdict};
use lcdscope_core::text::printable;
use lcdscope_core::{Error, Result};
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use crate::phrases::finding::Worded;
use crate::phrases::{rules, summary};

/// An unsettled rule is an error, or skipped if `is_inconclusive_allowed`, so that the file agrees
/// with the exit code.
pub fn render(report: &Report, is_inconclusive_allowed: bool) -> Result<String> {
    let name = printable(&report.capture.name);
    let mut suite = TestSuite::new(&*name);
    for (label, fact) in summary::facts(report) {
        suite.add_property((label, &*printable(&fact)));
    }
    suite.set_system_out(&*printable(&summary::limits(report)));
    let with_findings = report
        .findings
        .iter()
        .map(|finding| report.result(finding.rule));
    let others = report
        .results
        .iter()
        .filter(|result| report.finding(result.id).is_none());
    for result in with_findings.chain(others) {
        let status = status_of(result, is_inconclusive_allowed);
        suite.add_test_case(case(
            &name,
            result.id.id(),
            status,
            &lines_on(report, result),
        ));
    }
    if let Some(baseline) = &report.baseline {
        let status = if baseline.differences.is_empty() {
            TestCaseStatus::success()
        } else {
            TestCaseStatus::non_success(NonSuccessKind::Failure)
        };
        suite.add_test_case(case(&name, "baseline", status, &baseline.differences));
    }
    for outcome in &report.scenarios {
        let status = match outcome.verdict {
            Verdict::Pass => TestCaseStatus::success(),
            Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
            Verdict::Inconclusive if is_inconclusive_allowed => TestCaseStatus::skipped(),
            Verdict::Inconclusive => TestCaseStatus::non_success(NonSuccessKind::Error),
        };
        suite.add_test_case(case(&name, &outcome.name, status, &outcome.lines()));
    }
    if report.capture.cut_short {
        let status = TestCaseStatus::non_success(NonSuccessKind::Error);
        let lines = ["the recording was cut short".to_owned()];
        suite.add_test_case(case(&name, "whole-capture", status, &lines));
    }
    document(suite)
}

pub(crate) fn of_error(title: &str, words: &str) -> Result<String> {
    let status = TestCaseStatus::non_success(NonSuccessKind::Error);
    let mut suite = TestSuite::new("lcdscope");
    suite.add_test_case(case("run", title, status, &[words.to_owned()]));
    document(suite)
}

fn document(suite: TestSuite) -> Result<String> {
    let mut document = quick_junit::Report::new("lcdscope");
    document.add_test_suite(suite);
    document
        .to_string()
        .map_err(|error| Error::internal(format!("cannot write JUnit XML: {error}")))
}

fn status_of(result: &RuleResult, is_inconclusive_allowed: bool) -> TestCaseStatus {
    match result.weight() {
        Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Verdict::Inconclusive if !is_inconclusive_allowed => {
            TestCaseStatus::non_success(NonSuccessKind::Error)
        }
        _ if matches!(result.verdict, RuleVerdict::Pass | RuleVerdict::Warning) => {
            TestCaseStatus::success()
        }
        _ => TestCaseStatus::skipped(),
    }
}

fn lines_on(report: &Report, result: &RuleResult) -> Vec<String> {
    if let Some(worded) = Worded::of_rule(report, result) {
        return worded.paragraphs();
    }
    match result.measured() {
        Some(worst) => vec![format!(
            "worst {}, margin {}",
            worst.length,
            worst.margin.signed()
        )],
        None => Vec::from_iter(rules::why_not_checked(result).map(str::to_owned)),
    }
}

fn case(capture: &str, name: &str, mut status: TestCaseStatus, lines: &[String]) -> TestCase {
    let lines: Vec<_> = lines.iter().map(|line| printable(line)).collect();
    let is_success = matches!(status, TestCaseStatus::Success { .. });
    status.set_message(lines.first().map_or("", |line| line));
    status.set_description(lines.join("\n"));
    let mut case = TestCase::new(name, status);
    case.set_classname(format!("lcdscope {capture}"));
    // A success has no message, so what there is to say goes here.
    if is_success && !lines.is_empty() {
        case.set_system_out(lines.join("\n"));
    }
    case
}
