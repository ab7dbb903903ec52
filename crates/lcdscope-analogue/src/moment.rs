//! Times that are known only within bounds.

use lcdscope_core::{Interval, Span, Time};

/// When a line crossed a threshold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Moment {
    /// By interpolation.
    pub at: Time,
    /// It cannot have been sooner.
    pub earliest: Time,
    /// Nor later.
    pub latest: Time,
}

/// An interval between two [`Moment`]s.
#[derive(Debug, Clone, Copy)]
pub struct Timed {
    /// It runs backwards if the moments came in the wrong order.
    pub interval: Interval,
    /// The true length lies within this of the interval's.
    pub doubt: Span,
}

impl Moment {
    /// The edge of a digital line that was first seen `at` some sample.
    pub(crate) fn sampled(at: Time, period: Span) -> Self {
        Self {
            at: at - period.times(0.5),
            earliest: at - period,
            latest: at,
        }
    }

    /// Whichever comes later.
    pub fn later(self, other: Self) -> Self {
        Self {
            at: self.at.max(other.at),
            earliest: self.earliest.max(other.earliest),
            latest: self.latest.max(other.latest),
        }
    }

    /// Whichever comes sooner.
    pub fn sooner(self, other: Self) -> Self {
        Self {
            at: self.at.min(other.at),
            earliest: self.earliest.min(other.earliest),
            latest: self.latest.min(other.latest),
        }
    }

    /// From this to `end`.
    pub fn until(self, end: Self) -> Timed {
        let length = end.at - self.at;
        let shortest = end.earliest - self.latest;
        let longest = end.latest - self.earliest;
        Timed {
            interval: self.at.until(end.at),
            doubt: (length - shortest).max(longest - length),
        }
    }
}
