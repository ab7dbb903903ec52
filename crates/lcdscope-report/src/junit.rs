//! JUnit XML: a case a rule.

use lcdscope_capture::text::printable;
use lcdscope_capture::{Error, Result};
use lcdscope_check::{Report, RuleVerdict, Verdict};
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use crate::phrases;

/// An unsettled rule is an error, or skipped if `is_inconclusive_allowed`, so that the file agrees with the exit code.
pub fn render(report: &Report, is_inconclusive_allowed: bool) -> Result<String> {
    let name = printable(&report.capture.name).into_owned();
    let case = |id: &str, mut status: TestCaseStatus, lines: &[String]| {
        let lines: Vec<_> = lines.iter().map(|line| printable(line)).collect();
        let is_success = matches!(status, TestCaseStatus::Success { .. });
        status.set_message(lines.first().map_or("", |line| line)).set_description(lines.join("\n"));
        let mut case = TestCase::new(id, status);
        case.set_classname(format!("lcdscope {name}"));
        if is_success && !lines.is_empty() {
            case.set_system_out(lines.join("\n"));
        }
        case
    };
    let (failure, error) = (
        || TestCaseStatus::non_success(NonSuccessKind::Failure),
        || TestCaseStatus::non_success(NonSuccessKind::Error),
    );

    let mut suite = TestSuite::new(name.as_str());
    for (label, fact) in phrases::facts(report) {
        suite.add_property((label, &*printable(&fact)));
    }
    for (rule, result) in report.results() {
        let status = match (result.weight(), result.verdict) {
            (Verdict::Fail, _) => failure(),
            (Verdict::Inconclusive, _) if !is_inconclusive_allowed => error(),
            (_, RuleVerdict::Pass | RuleVerdict::Warning) => TestCaseStatus::success(),
            _ => TestCaseStatus::skipped(),
        };
        let lines = match (&result.finding, result.measured()) {
            (Some(_), _) => phrases::paragraphs(rule, result),
            (None, Some(found)) => vec![format!("worst {}, margin {}", found.measured, found.margin.signed())],
            (None, None) => result.reason.iter().cloned().collect(),
        };
        suite.add_test_case(case(rule.id, status, &lines));
    }
    if let Some(baseline) = &report.baseline {
        let status = if baseline.differences.is_empty() { TestCaseStatus::success() } else { failure() };
        suite.add_test_case(case("baseline", status, &baseline.differences));
    }
    if report.capture.cut_short {
        suite.add_test_case(case("whole-capture", error(), &["the recording was cut short".to_owned()]));
    }
    let mut document = quick_junit::Report::new("lcdscope");
    document.add_test_suite(suite);
    document.to_string().map_err(|error| Error::new(format!("cannot write JUnit XML: {error}")))
}
