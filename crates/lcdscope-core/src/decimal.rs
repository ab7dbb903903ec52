//! Exact decimal numbers. Text captures spend much of their time here.

/// `digits` × 10^`exponent`, as it was written: `1.50` keeps its last zero, which tells how it was
/// rounded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Decimal {
    /// Whether it had a minus sign.
    pub negative: bool,
    /// Its first 19 significant digits.
    pub digits: u64,
    /// The place of the last of them.
    pub exponent: i32,
}

/// What may stand between the whole part and the fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// Only a point, as where commas part the cells.
    Point,
    /// Either.
    PointOrComma,
}

/// All that fit a `u64`.
const POWERS_OF_TEN: [u64; 20] = {
    let mut powers = [1; 20];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

/// Below these, a `u64` has room for eight more digits, and for one more.
const ROOM_FOR_EIGHT: u64 = POWERS_OF_TEN[10];
const ROOM_FOR_ONE: u64 = POWERS_OF_TEN[18];

impl Decimal {
    /// Reads a number from the front of `text`, and returns what follows.
    #[inline]
    pub fn parse(text: &[u8], mark: DecimalMark) -> Option<(Self, &[u8])> {
        let (negative, text) = split_sign(text);
        let mut digits = 0;
        let whole = read_digits(text, &mut digits);
        let mut exponent = whole.dropped;
        let mut digit_count = whole.length;
        let mut rest = &text[whole.length..];

        if let Some((&next, after)) = rest.split_first()
            && (next == b'.' || (next == b',' && mark == DecimalMark::PointOrComma))
        {
            let fraction = read_digits(after, &mut digits);
            exponent -= fraction.length as i32 - fraction.dropped;
            digit_count += fraction.length;
            rest = &after[fraction.length..];
        }
        if let Some((power, after)) = split_exponent(rest) {
            exponent += power;
            rest = after;
        }
        (digit_count > 0).then_some((
            Self {
                negative,
                digits,
                exponent,
            },
            rest,
        ))
    }

    /// Reads a number that nothing follows.
    #[inline]
    pub fn parse_all(text: &[u8], mark: DecimalMark) -> Option<Self> {
        let (number, rest) = Self::parse(text, mark)?;
        rest.is_empty().then_some(number)
    }

    /// The value × 10^`power`, to the nearest whole number. `None` if that is out of range.
    #[inline]
    pub fn scaled(self, power: i32) -> Option<i128> {
        let shift = self.exponent + power;
        let magnitude = match POWERS_OF_TEN.get(shift.unsigned_abs() as usize) {
            Some(&factor) if shift >= 0 => {
                i128::try_from(u128::from(self.digits) * u128::from(factor)).ok()?
            }
            Some(&divisor) => {
                let rounds_up = self.digits % divisor >= divisor / 2;
                i128::from(self.digits / divisor + u64::from(rounds_up))
            }
            None if shift >= 0 && self.digits > 0 => return None,
            None => 0,
        };
        Some(if self.negative { -magnitude } else { magnitude })
    }

    /// The value × 10^`power`, as nearly as a float holds it.
    #[inline]
    pub fn to_f64(self, power: i32) -> f64 {
        let shift = self.exponent + power;
        let digits = self.digits as f64;
        let magnitude = match POWERS_OF_TEN.get(shift.unsigned_abs() as usize) {
            Some(&factor) if shift >= 0 => digits * factor as f64,
            Some(&divisor) => digits / divisor as f64,
            None if self.digits == 0 => 0.0,
            None => digits * 10f64.powi(shift),
        };
        if self.negative { -magnitude } else { magnitude }
    }

    /// Not counting leading zeros.
    #[inline]
    pub fn significant_digits(self) -> i32 {
        self.digits.checked_ilog10().map_or(0, |log| log as i32 + 1)
    }
}

/// The value of a run of digits and nothing else.
#[inline]
pub fn whole_number(text: &[u8]) -> Option<u64> {
    let mut value = 0;
    let run = read_digits(text, &mut value);
    let is_all_digits = run.length > 0 && run.length == text.len();
    (is_all_digits && run.dropped == 0).then_some(value)
}

/// Whether `text` opens with a minus, and what follows any sign.
#[inline]
fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        // U+2212, the typographic minus.
        [0xE2, 0x88, 0x92, rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    }
}

/// The power in a leading `e-05`, and what follows it.
#[inline]
fn split_exponent(text: &[u8]) -> Option<(i32, &[u8])> {
    const MOST_DIGITS: usize = 3;

    let [b'e' | b'E', signed @ ..] = text else {
        return None;
    };
    let (negative, unsigned) = split_sign(signed);
    let mut power = 0;
    let run = read_digits(unsigned, &mut power);
    if !(1..=MOST_DIGITS).contains(&run.length) {
        return None;
    }
    let power = if negative {
        -(power as i32)
    } else {
        power as i32
    };
    Some((power, &unsigned[run.length..]))
}

struct DigitRun {
    length: usize,
    /// Digits past what a `u64` holds.
    dropped: i32,
}

/// Appends the digits at the front of `text` to `value`.
#[inline]
fn read_digits(text: &[u8], value: &mut u64) -> DigitRun {
    let mut run = DigitRun {
        length: 0,
        dropped: 0,
    };
    while *value < ROOM_FOR_EIGHT
        && let Some(eight) = text[run.length..].first_chunk().and_then(eight_digits)
    {
        *value = *value * POWERS_OF_TEN[8] + eight;
        run.length += 8;
    }
    while let Some(digit @ 0..=9) = text.get(run.length).map(|byte| byte.wrapping_sub(b'0')) {
        if *value < ROOM_FOR_ONE {
            *value = *value * 10 + u64::from(digit);
        } else {
            run.dropped += 1;
        }
        run.length += 1;
    }
    run
}

/// The value of eight digits, by adding up neighbours in three steps. `None` if any is no digit.
#[inline]
fn eight_digits(text: &[u8; 8]) -> Option<u64> {
    const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
    const TOP_BITS: u64 = u64::from_le_bytes([0x80; 8]);
    /// Added to a byte above 9, it sets the byte's top bit.
    const PAST_NINE: u64 = u64::from_le_bytes([0x80 - 10; 8]);

    let digits = u64::from_le_bytes(*text) ^ ZEROS;
    if (digits | digits.wrapping_add(PAST_NINE)) & TOP_BITS != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((fours * 10_000 + (fours >> 32)) & 0xFFFF_FFFF)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact_in_every_spelling() {
        for (text, picoseconds) in [
            ("0.000019542", 19_542_000),
            ("0,000019542", 19_542_000),
            ("1.9542E-05", 19_542_000),
            ("-.5", -500_000_000_000),
            ("3599.999999998", 3_599_999_999_998_000),
            ("0.0000195416666666666666666667", 19_541_667),
        ] {
            let (number, rest) =
                Decimal::parse(text.as_bytes(), DecimalMark::PointOrComma).unwrap();
            assert_eq!(number.scaled(12), Some(picoseconds), "{text}");
            assert_eq!(rest, &b""[..], "{text}");
        }
    }

    #[test]
    fn absurd_exponents_do_not_overflow() {
        assert_eq!(
            Decimal::parse(b"9e999", DecimalMark::Point)
                .unwrap()
                .0
                .scaled(12),
            None
        );
        assert_eq!(
            Decimal::parse(b"9e-999", DecimalMark::Point)
                .unwrap()
                .0
                .scaled(12),
            Some(0)
        );
        assert_eq!(Decimal::parse(b"-.", DecimalMark::Point), None);
    }
}
