//! Instants and durations in whole picoseconds.

use std::fmt;
use std::ops::{Add, Neg, Sub};
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::error::{Error, Result};
use crate::limits;
use crate::units::{PS_PER_SECOND, SECOND_POWER, picosecond_power, split_quantity, trimmed};

const PS_PER_NS: i64 = 1_000;
const SECONDS_PER_DAY: i64 = 86_400;
/// Small enough that the difference of any two times fits an `i64`.
const MOST_PS: i64 = limits::DAYS * SECONDS_PER_DAY * PS_PER_SECOND as i64;

/// An instant on a capture's clock. Negative before a trigger.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Time(Span);

/// A length of time. In JSON it is a number of nanoseconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span(i64);

/// The stretch between two instants.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Interval {
    /// Where it starts.
    pub from: Time,
    /// Where it ends.
    pub to: Time,
}

impl Interval {
    /// Negative if it ends before it starts.
    #[inline]
    pub fn length(self) -> Span {
        self.to - self.from
    }
}

impl Time {
    /// The origin of a capture's clock.
    pub const ZERO: Self = Self(Span::ZERO);

    /// For a time that is known to be within [`limits::DAYS`].
    pub const fn from_ps(ps: i64) -> Self {
        Self(Span(ps))
    }

    /// Refuses a time past [`limits::DAYS`].
    #[inline]
    pub fn checked(ps: i128) -> Result<Self> {
        match i64::try_from(ps) {
            Ok(ps) if (-MOST_PS..=MOST_PS).contains(&ps) => Ok(Self::from_ps(ps)),
            _ => Err(too_far_from_zero()),
        }
    }

    /// Picoseconds since zero.
    pub const fn ps(self) -> i64 {
        self.0.ps()
    }

    /// The span from zero to this instant.
    pub const fn since_zero(self) -> Span {
        self.0
    }

    /// The interval from this instant to a later one.
    #[inline]
    pub const fn until(self, to: Self) -> Interval {
        Interval { from: self, to }
    }
}

#[cold]
fn too_far_from_zero() -> Error {
    Error::over_limit("a time", format_args!("{} days", limits::DAYS))
}

impl Span {
    /// No time at all.
    pub const ZERO: Self = Self(0);
    /// The least span above zero.
    pub const PICOSECOND: Self = Self(1);
    /// Longer than any interval of a capture.
    pub const MAX: Self = Self(i64::MAX);

    /// From picoseconds.
    pub const fn from_ps(ps: i64) -> Self {
        Self(ps)
    }

    /// From nanoseconds.
    pub const fn from_ns(ns: i64) -> Self {
        Self(ns * PS_PER_NS)
    }

    /// From microseconds.
    pub const fn from_us(us: i64) -> Self {
        Self::from_ns(us * 1_000)
    }

    /// From milliseconds.
    pub const fn from_ms(ms: i64) -> Self {
        Self::from_us(ms * 1_000)
    }

    /// In picoseconds.
    pub const fn ps(self) -> i64 {
        self.0
    }

    /// In nanoseconds.
    pub fn ns(self) -> f64 {
        self.0 as f64 / PS_PER_NS as f64
    }

    /// Without its sign.
    #[inline]
    pub fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    /// Scaled, to the nearest picosecond. For plots and estimates: verdicts stay in integers.
    pub fn times(self, factor: f64) -> Self {
        Self((self.0 as f64 * factor).round() as i64)
    }

    /// This span as a multiple of `other`.
    pub fn ratio(self, other: Self) -> f64 {
        self.0 as f64 / other.0 as f64
    }

    /// For the system's clock. A negative span becomes zero.
    pub fn to_duration(self) -> Duration {
        Duration::from_nanos((self.0.max(0) / PS_PER_NS) as u64)
    }

    /// As it displays, with a plus sign if it is positive.
    pub fn signed(self) -> String {
        if self.0 > 0 {
            format!("+{self}")
        } else {
            self.to_string()
        }
    }

    fn natural_unit(self) -> Unit {
        let (name, ps, decimals) = match self.0.unsigned_abs() {
            0..1_000_000 => ("ns", 1e3, 1),
            1_000_000..1_000_000_000 => ("µs", 1e6, 3),
            1_000_000_000..1_000_000_000_000 => ("ms", 1e9, 6),
            _ => ("s", 1e12, 9),
        };
        Unit { name, ps, decimals }
    }
}

/// A unit to show a span in.
struct Unit {
    name: &'static str,
    ps: f64,
    /// Enough to reach a nanosecond.
    decimals: usize,
}

impl Unit {
    fn show(&self, span: Span, decimals: usize) -> String {
        format!(
            "{} {}",
            trimmed(span.0 as f64 / self.ps, decimals),
            self.name
        )
    }
}

/// Five significant digits at most: an interval is read, not searched for.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = self.natural_unit();
        let would_round_to_zero = (1..100).contains(&self.0.unsigned_abs());
        let has_three_whole_digits = (self.0 as f64 / unit.ps).abs() >= 100.0;
        let decimals = if would_round_to_zero {
            3
        } else if has_three_whole_digits {
            unit.decimals.min(2)
        } else {
            unit.decimals.min(3)
        };
        f.pad(&unit.show(*self, decimals))
    }
}

/// To the nanosecond, so that the edge can be found in a waveform viewer.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = self.0.natural_unit();
        f.pad(&unit.show(self.0, unit.decimals))
    }
}

fn parse_picoseconds(text: &str) -> Option<i128> {
    let (number, unit) = split_quantity(text)?;
    match unit.as_str() {
        "" if number.digits == 0 => Some(0),
        "min" => number.scaled(SECOND_POWER)?.checked_mul(60),
        "h" => number.scaled(SECOND_POWER)?.checked_mul(60 * 60),
        unit => number.scaled(picosecond_power(unit)?),
    }
}

impl FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some(ps) = parse_picoseconds(text) else {
            return Err(Error::invalid(format!("`{text}` is not a time"))
                .help("write a number and ns, us, ms, s, min or h, as in 40ms"));
        };
        Ok(Time::checked(ps)?.since_zero())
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
        if self.0 % PS_PER_NS == 0 {
            serializer.serialize_i64(self.0 / PS_PER_NS)
        } else {
            serializer.serialize_f64(self.ns())
        }
    }
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let ns = f64::deserialize(deserializer)?;
        let longest = Self(2 * MOST_PS);
        if ns.is_nan() || ns.abs() > longest.ns() {
            return Err(de::Error::custom("a time is out of range"));
        }
        // In two parts, since one product would lose the picoseconds of a long span.
        let whole = Self::from_ns(ns.trunc() as i64);
        let fraction = Self::from_ns(1).times(ns.fract());
        Ok(whole + fraction)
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

    #[inline]
    fn add(self, span: Span) -> Self {
        Self(self.0 + span)
    }
}

impl Sub<Span> for Time {
    type Output = Self;

    #[inline]
    fn sub(self, span: Span) -> Self {
        Self(self.0 - span)
    }
}

impl Add for Span {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Span {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for Span {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0.saturating_neg())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_read_and_print_in_natural_units() {
        for (typed, shown) in [
            ("230ns", "230 ns"),
            ("36.999 us", "36.999 µs"),
            ("1,52 MS", "1.52 ms"),
            ("2min", "120 s"),
            ("0", "0 ns"),
        ] {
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
        assert_eq!(
            serde_json::from_str::<Span>(&serde_json::to_string(&span).unwrap()).unwrap(),
            span
        );
    }
}
