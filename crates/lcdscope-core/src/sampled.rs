//! Changes as a scan of samples finds them, before they have a time.

use crate::change::Change;
use crate::error::Result;
use crate::gather::{Gather, GatherTables};
use crate::rate::SampleClock;

/// A sample that differs from the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sample {
    /// Counted from the start of the capture.
    pub number: u64,
    /// The bits that were asked for, in their places.
    pub value: u64,
}

/// Samples, and the means to make changes of them. A sink that turns changes into something else
/// can so do both in one step.
#[derive(Clone, Copy)]
pub struct Sampled<'a> {
    samples: &'a [Sample],
    clock: SampleClock,
    gather: GatherTables<'a>,
}

impl<'a> Sampled<'a> {
    /// Timed by `clock`, with their bits put in order by `gather`.
    pub fn new(samples: &'a [Sample], clock: SampleClock, gather: &'a Gather) -> Result<Self> {
        // If the last time is within the limit, all are.
        clock.time_of(samples.last().map_or(0, |sample| sample.number))?;
        Ok(Self {
            samples,
            clock,
            gather: gather.tables(),
        })
    }

    /// One for each sample.
    #[inline(always)]
    pub fn changes(self) -> impl DoubleEndedIterator<Item = Change> + Clone {
        let Self { clock, gather, .. } = self;
        self.samples.iter().map(move |sample| {
            let at = clock.known_time_of(sample.number);
            Change::known(at, gather.apply(sample.value))
        })
    }

    /// In pieces of at most `count`.
    pub fn pieces(self, count: usize) -> impl Iterator<Item = Self> {
        let pieces = self.samples.chunks(count);
        pieces.map(move |samples| Self { samples, ..self })
    }

    pub(crate) fn without_first(self) -> Self {
        let samples = self.samples.get(1..).unwrap_or_default();
        Self { samples, ..self }
    }

    /// Gives `take` their changes, in pieces that stay in the processor's cache.
    pub fn as_changes(self, mut take: impl FnMut(&[Change]) -> Result<()>) -> Result<()> {
        const PIECE_CHANGES: usize = 1 << 10;

        let mut changes = Vec::new();
        for piece in self.pieces(PIECE_CHANGES) {
            changes.clear();
            changes.extend(piece.changes());
            take(&changes)?;
        }
        Ok(())
    }
}
