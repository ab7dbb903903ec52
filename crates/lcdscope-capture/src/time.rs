//! Instants and durations in whole picoseconds.

use std::fmt;
use std::ops::{Add, Neg, Sub};
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::units::{picosecond_power, split_quantity, trimmed};
use crate::{Error, Result, limits};

/// Small enough that the difference of any two times fits an `i64`.
const MOST_PS: i64 = limits::DAYS * 86_400 * 1_000_000_000_000;

/// An instant on a capture's clock. Negative before a trigger.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Time(Span);

/// A length of time. In JSON it is a number of nanoseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span(i64);

impl Time {
    pub const ZERO: Self = Self(Span(0));

    pub const fn from_ps(ps: i64) -> Self {
        Self(Span(ps))
    }

    /// Refuses a time past [`limits::DAYS`].
    #[inline]
    pub fn checked(ps: i128) -> Result<Self> {
        match i64::try_from(ps) {
            Ok(ps) if (-MOST_PS..=MOST_PS).contains(&ps) => Ok(Self::from_ps(ps)),
            _ => Err(Error::over_limit("a time", format_args!("{} days", limits::DAYS))),
        }
    }

    pub const fn ps(self) -> i64 {
        self.0.0
    }

    pub const fn since_zero(self) -> Span {
        self.0
    }
}

impl Span {
    pub const ZERO: Self = Self(0);
    pub const MAX: Self = Self(i64::MAX);

    pub const fn from_ps(ps: i64) -> Self {
        Self(ps)
    }

    pub const fn from_ns(ns: i64) -> Self {
        Self(ns * 1_000)
    }

    pub const fn from_us(us: i64) -> Self {
        Self(us * 1_000_000)
    }

    pub const fn from_ms(ms: i64) -> Self {
        Self(ms * 1_000_000_000)
    }

    pub const fn ps(self) -> i64 {
        self.0
    }

    pub fn ns(self) -> f64 {
        self.0 as f64 / 1e3
    }

    pub fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    /// For plots and estimates. Verdicts stay in integers.
    pub fn times(self, factor: f64) -> Self {
        Self((self.0 as f64 * factor).round() as i64)
    }

    pub fn ratio(self, other: Self) -> f64 {
        self.0 as f64 / other.0 as f64
    }

    pub fn to_duration(self) -> std::time::Duration {
        std::time::Duration::from_nanos(self.0.max(0) as u64 / 1_000)
    }

    /// As [`fmt::Display`], with a plus sign on a positive span.
    pub fn signed(self) -> String {
        if self.0 > 0 { format!("+{self}") } else { self.to_string() }
    }

    /// The value in its natural unit, that unit, and the decimals that reach a nanosecond.
    fn in_unit(self) -> (f64, &'static str, usize) {
        let ps = self.0 as f64;
        match self.0.unsigned_abs() {
            0..1_000_000 => (ps / 1e3, "ns", 1),
            1_000_000..1_000_000_000 => (ps / 1e6, "µs", 3),
            1_000_000_000..1_000_000_000_000 => (ps / 1e9, "ms", 6),
            _ => (ps / 1e12, "s", 9),
        }
    }
}

/// Five significant digits at most: an interval is read, not searched for.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, unit, decimals) = self.in_unit();
        let decimals = match self.0.unsigned_abs() {
            1..100 => 3,
            _ => decimals.min(if value.abs() < 100.0 { 3 } else { 2 }),
        };
        f.pad(&format!("{} {unit}", trimmed(value, decimals)))
    }
}

/// To the nanosecond, so that the edge can be found in a waveform viewer.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, unit, decimals) = self.0.in_unit();
        f.pad(&format!("{} {unit}", trimmed(value, decimals)))
    }
}

impl FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let (number, unit) = split_quantity(text)?;
            match unit.as_str() {
                "" if number.digits == 0 => Some(0),
                "min" => number.scaled(12)?.checked_mul(60),
                "h" => number.scaled(12)?.checked_mul(3600),
                unit => number.scaled(picosecond_power(unit)?),
            }
        };
        let ps = parse().ok_or_else(|| {
            Error::new(format!("`{text}` is not a time")).help("write a number and ns, us, ms, s, min or h, as in 40ms")
        })?;
        Ok(Time::checked(ps)?.0)
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self)
    }
}

impl Serialize for Span {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0 % 1_000 == 0 { serializer.serialize_i64(self.0 / 1_000) } else { serializer.serialize_f64(self.ns()) }
    }
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let ns = f64::deserialize(deserializer)?;
        if ns.is_nan() || ns.abs() > 2.0 * MOST_PS as f64 / 1e3 {
            return Err(de::Error::custom("a time is out of range"));
        }
        Ok(Self(ns.trunc() as i64 * 1_000 + (ns.fract() * 1e3).round() as i64))
    }
}

impl Sub for Time {
    type Output = Span;

    #[inline]
    fn sub(self, other: Self) -> Span {
        // Times are within `MOST_PS` of zero, so this cannot wrap.
        Span(self.ps().wrapping_sub(other.ps()))
    }
}

impl Add<Span> for Time {
    type Output = Self;

    fn add(self, span: Span) -> Self {
        Self(self.0 + span)
    }
}

impl Sub<Span> for Time {
    type Output = Self;

    fn sub(self, span: Span) -> Self {
        Self(self.0 - span)
    }
}

impl Add for Span {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Span {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for Span {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.saturating_neg())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_read_and_print_in_natural_units() {
        for (typed, shown) in
            [("230ns", "230 ns"), ("36.999 us", "36.999 µs"), ("1,52 MS", "1.52 ms"), ("2min", "120 s"), ("0", "0 ns")]
        {
            assert_eq!(typed.parse::<Span>().unwrap().to_string(), shown);
        }
    }

    #[test]
    fn a_time_needs_a_unit() {
        for typed in ["40", "40 msecs", "", "ms", "1e30s"] {
            assert!(typed.parse::<Span>().is_err(), "{typed}");
        }
    }

    #[test]
    fn an_hour_keeps_its_nanoseconds_through_json() {
        let span = Span::from_ps(3_600_000_000_001_500);
        assert_eq!(serde_json::from_str::<Span>(&serde_json::to_string(&span).unwrap()).unwrap(), span);
    }
}
