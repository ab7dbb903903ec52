//! Joins files that hold one channel at a time into one stream of changes.

use lcdscope_core::{Change, Emitter, Ending, Result, Source, Time};

use super::errors::runs_backwards;
use crate::grid::Timebase;

/// A channel's level from some time on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub at: Time,
    /// `None` where nothing was recorded.
    pub level: Option<bool>,
}

impl Step {
    pub fn known(at: Time, level: bool) -> Self {
        Self {
            at,
            level: Some(level),
        }
    }
}

pub(crate) trait Track: Send {
    /// The first step gives the starting level.
    fn next(&mut self) -> Result<Option<Step>>;

    /// Where the recording ends. Valid once the steps have run out.
    fn end(&self) -> Time;
}

pub(crate) struct Tracks<T> {
    pub tracks: Vec<T>,
    pub timebase: Timebase,
}

/// A wanted track, and the step of it that comes next.
struct Cursor {
    track: usize,
    /// Its bits in a change. A track is read once, however often it is asked for.
    bits: u64,
    next: Option<Step>,
}

impl<T: Track> Tracks<T> {
    /// For tracks whose times are those of their samples.
    pub fn sampled(tracks: Vec<T>) -> Self {
        Self {
            tracks,
            timebase: Timebase::EXACT,
        }
    }

    fn cursors(&mut self, wanted: &[usize]) -> Result<Vec<Cursor>> {
        let mut cursors: Vec<Cursor> = Vec::new();
        for (bit, &track) in wanted.iter().enumerate() {
            match cursors.iter_mut().find(|cursor| cursor.track == track) {
                Some(cursor) => cursor.bits |= 1 << bit,
                None => cursors.push(Cursor {
                    track,
                    bits: 1 << bit,
                    next: self.tracks[track].next()?,
                }),
            }
        }
        Ok(cursors)
    }

    /// Applies the steps that `cursor` has at the time of `change`.
    fn apply(&mut self, cursor: &mut Cursor, change: &mut Change) -> Result<()> {
        while let Some(step) = cursor.next
            && step.at <= change.at
        {
            if step.at < change.at {
                return Err(runs_backwards(change.at, step.at));
            }
            change.high &= !cursor.bits;
            change.unknown &= !cursor.bits;
            match step.level {
                Some(true) => change.high |= cursor.bits,
                Some(false) => {}
                None => change.unknown |= cursor.bits,
            }
            cursor.next = self.tracks[cursor.track].next()?;
        }
        Ok(())
    }
}

impl<T: Track> Source for Tracks<T> {
    fn read(mut self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let mut cursors = self.cursors(wanted)?;
        let mut change = Change {
            unknown: cursors.iter().fold(0, |all, cursor| all | cursor.bits),
            ..Change::default()
        };
        let mut is_first = true;
        while let Some(now) = cursors
            .iter()
            .filter_map(|cursor| Some(cursor.next?.at))
            .min()
        {
            change.at = now;
            for cursor in &mut cursors {
                self.apply(cursor, &mut change)?;
            }
            // The start of a recording need not lie on a sample.
            if !is_first {
                change.at = self.timebase.snap(now)?;
            }
            is_first = false;
            out.push(change)?;
        }
        let ends = cursors.iter().map(|cursor| self.tracks[cursor.track].end());
        Ok(Ending::at(ends.max().unwrap_or_default()))
    }
}
