//! A voltage that is known only within bounds.

use lcdscope_core::Volts;

/// The mean of this many samples is taken to have half the noise of one. It would have less, but a
/// scope's noise is not new in each sample.
pub(crate) const AVERAGED: usize = 8;

/// Where a line stood.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    /// It was no lower.
    pub least: Volts,
    /// Nor higher.
    pub most: Volts,
}

impl Reading {
    pub(crate) fn around(volts: f32, doubt: f32) -> Self {
        Self {
            least: Volts(volts - doubt),
            most: Volts(volts + doubt),
        }
    }

    /// Of the middle of several samples.
    pub(crate) fn averaged(volts: f32, noise: f32) -> Self {
        Self::around(volts, noise / 2.0)
    }

    /// At a time from sample `index - 1` to sample `index`. `None` if the trace has no value there.
    pub(crate) fn before(volts: &[f32], index: usize, noise: f32) -> Option<Self> {
        let (&earlier, &later) = (volts.get(index.checked_sub(1)?)?, volts.get(index)?);
        if !earlier.is_finite() || !later.is_finite() {
            return None;
        }
        let recent = &volts[(index + 1).saturating_sub(AVERAGED)..=index];
        let mean = recent.iter().sum::<f32>() / recent.len() as f32;
        if recent.len() == AVERAGED && recent.iter().all(|volts| (volts - mean).abs() <= noise) {
            return Some(Self::averaged(mean, noise));
        }
        let spread = (later - earlier).abs() / 2.0;
        Some(Self::around(earlier.midpoint(later), spread + noise))
    }

    /// The likeliest value.
    pub fn middle(self) -> Volts {
        Volts(self.least.0.midpoint(self.most.0))
    }

    /// How far the truth may be from that.
    pub fn doubt(self) -> Volts {
        Volts((self.most.0 - self.least.0) / 2.0)
    }
}
