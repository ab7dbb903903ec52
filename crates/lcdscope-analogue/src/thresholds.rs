//! The voltages that a trace is held against.

use lcdscope_core::Volts;

/// Switching this far above the low threshold, a host whose highs are too low is still decoded.
const MOST_ABOVE_LOW: f32 = 0.8;
const LEAST_HYSTERESIS: f32 = 0.1;

/// Between the two, a line has no valid level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Thresholds {
    /// The most that is low.
    pub low: Volts,
    /// The least that is high.
    pub high: Volts,
}

impl Thresholds {
    /// The one that bounds a level.
    pub fn of(self, is_high: bool) -> Volts {
        if is_high { self.high } else { self.low }
    }

    fn band(self) -> f32 {
        self.high.0 - self.low.0
    }

    /// Where a line is taken to change, for decoding.
    pub(crate) fn switching(self) -> f32 {
        self.low.0 + (self.band() / 2.0).min(MOST_ABOVE_LOW)
    }

    /// How far past that it must go. It stays inside the band.
    pub(crate) fn hysteresis(self, noise: f32) -> f32 {
        let room = self.switching() - self.low.0;
        noise.max(LEAST_HYSTERESIS).min(room / 2.0)
    }
}
