//! Buses that keep every limit and show the wrong thing, and sound ones that look like them.

mod advice;
mod report;
mod sound;

use lcdscope_testkit::Bus;
use serde_json::Value;

fn started() -> Bus {
    let mut bus = Bus::four_bit();
    bus.start_up();
    bus
}

/// The rules of the findings that follow from no other.
fn causes(report: &Value) -> Vec<&str> {
    let findings = report["findings"].as_array().unwrap().iter();
    let causes = findings.filter(|it| it["caused_by"].is_null());
    causes.map(|it| it["rule"].as_str().unwrap()).collect()
}
