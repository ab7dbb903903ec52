//! The cells of a time column, and what their digits say of the file's rounding.

use crate::Span;
use crate::text::decode;
use crate::units::{Decimal, picosecond_power};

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
        match Decimal::parse(cell, true)? {
            (number, []) => Self::from_decimal(number, power?),
            (_, [b'-', ..]) => Self::from_iso(cell),
            (number, unit) => Self::from_decimal(number, picosecond_power(decode(unit).to_lowercase().trim())?),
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

    /// `2026-03-01T09:30:59.999819542+00:00`, in integers: an `f64` of epoch seconds resolves only 240 ns.
    fn from_iso(cell: &[u8]) -> Option<Self> {
        let field = |text: &[u8], at: usize, length: usize| -> Option<i128> {
            std::str::from_utf8(text.get(at..at + length)?).ok()?.parse().ok()
        };
        let days = days_since_year_zero(field(cell, 0, 4)?, field(cell, 5, 2)?, field(cell, 8, 2)?);
        let (seconds, zone) = Decimal::parse(cell.get(17..)?, true)?;
        let zone_minutes = match zone {
            [] | [b'Z' | b'z'] => 0,
            [sign @ (b'+' | b'-'), offset @ ..] => {
                let minutes = if offset.len() > 2 { field(offset, offset.len() - 2, 2)? } else { 0 };
                (field(offset, 0, 2)? * 60 + minutes) * if *sign == b'-' { -1 } else { 1 }
            }
            _ => return None,
        };
        let minutes = (days * 24 + field(cell, 11, 2)?) * 60 + field(cell, 14, 2)? - zone_minutes;
        let ps = seconds.scaled(12)?.checked_add(minutes * 60_000_000_000_000)?;
        Some(Self { ps, last_place: seconds.exponent + 12, digits: 0 })
    }
}

/// Counts from March, which puts the leap day last.
fn days_since_year_zero(year: i128, month: i128, day: i128) -> i128 {
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day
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
    pub const NONE_SEEN: Self = Self { finest_place: i32::MAX, most_digits: 0, magnitude: i32::MIN };

    #[inline]
    pub fn see(&mut self, stamp: Stamp) {
        self.finest_place = self.finest_place.min(stamp.last_place);
        if stamp.digits > 0 {
            self.most_digits = self.most_digits.max(stamp.digits);
            self.magnitude = self.magnitude.max(stamp.last_place + stamp.digits);
        }
    }

    pub fn rounding(self) -> Span {
        let place = self.finest_place.max(self.magnitude.saturating_sub(self.most_digits));
        Span::from_ps(10i64.pow(place.clamp(0, 15) as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rounding(cells: &[&str]) -> String {
        let mut precision = Precision::NONE_SEEN;
        cells.iter().for_each(|cell| precision.see(Stamp::parse(cell.as_bytes(), Some(12)).unwrap()));
        precision.rounding().to_string()
    }

    #[test]
    fn rounding_follows_decimals_or_significant_digits() {
        assert_eq!(rounding(&["0.000019542", "0.000067", "0.000404208"]), "1 ns");
        assert_eq!(rounding(&["1.95E-05", "6.70E-05", "4.04E-04"]), "1 µs");
    }

    #[test]
    fn iso_times_cross_a_leap_day_and_a_zone_exactly() {
        let parse = |cell: &str| Stamp::parse(cell.as_bytes(), None).unwrap().ps;
        assert_eq!(parse("2028-03-01T01:00:00.000000001+01:00") - parse("2028-02-29T23:59:59.999999999Z"), 2_000);
    }
}
