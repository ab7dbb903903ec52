//! The cells of a time column, and what their digits say of the file's rounding.

use std::ops::Range;
use std::str::FromStr;

use jiff::civil::{Date, date};
use lcdscope_core::Span;
use lcdscope_core::decimal::{Decimal, DecimalMark};
use lcdscope_core::units::{PS_PER_SECOND, SECOND_POWER, picosecond_power};

use crate::text::decode;

/// Dates count from here, so that no real one is mistaken for a time since the trigger.
const EPOCH: Date = date(0, 1, 1);

/// Times beyond a day are dates, and are counted from the first row.
pub(super) const DAY_PS: i128 = 86_400 * PS_PER_SECOND as i128;

/// A time as written, in picoseconds. Wide enough for a date.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stamp {
    pub ps: i128,
    /// The power of ten, in picoseconds, of its last digit.
    last_place: i32,
    digits: i32,
}

impl Stamp {
    /// A number in the unit 10^`power` ps, a number with a unit of its own, or an ISO 8601 time.
    pub fn parse(cell: &[u8], power: Option<i32>) -> Option<Self> {
        match Decimal::parse(cell, DecimalMark::PointOrComma)? {
            (number, []) => Self::from_decimal(number, power?),
            (_, [b'-', ..]) => Self::from_iso(cell),
            (number, unit) => {
                let power = picosecond_power(decode(unit).to_lowercase().trim())?;
                Self::from_decimal(number, power)
            }
        }
    }

    #[inline]
    pub fn from_decimal(number: Decimal, power: i32) -> Option<Self> {
        Some(Self {
            ps: number.scaled(power)?,
            last_place: number.exponent + power,
            digits: number.significant_digits(),
        })
    }

    /// `2026-03-01T09:30:59.999819542+00:00`, in integers: an `f64` of epoch seconds resolves only
    /// 240 ns.
    fn from_iso(cell: &[u8]) -> Option<Self> {
        // The seconds are read here, since jiff stops at nanoseconds and does not count digits.
        let day = Date::new(field(cell, 0..4)?, field(cell, 5..7)?, field(cell, 8..10)?).ok()?;
        let hours: i128 = field(cell, 11..13)?;
        let minutes: i128 = field(cell, 14..16)?;
        let (seconds, zone) = Decimal::parse(cell.get(17..)?, DecimalMark::PointOrComma)?;
        let minute = i128::from(day.duration_since(EPOCH).as_mins()) + hours * 60 + minutes
            - zone_minutes(zone)?;
        let minute_ps = minute * 60 * i128::from(PS_PER_SECOND);
        Some(Self {
            ps: seconds.scaled(SECOND_POWER)?.checked_add(minute_ps)?,
            last_place: seconds.exponent + SECOND_POWER,
            digits: 0,
        })
    }
}

fn field<T: FromStr>(text: &[u8], place: Range<usize>) -> Option<T> {
    std::str::from_utf8(text.get(place)?).ok()?.parse().ok()
}

/// The offset in `Z`, `+01`, `+0100` or `+01:00`.
fn zone_minutes(zone: &[u8]) -> Option<i128> {
    let (sign, offset) = match zone {
        [] | [b'Z' | b'z'] => return Some(0),
        [b'+', offset @ ..] => (1, offset),
        [b'-', offset @ ..] => (-1, offset),
        _ => return None,
    };
    let hours: i128 = field(offset, 0..2)?;
    let minutes: i128 = match offset.len() {
        length @ 3.. => field(offset, length - 2..length)?,
        _ => 0,
    };
    Some(sign * (hours * 60 + minutes))
}

/// Programs round to a number of decimals or of significant digits, and may drop trailing zeros.
/// The most of each that any row shows is the rule that the file was written by.
#[derive(Debug, Clone, Copy)]
pub(super) struct Precision {
    finest_place: i32,
    most_digits: i32,
    /// The power of ten just above the largest time.
    magnitude: i32,
}

impl Precision {
    pub const NONE_SEEN: Self = Self {
        finest_place: i32::MAX,
        most_digits: 0,
        magnitude: i32::MIN,
    };

    #[inline]
    pub fn see(&mut self, stamp: Stamp) {
        self.finest_place = self.finest_place.min(stamp.last_place);
        if stamp.digits > 0 {
            self.most_digits = self.most_digits.max(stamp.digits);
            self.magnitude = self.magnitude.max(stamp.last_place + stamp.digits);
        }
    }

    /// That of the largest time.
    pub fn rounding(self) -> Span {
        self.rounding_below(self.magnitude)
    }

    #[inline]
    pub fn rounding_of(self, stamp: Stamp) -> Span {
        match stamp.digits {
            0 => self.rounding_below(i32::MIN),
            digits => self.rounding_below(stamp.last_place + digits),
        }
    }

    /// Whether the times have about as many digits as an `f32` is printed with.
    #[inline]
    pub fn may_be_of_floats(self) -> bool {
        (7..=9).contains(&self.most_digits)
    }

    /// That of a time just below ten to the power `magnitude`.
    #[inline]
    fn rounding_below(self, magnitude: i32) -> Span {
        /// A thousand seconds, which keeps the power in range.
        const COARSEST_PLACE: i32 = 15;

        let last_significant_place = magnitude.saturating_sub(self.most_digits);
        let place = self.finest_place.max(last_significant_place);
        Span::from_ps(10i64.pow(place.clamp(0, COARSEST_PLACE) as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounding(cells: &[&str]) -> String {
        let mut precision = Precision::NONE_SEEN;
        cells
            .iter()
            .for_each(|cell| precision.see(Stamp::parse(cell.as_bytes(), Some(12)).unwrap()));
        precision.rounding().to_string()
    }

    #[test]
    fn rounding_follows_decimals_or_significant_digits() {
        assert_eq!(
            rounding(&["0.000019542", "0.000067", "0.000404208"]),
            "1 ns"
        );
        assert_eq!(rounding(&["1.95E-05", "6.70E-05", "4.04E-04"]), "1 µs");
    }

    #[test]
    fn iso_times_cross_a_leap_day_and_a_zone_exactly() {
        let parse = |cell: &str| Stamp::parse(cell.as_bytes(), None).unwrap().ps;
        assert_eq!(
            parse("2028-03-01T01:00:00.000000001+01:00") - parse("2028-02-29T23:59:59.999999999Z"),
            2_000
        );
    }
}
