//! A share is the part of some points that was earned, from 0 to 1. Where the capture leaves
//! doubt, only its bounds are known.

use crate::points::{Points, Score};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Share {
    pub least: f64,
    pub most: f64,
}

impl Share {
    pub const NONE: Self = Self::sure(0.0);
    pub const ALL: Self = Self::sure(1.0);
    /// It could be anything.
    pub const OPEN: Self = Self {
        least: 0.0,
        most: 1.0,
    };

    pub const fn sure(share: f64) -> Self {
        Self {
            least: share,
            most: share,
        }
    }

    pub fn is_sure(self) -> bool {
        self.least == self.most
    }

    /// What is left of the whole when each of `parts` that falls short costs up to one of `count`
    /// equal pieces.
    pub fn of_parts(parts: &[Self], count: usize) -> Self {
        let left = |bound: fn(&Self) -> f64| {
            let earned = parts.iter().map(bound).sum::<f64>() - (parts.len() - count) as f64;
            earned.max(0.0) / count as f64
        };
        Self {
            least: left(|part| part.least),
            most: left(|part| part.most),
        }
    }

    /// That of the worst of `parts`.
    pub fn least_of(parts: &[Self]) -> Self {
        parts.iter().fold(Self::ALL, |worst, part| Self {
            least: worst.least.min(part.least),
            most: worst.most.min(part.most),
        })
    }

    /// With nothing for less than the whole.
    pub fn all_or_nothing(self) -> Self {
        Self {
            least: self.least.floor(),
            most: self.most.floor(),
        }
    }

    pub fn of(self, points: Points) -> Score {
        Score {
            least: points.times(self.least),
            most: points.times(self.most),
        }
    }
}
