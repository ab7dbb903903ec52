//! The rates to try for a recording, or why there is none.

use lcdscope_core::{Error, Prose, Rate, Result, Setting, Span, prose};

use crate::device::{Device, Rates};
use crate::model::Limits;

/// Slower than this, most strobes fall between two samples.
const SLOWEST_USEFUL: Rate = Rate::from_khz(1_000);

pub(crate) struct Plan {
    /// Fastest first.
    pub rates: Vec<Rate>,
    /// If the device's memory has lowered them.
    pub note: Option<Prose>,
    /// The samples that the device's memory holds.
    pub memory: Option<u64>,
}

impl Plan {
    /// With no `rate`, the fastest that the device can keep up on those channels for that long.
    pub fn new(
        device: &Device,
        channels: &[usize],
        rate: Option<Rate>,
        duration: Span,
    ) -> Result<Self> {
        if duration <= Span::ZERO {
            let way_out = prose!["give one such as ", Setting::Duration.example("2s")];
            return Err(Error::invalid("the duration is not above zero").help(way_out));
        }
        let limits = Limits::of(device, channels);
        let mut plan = Self {
            rates: device.fastest_rates(channels),
            note: None,
            memory: limits.memory,
        };
        if let Some(rate) = rate {
            require_possible(device, &limits, rate, duration)?;
            plan.rates = vec![rate];
        } else if let Some(memory) = limits.memory {
            plan.fit_into(memory, device, duration)?;
        }
        Ok(plan)
    }

    fn fit_into(&mut self, memory: u64, device: &Device, duration: Span) -> Result<()> {
        let Some(&fastest) = self.rates.first() else {
            return Ok(());
        };
        let fits = |rate: &Rate| rate.cycles_for(duration) <= memory;
        if fits(&fastest) {
            return Ok(());
        }
        if matches!(device.rates, Rates::Range(..)) {
            self.rates = round_rates_below(fastest);
        }
        self.rates
            .retain(|rate| fits(rate) && *rate >= SLOWEST_USEFUL);
        if self.rates.is_empty() {
            return Err(too_long(device, memory, SLOWEST_USEFUL, duration));
        }
        self.note = Some(prose![
            format!("The analyser's memory of {memory} samples limits its rate. A shorter "),
            Setting::Duration,
            format!(" allows up to {fastest}."),
        ]);
        Ok(())
    }
}

fn require_possible(device: &Device, limits: &Limits, rate: Rate, duration: Span) -> Result<()> {
    let cannot = format!("the analyser cannot sample at {rate}");
    if !device.rates.offers(rate) {
        return Err(Error::unsupported(cannot).help(format!("it offers {}", device.rates)));
    }
    if let Some(fastest) = limits.fastest.filter(|&fastest| rate > fastest) {
        return Err(
            Error::unsupported(cannot + " on these channels").help(prose![
                "give ",
                Setting::Samplerate.value(fastest.to_string().replace(' ', "")),
                ", or map fewer channels, from the first on"
            ]),
        );
    }
    match limits.memory {
        Some(memory) if rate.cycles_for(duration) > memory && !limits.compresses => {
            Err(too_long(device, memory, rate, duration))
        }
        _ => Ok(()),
    }
}

fn too_long(device: &Device, memory: u64, rate: Rate, duration: Span) -> Error {
    let held = rate.period().times(memory as f64);
    let cause = format!(
        "the analyser's memory holds {memory} samples, which at {rate} is {held}, not {duration}"
    );
    let other_way = match device.driver() {
        "dreamsourcelab-dslogic" => ", or have it stream, by adding :continuous=on to its name",
        "ols" | "p-ols" => ", or have it compress, by adding :rle=on to its name",
        _ => ", or use an analyser that streams, such as an FX2",
    };
    Error::unsupported(cause).help(prose![
        "lower ",
        Setting::Duration,
        " or ",
        Setting::Samplerate,
        other_way
    ])
}

/// 5, 2 and 1 of each decade, fastest first.
fn round_rates_below(fastest: Rate) -> Vec<Rate> {
    let decades = (0..=fastest.hz().ilog10())
        .rev()
        .map(|power| 10_u64.pow(power));
    let all = decades.flat_map(|decade| [5, 2, 1].map(|digit| digit * decade));
    let rates = all.filter_map(|hz| Rate::try_from(hz).ok());
    rates.filter(|&rate| rate < fastest).collect()
}

#[cfg(test)]
mod tests {
    use lcdscope_core::Channel;

    use super::*;

    /// The first rate, in MHz, for the first `channels` of 16. `None` if it is refused.
    fn chosen(spec: &str, channels: usize, given: Option<u32>, ms: i64) -> Option<u64> {
        let mhz = |mhz: u32| Rate::from_khz(mhz * 1_000);
        let device = Device {
            spec: spec.to_owned(),
            description: String::new(),
            channels: (0..16).map(|it| Channel::new(it.to_string(), it)).collect(),
            rates: Rates::List([1, 12, 20, 24, 50, 100, 200, 400].map(mhz).to_vec()),
            memory: spec.starts_with("ols").then_some(12_288),
        };
        let channels: Vec<usize> = (0..channels).collect();
        let plan = Plan::new(&device, &channels, given.map(mhz), Span::from_ms(ms)).ok()?;
        Some(plan.rates[0].hz() / 1_000_000)
    }

    #[test]
    fn the_rate_suits_the_channels_and_the_length() {
        let dslogic = "dreamsourcelab-dslogic";
        let streaming = "dreamsourcelab-dslogic:continuous=on";
        for (spec, channels, given, ms, wanted) in [
            ("fx2lafw:conn=1.4", 8, None, 1_000, Some(24)),
            ("fx2lafw", 9, None, 1_000, Some(12)),
            ("fx2lafw", 9, Some(24), 1_000, Some(24)),
            ("asix-sigma", 4, None, 10, Some(200)),
            ("asix-sigma", 7, None, 10, Some(100)),
            ("asix-sigma", 11, Some(100), 10, None),
            (dslogic, 4, None, 10, Some(400)),
            (dslogic, 7, None, 10, Some(200)),
            (dslogic, 7, Some(400), 10, None),
            (dslogic, 11, None, 1_000, Some(24)),
            (dslogic, 11, None, 60_000, None),
            (streaming, 16, None, 60_000, Some(12)),
            ("ols", 7, None, 1, Some(24)),
            ("ols", 11, None, 1, Some(12)),
            ("ols", 7, Some(100), 1, None),
            ("ols:rle=on", 7, Some(100), 1, Some(100)),
        ] {
            assert_eq!(
                chosen(spec, channels, given, ms),
                wanted,
                "{spec} {channels} {ms}"
            );
        }
    }
}
