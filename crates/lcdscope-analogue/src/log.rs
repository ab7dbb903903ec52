//! What was seen of each line, kept from when it is read until its strobes are judged.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lcdscope_core::Time;

use crate::health::Health;
use crate::phase::Phase;
use crate::reading::Reading;

/// Of one line. If more are waiting, nobody is asking, and the oldest go.
const MOST_PHASES: usize = 32 << 10;

/// A [`Book`] that the reader writes and the rules read. It is always ahead of the changes.
#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Book>>);

impl Log {
    /// Nothing else can open it until the guard is dropped.
    pub fn open(&self) -> MutexGuard<'_, Book> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Log")
    }
}

/// Its lines are those of the changes.
#[derive(Default)]
pub struct Book {
    pub(crate) lines: Vec<History>,
}

#[derive(Default)]
pub(crate) struct History {
    pub phases: VecDeque<Phase>,
    /// Where a trace stood at each change of any line.
    pub readings: VecDeque<(Time, Reading)>,
    /// Of a trace, once it has been read to its end.
    pub health: Option<Health>,
}

impl History {
    pub fn begin(&mut self, phase: Phase) {
        if let Some(last) = self.phases.back_mut() {
            last.end = Some(phase.start);
        }
        if self.phases.len() == MOST_PHASES {
            self.phases.pop_front();
        }
        self.phases.push_back(phase);
    }

    pub fn note_reading(&mut self, at: Time, reading: Reading) {
        if self.readings.len() == MOST_PHASES {
            self.readings.pop_front();
        }
        self.readings.push_back((at, reading));
    }

    /// The latest phase at a level.
    pub fn latest(&mut self, is_high: bool) -> Option<&mut Phase> {
        let mut last_two = self.phases.iter_mut().rev().take(2);
        last_two.find(|phase| phase.is_high == is_high)
    }
}

impl Book {
    /// The phase that `line` is in, once it has made any change at `time`.
    pub fn phase_from(&self, line: usize, time: Time) -> Option<&Phase> {
        self.last_phase(line, |phase| phase.start <= time)
    }

    /// The one that it is in before any such change.
    pub fn phase_until(&self, line: usize, time: Time) -> Option<&Phase> {
        self.last_phase(line, |phase| phase.start < time)
    }

    fn last_phase(&self, line: usize, has_begun: impl FnMut(&Phase) -> bool) -> Option<&Phase> {
        let phases = &self.lines.get(line)?.phases;
        phases.get(phases.partition_point(has_begun).checked_sub(1)?)
    }

    /// Where a trace stood when some line changed at `time`.
    pub fn reading(&self, line: usize, time: Time) -> Option<Reading> {
        let readings = &self.lines.get(line)?.readings;
        let index = readings.binary_search_by_key(&time, |(at, _)| *at).ok()?;
        Some(readings[index].1)
    }

    /// Of a trace that has been read to its end.
    pub fn health(&self, line: usize) -> Option<&Health> {
        self.lines.get(line)?.health.as_ref()
    }

    /// Nothing earlier than `time` will be asked about.
    pub fn forget_before(&mut self, time: Time) {
        for History {
            phases, readings, ..
        } in &mut self.lines
        {
            let over = phases.partition_point(|phase| phase.end.is_some_and(|end| end < time));
            phases.drain(..over);
            if let Some(oldest) = phases.front_mut() {
                oldest.forget_before(time);
            }
            readings.drain(..readings.partition_point(|(at, _)| *at < time));
        }
    }
}
