//! What a line's levels would cost to describe if they were traffic of any other kind: each level
//! is guessed from the last two.

use std::iter::Sum;

use lcdscope_core::bits;

use crate::latch::Latch;
use crate::weights::Bits;

/// The *opening* of some latches is so many: a start-up and a few characters.
pub(crate) const OPENING: usize = 48;

/// The surprise of one line, or the sum for several.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Chance {
    pub opening: Bits,
    pub all: Bits,
}

impl Chance {
    pub fn of(latches: &[Latch], line: usize) -> Self {
        Self {
            opening: surprise(&latches[..OPENING.min(latches.len())], line),
            all: surprise(latches, line),
        }
    }
}

impl Sum for Chance {
    fn sum<I: Iterator<Item = Self>>(each: I) -> Self {
        each.fold(Self::default(), |sum, next| Self {
            opening: sum.opening + next.opening,
            all: sum.all + next.all,
        })
    }
}

fn surprise(latches: &[Latch], line: usize) -> Bits {
    let mut counts = [[0.0f32; 2]; 4];
    let mut history = 0;
    for latch in latches.iter().filter(|latch| !latch.is_stray) {
        let level = usize::from(bits::is_set(latch.lines, line));
        counts[history][level] += latch.weight();
        history = (history << 1 | level) % counts.len();
    }
    let bits_of = |count: f32, total: f32| {
        if count > 0.0 {
            count * (total / count).log2()
        } else {
            0.0
        }
    };
    let of_history = |&[low, high]: &[f32; 2]| bits_of(low, low + high) + bits_of(high, low + high);
    counts.iter().map(of_history).sum()
}
