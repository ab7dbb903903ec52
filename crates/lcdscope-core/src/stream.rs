//! The two ends of a stream of changes.

use crate::change::Change;
use crate::error::{Error, Result};
use crate::header::Ending;
use crate::sampled::Sampled;
use crate::survey::Survey;

/// Large enough that a call through `dyn Sink` costs nothing, and small enough to stay in the
/// cache.
const BATCH_CHANGES: usize = 4096;

/// Takes changes in time order.
pub trait Sink {
    /// Takes the next batch. An error ends the stream.
    fn changes(&mut self, changes: &[Change]) -> Result<()>;

    /// The same for changes that are still to be made.
    fn sampled(&mut self, sampled: Sampled<'_>) -> Result<()> {
        sampled.as_changes(|changes| self.changes(changes))
    }

    /// Nothing was recorded for a while, between the last change and the next.
    fn gap(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Sink for Vec<Change> {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        self.extend_from_slice(changes);
        Ok(())
    }
}

impl<F: FnMut(&[Change]) -> Result<()>> Sink for F {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        self(changes)
    }
}

/// A file's body, an analyser or a simulator.
pub trait Source: Send {
    /// Reads ahead through all of a dump. `None` from any other source.
    fn survey(&mut self) -> Result<Option<Survey>> {
        Ok(None)
    }

    /// Pushes every change of the `wanted` channels, which are at most
    /// [`CHANNELS`](crate::limits::CHANNELS) indices into the header's list.
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending>;
}

/// Drops repeats of the same levels, and hands the rest to a [`Sink`] in batches.
pub struct Emitter<'a> {
    sink: &'a mut dyn Sink,
    batch: Vec<Change>,
    last: Option<Change>,
    sink_error: Option<Error>,
}

impl Emitter<'_> {
    /// Takes the levels from some time on.
    #[inline]
    pub fn push(&mut self, change: Change) -> Result<()> {
        if self.last.is_some_and(|last| last.has_levels_of(&change)) {
            return Ok(());
        }
        self.last = Some(change);
        self.batch.push(change);
        if self.batch.len() == BATCH_CHANGES {
            self.flush()?;
        }
        Ok(())
    }

    /// Takes samples that each differ from the one before, though the first may repeat the last
    /// that was pushed.
    pub fn push_sampled(&mut self, mut sampled: Sampled<'_>) -> Result<()> {
        self.flush()?;
        let join = self.last.zip(sampled.changes().next());
        if join.is_some_and(|(last, first)| last.has_levels_of(&first)) {
            sampled = sampled.without_first();
        }
        self.last = sampled.changes().next_back().or(self.last);
        let outcome = self.sink.sampled(sampled);
        outcome.inspect_err(|error| self.sink_error = Some(error.clone()))
    }

    /// Hands on a batch that another emitter has already rid of repeats.
    pub fn pass_on(&mut self, changes: &[Change]) -> Result<()> {
        self.flush()?;
        self.last = changes.last().copied().or(self.last);
        let outcome = self.sink.changes(changes);
        outcome.inspect_err(|error| self.sink_error = Some(error.clone()))
    }

    /// See [`Sink::gap`].
    pub fn gap(&mut self) -> Result<()> {
        self.flush()?;
        let outcome = self.sink.gap();
        outcome.inspect_err(|error| self.sink_error = Some(error.clone()))
    }

    fn flush(&mut self) -> Result<()> {
        if self.batch.is_empty() {
            return Ok(());
        }
        let outcome = self.sink.changes(&self.batch);
        self.batch.clear();
        outcome.inspect_err(|error| self.sink_error = Some(error.clone()))
    }
}

/// Reads all of `source` into `sink`.
pub fn drain(source: Box<dyn Source>, wanted: &[usize], sink: &mut dyn Sink) -> Result<Ending> {
    let mut out = Emitter {
        sink,
        batch: Vec::with_capacity(BATCH_CHANGES),
        last: None,
        sink_error: None,
    };
    match source.read(wanted, &mut out) {
        Ok(ending) => out.flush().map(|()| ending),
        // A reader puts its own place on whatever error passes through it, and the sink's has
        // nothing to do with that place.
        Err(error) => Err(out.sink_error.unwrap_or(error)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Gather, Sample, SampleClock, Time};

    /// Sends each of these levels, and blames any error on its line 7.
    struct Levels(Vec<u64>);

    impl Source for Levels {
        fn read(self: Box<Self>, _: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
            for high in self.0 {
                out.push(Change::known(Time::ZERO, high))
                    .map_err(|error| error.at_line(7))?;
            }
            Ok(Ending::default())
        }
    }

    #[test]
    fn repeats_are_dropped() {
        let mut changes: Vec<Change> = Vec::new();
        drain(Box::new(Levels(vec![0, 0, 1, 1, 0])), &[0], &mut changes).unwrap();
        assert_eq!(
            changes.iter().map(|change| change.high).collect::<Vec<_>>(),
            [0, 1, 0]
        );
    }

    /// Sends batches of samples at 1 GHz, as numbers and values.
    struct Batches(Vec<Vec<(u64, u64)>>);

    impl Source for Batches {
        fn read(self: Box<Self>, _: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
            let clock = SampleClock::new("1GHz".parse()?);
            let gather = Gather::in_order([1, 0]);
            for batch in self.0 {
                let sample = |(number, value)| Sample { number, value };
                let samples: Vec<Sample> = batch.into_iter().map(sample).collect();
                out.push_sampled(Sampled::new(&samples, clock, &gather)?)?;
            }
            Ok(Ending::default())
        }
    }

    #[test]
    fn a_batch_of_samples_may_open_with_the_levels_that_the_last_one_left() {
        let batches = vec![
            vec![(0, 0), (5, 1)],
            vec![],
            vec![(8, 1)],
            vec![(9, 1), (12, 2)],
        ];
        let mut changes: Vec<Change> = Vec::new();
        drain(Box::new(Batches(batches)), &[0, 1], &mut changes).unwrap();
        let expected = [(0, 0), (5_000, 2), (12_000, 1)];
        let expected = expected.map(|(ps, high)| Change::known(Time::from_ps(ps), high));
        assert_eq!(changes, expected);
    }

    #[test]
    fn a_sample_past_the_last_time_is_refused() {
        let batches = Batches(vec![vec![(0, 0), (1 << 60, 1)]]);
        let error = drain(Box::new(batches), &[0, 1], &mut Vec::new()).unwrap_err();
        assert!(error.message().contains("days"), "{error}");
    }

    #[test]
    fn a_sinks_error_is_not_blamed_on_the_readers_line() {
        let source = Levels((0..2 * BATCH_CHANGES as u64).collect());
        let mut refuse = |_: &[Change]| Err(Error::ambiguous("two wirings fit"));
        let error = drain(Box::new(source), &[0], &mut refuse).unwrap_err();
        assert_eq!(error.message(), "two wirings fit");
    }
}
