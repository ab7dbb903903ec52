//! Sample rates to advise.

use lcdscope_core::{Rate, Span};
use lcdscope_hd44780::{BusInterval, Doubt};

use crate::profile::limits::Profile;

/// Rates that analysers offer, in kHz.
const USUAL_KHZ: [u32; 19] = [
    100, 200, 500, 1_000, 2_000, 4_000, 8_000, 12_000, 16_000, 24_000, 50_000, 100_000, 200_000,
    400_000, 500_000, 1_000_000, 2_000_000, 5_000_000, 10_000_000,
];
/// What lasts this many samples is never missed, nor taken for something that could be.
const SAMPLES_TO_BE_SURE: f64 = 2.0;
/// An I²C bus also has to show its starts and stops, which are shorter than its clock's pulses.
const SAMPLES_PER_CLOCK_PULSE: f64 = 5.0;

/// Slowest first.
pub(crate) fn usual() -> [Rate; 19] {
    USUAL_KHZ.map(Rate::from_khz)
}

/// The slowest of the usual rates whose samples last at most `longest`, and less than `period`.
fn at_most(longest: Span, period: Span) -> Rate {
    let [.., fastest] = usual();
    let is_enough =
        |rate: &Rate| rate.period() <= longest && (rate.period() < period || period == Span::ZERO);
    usual().into_iter().find(is_enough).unwrap_or(fastest)
}

/// A rate at which a capture that was sampled every `period` would not raise this doubt of a sound
/// driver.
pub(crate) fn against(doubt: Doubt, period: Span, profile: &Profile) -> Rate {
    let longest = match doubt {
        Doubt::Value => profile.minimum(BusInterval::Tsu2),
        // What was lost is shorter than a sample, and may be as short as the profile allows.
        Doubt::Sequence => period
            .min(profile.minimum(BusInterval::Tw))
            .times(1.0 / SAMPLES_TO_BE_SURE),
    };
    at_most(longest, period)
}

/// A rate that would show an I²C bus whole. `None` if the capture's own is enough.
pub(crate) fn for_i2c(clock_pulse: Span, period: Span) -> Option<Rate> {
    // A pulse that was seen for a sample or two may be far shorter.
    let longest = (clock_pulse - period)
        .max(period.times(0.5))
        .times(1.0 / SAMPLES_PER_CLOCK_PULSE);
    (period > longest).then(|| at_most(longest, period))
}

/// A rate that puts several samples in an edge at its limit. `None` if the capture's own does.
pub(crate) fn for_edges(period: Span) -> Option<Rate> {
    const LONGEST: Span = Span::from_ns(1);

    (period > LONGEST).then(|| at_most(LONGEST, period))
}
