//! Points, in hundredths, so that a total is the sum of what is shown.

use std::fmt;
use std::iter::Sum;

use serde::{Deserialize, Serialize};

const STEPS_PER_POINT: f64 = 100.0;

/// A score, never below zero.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "f64", into = "f64")]
pub struct Points(u64);

impl Points {
    /// Rounded to the nearest hundredth.
    pub fn times(self, share: f64) -> Self {
        Self((self.0 as f64 * share).round() as u64)
    }

    /// Stops at zero.
    pub fn less(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl From<f64> for Points {
    fn from(points: f64) -> Self {
        Self((points * STEPS_PER_POINT).round() as u64)
    }
}

impl From<Points> for f64 {
    fn from(points: Points) -> Self {
        points.0 as f64 / STEPS_PER_POINT
    }
}

impl Sum for Points {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        Self(all.map(|points| points.0).sum())
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f64::from(*self).fmt(f)
    }
}
