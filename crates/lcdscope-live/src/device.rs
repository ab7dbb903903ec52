//! What an analyser offers.

use std::fmt;

use lcdscope_core::text::joined;
use lcdscope_core::{Channel, Rate, Span};

/// A device may need its firmware loaded, and then to come back on the bus.
pub(crate) const OPENING_TIME: Span = Span::from_ms(4_000);

/// An FX2 streams 24 MB/s at most, whatever its driver lists.
const FX2_CEILING: Rate = Rate::from_khz(24_000);
/// A ninth channel takes a second byte.
const WIDE_FX2_CEILING: Rate = Rate::from_khz(12_000);
/// Of a range of rates, the fastest over each of these is tried.
const RANGE_DIVISORS: [u64; 4] = [1, 2, 4, 10];

/// An analyser that was found.
#[derive(Debug, Clone)]
pub struct Device {
    /// What finds it again: its driver, and any options.
    pub spec: String,
    /// Its maker and model.
    pub description: String,
    /// The logic channels.
    pub channels: Vec<Channel>,
    /// What its driver lists.
    pub rates: Rates,
}

/// The sample rates of an analyser.
#[derive(Debug, Clone, PartialEq)]
pub enum Rates {
    /// In rising order.
    List(Vec<Rate>),
    /// From the slowest to the fastest.
    Range(Rate, Rate),
}

impl Rates {
    /// Whether `rate` is worth asking for.
    pub fn offers(&self, rate: Rate) -> bool {
        match self {
            // A device that lists none is asked, and its answer believed.
            Self::List(rates) => rates.is_empty() || rates.contains(&rate),
            Self::Range(slowest, fastest) => (*slowest..=*fastest).contains(&rate),
        }
    }
}

impl fmt::Display for Rates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::List(rates) if rates.is_empty() => f.write_str("no list of rates"),
            Self::List(rates) => f.write_str(&joined(rates.iter().map(Rate::to_string), ", ")),
            Self::Range(slowest, fastest) => write!(f, "{slowest} to {fastest}"),
        }
    }
}

impl Device {
    pub(crate) fn driver(&self) -> &str {
        driver_of(&self.spec)
    }

    /// The rates worth trying with `channels` enabled, fastest first.
    pub fn fastest_rates(&self, channels: &[usize]) -> Vec<Rate> {
        let mut rates: Vec<Rate> = match &self.rates {
            Rates::List(rates) => rates.iter().rev().copied().collect(),
            Rates::Range(_, fastest) => {
                let divided = |divisor| Rate::try_from(fastest.hz() / divisor).ok();
                RANGE_DIVISORS.into_iter().filter_map(divided).collect()
            }
        };
        if self.driver() == "fx2lafw" {
            let is_wide = channels
                .iter()
                .any(|&channel| self.channels[channel].number >= u8::BITS);
            let ceiling = if is_wide {
                WIDE_FX2_CEILING
            } else {
                FX2_CEILING
            };
            rates.retain(|&rate| rate <= ceiling);
        }
        rates
    }
}

pub(crate) fn driver_of(spec: &str) -> &str {
    spec.split(':').next().unwrap_or(spec)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ninth_channel_halves_the_rate_of_an_fx2() {
        let device = Device {
            spec: "fx2lafw:conn=1.4".to_owned(),
            description: String::new(),
            channels: (0..16)
                .map(|number| Channel::new(format!("D{number}"), number))
                .collect(),
            rates: Rates::List([8_000, 12_000, 24_000, 48_000].map(Rate::from_khz).to_vec()),
        };
        assert_eq!(device.fastest_rates(&[0, 7])[0].to_string(), "24 MHz");
        assert_eq!(device.fastest_rates(&[0, 8])[0].to_string(), "12 MHz");
    }
}
