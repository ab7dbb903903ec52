//! Numbers with units, as they are typed and shown.

use crate::decimal::{Decimal, DecimalMark};

/// A second is ten to this power of picoseconds.
pub const SECOND_POWER: i32 = 12;

/// Picoseconds in a second.
pub const PS_PER_SECOND: u64 = 1_000_000_000_000;

/// A number, and its unit in lower case.
pub fn split_quantity(text: &str) -> Option<(Decimal, String)> {
    let (number, unit) = Decimal::parse(text.trim().as_bytes(), DecimalMark::PointOrComma)?;
    let unit = std::str::from_utf8(unit).ok()?;
    Some((number, unit.trim().to_lowercase()))
}

/// The power of ten that turns this unit of time, in lower case, into picoseconds.
pub fn picosecond_power(unit: &str) -> Option<i32> {
    match unit {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(SECOND_POWER),
        "ms" | "msec" | "milliseconds" => Some(9),
        // The micro sign, and the Greek letter that it becomes on a change of case.
        "us" | "\u{b5}s" | "\u{3bc}s" | "usec" | "microseconds" => Some(6),
        "ns" | "nsec" | "nanoseconds" => Some(3),
        "ps" | "picoseconds" => Some(0),
        "fs" => Some(-3),
        _ => None,
    }
}

/// The power of ten that turns this unit, in lower case, into volts.
pub fn volt_power(unit: &str) -> Option<i32> {
    match unit {
        "v" | "volt" | "volts" | "v dc" => Some(0),
        "mv" | "millivolt" | "millivolts" => Some(-3),
        "uv" | "\u{b5}v" | "\u{3bc}v" => Some(-6),
        _ => None,
    }
}

/// `value` to at most `decimals` places, without trailing zeros.
pub(crate) fn trimmed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if !text.contains('.') {
        return text;
    }
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}
