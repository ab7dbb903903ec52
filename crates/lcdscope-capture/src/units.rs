//! Exact decimal numbers, and the units that follow them.

/// `digits` × 10^`exponent`, as it was written: `1.50` keeps its last zero, which tells how it was rounded.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Decimal {
    pub negative: bool,
    pub digits: u64,
    pub exponent: i32,
}

const POWERS_OF_TEN: [u64; 20] = {
    let mut powers = [1; 20];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

impl Decimal {
    /// Reads a number from the front of `text`, and returns what follows. `comma` allows a decimal comma.
    #[inline]
    pub fn parse(text: &[u8], comma: bool) -> Option<(Self, &[u8])> {
        let (negative, text) = split_sign(text);
        let (mut digits, mut exponent) = (0, 0);
        let whole = read_digits(text, &mut digits);
        exponent += whole.dropped;
        let (mut rest, mut length) = (&text[whole.length..], whole.length);
        if let Some((&mark, after)) = rest.split_first()
            && (mark == b'.' || (comma && mark == b','))
        {
            let fraction = read_digits(after, &mut digits);
            exponent -= fraction.length as i32 - fraction.dropped;
            (rest, length) = (&after[fraction.length..], length + fraction.length);
        }
        if let [b'e' | b'E', after @ ..] = rest {
            let (down, after) = split_sign(after);
            let mut power = 0;
            let read = read_digits(after, &mut power);
            if (1..=3).contains(&read.length) {
                exponent += if down { -(power as i32) } else { power as i32 };
                rest = &after[read.length..];
            }
        }
        (length > 0).then_some((Self { negative, digits, exponent }, rest))
    }

    /// The value × 10^`power`, to the nearest whole number. `None` if that is out of range.
    #[inline]
    pub fn scaled(self, power: i32) -> Option<i128> {
        let shift = self.exponent + power;
        let magnitude = match (POWERS_OF_TEN.get(shift.unsigned_abs() as usize), shift >= 0) {
            (Some(&factor), true) => i128::try_from(u128::from(self.digits) * u128::from(factor)).ok()?,
            (Some(&divisor), false) => {
                i128::from(self.digits / divisor + u64::from(self.digits % divisor >= divisor / 2))
            }
            (None, true) if self.digits > 0 => return None,
            (None, _) => 0,
        };
        Some(if self.negative { -magnitude } else { magnitude })
    }

    pub fn significant_digits(self) -> i32 {
        self.digits.checked_ilog10().map_or(0, |log| log as i32 + 1)
    }
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        // U+2212, the typographic minus.
        [0xE2, 0x88, 0x92, rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    }
}

struct DigitRun {
    length: usize,
    /// Digits past what a `u64` holds.
    dropped: i32,
}

#[inline]
fn read_digits(text: &[u8], value: &mut u64) -> DigitRun {
    let mut run = DigitRun { length: 0, dropped: 0 };
    while let Some(eight) =
        text[run.length..].first_chunk().filter(|_| *value < POWERS_OF_TEN[10]).and_then(eight_digits)
    {
        (*value, run.length) = (*value * POWERS_OF_TEN[8] + eight, run.length + 8);
    }
    while let Some(digit @ 0..=9) = text.get(run.length).map(|byte| byte.wrapping_sub(b'0')) {
        if *value < POWERS_OF_TEN[18] {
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
    let digits = u64::from_le_bytes(*text) ^ 0x3030_3030_3030_3030;
    if (digits | digits.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080 != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((fours * 10_000 + (fours >> 32)) & 0xFFFF_FFFF)
}

/// A run of digits and nothing else.
#[inline]
pub(crate) fn whole_number(text: &[u8]) -> Option<u64> {
    let mut value = 0;
    let run = read_digits(text, &mut value);
    (run.length == text.len() && run.length > 0 && run.dropped == 0).then_some(value)
}

/// A number and its unit, as typed in a flag or a settings file.
pub(crate) fn split_quantity(text: &str) -> Option<(Decimal, String)> {
    let (number, unit) = Decimal::parse(text.trim().as_bytes(), true)?;
    Some((number, std::str::from_utf8(unit).ok()?.trim().to_lowercase()))
}

/// The power of ten that turns this unit of time, in lower case, into picoseconds.
pub(crate) fn picosecond_power(unit: &str) -> Option<i32> {
    Some(match unit {
        "s" | "sec" | "secs" | "second" | "seconds" => 12,
        "ms" | "msec" | "milliseconds" => 9,
        // The micro sign, and the Greek letter that it becomes on a change of case.
        "us" | "\u{b5}s" | "\u{3bc}s" | "usec" | "microseconds" => 6,
        "ns" | "nsec" | "nanoseconds" => 3,
        "ps" | "picoseconds" => 0,
        "fs" => -3,
        _ => return None,
    })
}

/// `value` to at most `decimals` places, without trailing zeros.
pub(crate) fn trimmed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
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
            let (number, rest) = Decimal::parse(text.as_bytes(), true).unwrap();
            assert_eq!((number.scaled(12), rest), (Some(picoseconds), &b""[..]), "{text}");
        }
    }

    #[test]
    fn absurd_exponents_do_not_overflow() {
        assert_eq!(Decimal::parse(b"9e999", false).unwrap().0.scaled(12), None);
        assert_eq!(Decimal::parse(b"9e-999", false).unwrap().0.scaled(12), Some(0));
        assert_eq!(Decimal::parse(b"-.", false), None);
    }
}
