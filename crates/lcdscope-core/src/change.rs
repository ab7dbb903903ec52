//! The unit that every source produces.

use crate::bits;
use crate::time::Time;

/// The levels from `at` until the next change. The first change of a stream holds the levels at its
/// start.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Change {
    /// When the levels took effect.
    pub at: Time,
    /// Bit i is the i-th channel that was asked for.
    pub high: u64,
    /// Lines at `x` or `z`. Their bits in `high` are 0.
    pub unknown: u64,
}

impl Change {
    /// A change in which every line has a level.
    #[inline]
    pub fn known(at: Time, high: u64) -> Self {
        Self {
            at,
            high,
            unknown: 0,
        }
    }

    /// Whether `line` is high.
    #[inline]
    pub fn is_high(&self, line: usize) -> bool {
        bits::is_set(self.high, line)
    }

    /// Whether `line` is at `x` or `z`.
    #[inline]
    pub fn is_unknown(&self, line: usize) -> bool {
        bits::is_set(self.unknown, line)
    }

    /// Whether the two differ in nothing but their time.
    #[inline]
    pub fn has_levels_of(&self, other: &Self) -> bool {
        self.high == other.high && self.unknown == other.unknown
    }
}
