//! A few strobes, and a scope on them.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Recording, Scope, Timing, Wave, Wires};
use serde_json::Value;

use crate::support::check;

pub const BRISK: Timing = Timing {
    set_up: 200.0,
    high: 500.0,
    data_set_up: 400.0,
    low: 900.0,
    wait: 900.0,
    ..Timing::EASY
};

/// A character, a command and a character, of which the first strobe rises at 20 µs.
pub fn strobes(timing: Timing) -> Wave {
    let mut bus = Bus::eight_bit();
    bus.with(|it| *it = timing);
    bus.text("U").commands(&[0xAA]).text("U").wave()
}

pub fn scope() -> Scope {
    Scope::over(19_000.0, 5_500.0)
}

pub fn recording(wires: Wires) -> Recording {
    let mut recording = scope().record(&strobes(BRISK), &["E", "RS"], &wires);
    recording.start = 0.0;
    recording
}

/// For a scope that has too few channels for the whole bus.
pub fn checker() -> Checker {
    Checker::new().allow("probe")
}

pub fn report(wires: Wires) -> Value {
    check(&checker(), recording(wires).rigol_csv())
}

pub fn measured(report: &Value, rule: &str) -> f64 {
    let measured = report["rules"][rule]["worst"]["measured_ns"].as_f64();
    measured.unwrap_or_else(|| panic!("{rule}: {}", report["rules"][rule]))
}
