//! The corners of the rules, of doubt and of marks: each test holds one decision on both its sides.

mod losses;
mod marks;
mod probes;
mod reads;
mod reasons;
mod start_up;
mod volts;

use lcdscope::Checker;
use lcdscope_testkit::Bus;
use serde_json::Value;

use crate::support::check;

fn report(checker: &Checker, bus: &Bus) -> Value {
    check(checker, bus.wave().vcd())
}

fn verdict<'a>(report: &'a Value, rule: &str) -> &'a str {
    report["rules"][rule]["verdict"].as_str().unwrap()
}

/// Checked, failed and inconclusive.
fn counts(report: &Value, rule: &str) -> [u64; 3] {
    ["checked", "failed", "inconclusive"].map(|key| report["rules"][rule][key].as_u64().unwrap())
}

#[track_caller]
fn finding<'a>(report: &'a Value, rule: &str) -> &'a Value {
    let mut findings = report["findings"].as_array().unwrap().iter();
    let found = findings.find(|finding| finding["rule"] == rule);
    found.unwrap_or_else(|| panic!("no {rule} in {}", report["findings"]))
}

#[track_caller]
fn assert_says(report: &Value, rule: &str, words: &str) {
    let finding = finding(report, rule).to_string();
    assert!(finding.contains(words), "{finding}");
}

/// The verdict in the table of profiles.
fn under<'a>(report: &'a Value, profile: &str) -> &'a Value {
    let mut rows = report["matrix"].as_array().unwrap().iter();
    &rows.find(|row| row["profile"] == profile).unwrap()["verdict"]
}
