//! Frequencies, and the times of a clock's ticks.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::time::{Span, Time};
use crate::units::{PS_PER_SECOND, split_quantity, trimmed};

/// A frequency from 1 Hz to 1 THz. In JSON it is a number of hertz.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "u64")]
pub struct Rate(u64);

impl Rate {
    /// For constants. Anything read from a file goes through `try_from`.
    pub const fn from_khz(khz: u32) -> Self {
        Self(if khz == 0 { 1 } else { khz as u64 * 1_000 })
    }

    /// To the nearest hertz.
    pub fn from_hz_f64(hz: f64) -> Result<Self> {
        Self::try_from(hz.round() as u64)
    }

    /// From a comment that may go on after the unit.
    pub fn at_start_of(text: &str) -> Result<Self> {
        let lower = text.to_lowercase();
        let through_unit = lower.split_inclusive("hz").next().unwrap_or_default();
        through_unit.parse()
    }

    /// In hertz.
    pub const fn hz(self) -> u64 {
        self.0
    }

    /// In kilohertz.
    pub fn khz(self) -> f64 {
        self.0 as f64 / 1e3
    }

    /// Rounded down. Tick times are too, so a whole number of periods that equals a limit compares
    /// as equal.
    pub const fn period(self) -> Span {
        Span::from_ps((PS_PER_SECOND / self.0) as i64)
    }

    /// The fewest whole periods that last `span`.
    pub fn cycles_for(self, span: Span) -> u64 {
        let ps = span.ps().max(0) as u128;
        (ps * u128::from(self.0)).div_ceil(u128::from(PS_PER_SECOND)) as u64
    }

    /// The whole number of periods nearest to `span`.
    #[inline]
    pub fn nearest_cycles(self, span: Span) -> u64 {
        let cycles_per_ps = self.0 as f64 / PS_PER_SECOND as f64;
        (span.ps() as f64 * cycles_per_ps + 0.5) as u64
    }
}

impl TryFrom<u64> for Rate {
    type Error = Error;

    fn try_from(hz: u64) -> Result<Self> {
        match hz {
            1..=PS_PER_SECOND => Ok(Self(hz)),
            _ => Err(Error::invalid(format!("a rate of {hz} Hz is out of range"))
                .help("rates run from 1 Hz to 1000 GHz")),
        }
    }
}

fn parse_hertz(text: &str) -> Option<u64> {
    const PER_SECOND: [&str; 4] = ["hz", "sa/s", "s/s", "sps"];

    let (number, unit) = split_quantity(text)?;
    let prefix = PER_SECOND
        .iter()
        .find_map(|ending| unit.strip_suffix(ending));
    let power = match prefix.unwrap_or(&unit) {
        "" => 0,
        "k" => 3,
        "m" => 6,
        "g" => 9,
        _ => return None,
    };
    u64::try_from(number.scaled(power)?).ok()
}

impl FromStr for Rate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some(hz) = parse_hertz(text) else {
            return Err(Error::invalid(format!("`{text}` is not a frequency"))
                .help("write a number and Hz, kHz, MHz or GHz, as in 24MHz"));
        };
        Self::try_from(hz)
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_DECIMALS: usize = 6;

        let (divisor, unit) = match self.0 {
            0..1_000 => (1.0, "Hz"),
            1_000..1_000_000 => (1e3, "kHz"),
            1_000_000..1_000_000_000 => (1e6, "MHz"),
            _ => (1e9, "GHz"),
        };
        let value = trimmed(self.0 as f64 / divisor, MOST_DECIMALS);
        f.pad(&format!("{value} {unit}"))
    }
}

/// Turns a sample or cycle number into a time without dividing, and without drift.
#[derive(Debug, Clone, Copy)]
pub struct SampleClock {
    whole_ps: u64,
    /// The rest of the period in 2⁻⁶⁴ ps, rounded up so that a tick on a whole picosecond lands on
    /// it.
    fraction: u64,
}

impl SampleClock {
    /// A clock whose tick 0 is at time zero.
    pub fn new(rate: Rate) -> Self {
        let remainder = u128::from(PS_PER_SECOND % rate.0);
        let fraction = (remainder << 64).div_ceil(u128::from(rate.0));
        Self {
            whole_ps: PS_PER_SECOND / rate.0,
            fraction: fraction as u64,
        }
    }

    /// When a tick comes, rounded down.
    #[inline]
    pub fn time_of(&self, tick: u64) -> Result<Time> {
        let tick = u128::from(tick);
        let from_whole = tick * u128::from(self.whole_ps);
        let from_fraction = (tick * u128::from(self.fraction)) >> 64;
        Time::checked((from_whole + from_fraction) as i128)
    }

    /// The same for a tick no later than one that [`time_of`](Self::time_of) has accepted.
    #[inline]
    pub fn known_time_of(&self, tick: u64) -> Time {
        let from_fraction = (u128::from(tick) * u128::from(self.fraction)) >> 64;
        let ps = tick
            .wrapping_mul(self.whole_ps)
            .wrapping_add(from_fraction as u64);
        Time::from_ps(ps as i64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_read_as_programs_write_them() {
        for text in [
            "1.5 MHz",
            "1500kHz",
            "1500000",
            "1.5e+06Hz",
            "1,5 mhz",
            "1.5M",
            "1.5 MS/s",
        ] {
            assert_eq!(text.parse::<Rate>().unwrap().hz(), 1_500_000, "{text}");
        }
        for text in ["0", "-1MHz", "24 MHzz", "fast"] {
            assert!(text.parse::<Rate>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_clock_agrees_with_division_for_an_hour() {
        let mut random = fastrand::Rng::with_seed(1);
        for hz in [3_000_000, 24_000_000, 16_000_000, 499_999_999, 500_000_000] {
            let clock = SampleClock::new(Rate::try_from(hz).unwrap());
            for tick in (0..200)
                .map(|_| random.u64(..hz * 3600))
                .chain([3, hz * 3600])
            {
                let exact = (u128::from(tick) * u128::from(PS_PER_SECOND) / u128::from(hz)) as i64;
                assert!(
                    (0..=1).contains(&(clock.time_of(tick).unwrap().ps() - exact)),
                    "{tick} at {hz}"
                );
            }
            assert_eq!(
                clock.time_of(hz * 3600).unwrap().ps(),
                3_600_000_000_000_000
            );
        }
    }
}
