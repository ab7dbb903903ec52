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

/// The least and the most that some work may have earned. It is a mark only if the two are equal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "ScoreKeys", into = "ScoreKeys")]
pub struct Score {
    /// If all that is in doubt went against it.
    pub least: Points,
    /// If all of that went its way.
    pub most: Points,
}

impl Score {
    /// The mark, if there is one.
    pub fn sure(self) -> Option<Points> {
        (self.least == self.most).then_some(self.least)
    }

    /// Orders one student's submissions. One that has a mark is above any that is in doubt.
    pub fn rank(self) -> impl Ord {
        (self.sure(), self.least)
    }

    /// Whether one driver could have earned both.
    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.least <= other.most && other.least <= self.most
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.sure() {
            Some(points) => points.fmt(f),
            None => write!(f, "{} to {}", self.least, self.most),
        }
    }
}

/// A score in JSON. Both keys are null for work that could not be judged.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct ScoreKeys {
    score: Option<Points>,
    score_range: Option<[Points; 2]>,
}

impl From<Score> for ScoreKeys {
    fn from(score: Score) -> Self {
        Self {
            score: score.sure(),
            score_range: Some([score.least, score.most]),
        }
    }
}

impl From<ScoreKeys> for Score {
    fn from(keys: ScoreKeys) -> Self {
        let [least, most] = keys.score_range.unwrap_or_default();
        Self { least, most }
    }
}
