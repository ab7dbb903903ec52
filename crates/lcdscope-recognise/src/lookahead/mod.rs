//! Runs some strobes ahead of the bus, to tell it what only later strobes can show.
//!
//! Whether a pulse was [`stray`], opens a [`wake_up`] or comes near a [`loss`] depends on the
//! pulses on both sides of it, and so does the driver's [`intent`]. So the changes wait here until
//! each pulse has its marks, and the bus then reads them in order, knowing all that.

mod finder;
pub(crate) mod history;
mod intent;
mod loss;
pub(crate) mod seen;
mod sliding;
mod stray;
#[cfg(test)]
mod tests;
mod wake_up;

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Loss, Marked, Marks, PinChange, Setup, TypicalTimings};

use self::finder::PulseFinder;
use self::history::{CLOSING_PULSES, LineHistory};
use self::intent::Intent;
use self::loss::LossFinder;
use self::seen::{Neighbourhood, PULSES_AHEAD, PULSES_BEHIND, PULSES_HELD, SeenPulse};
use self::sliding::Sliding;

/// Other users of a shared bus can make any number of changes between two pulses.
const MOST_WAITING_CHANGES: usize = 100_000;

pub(crate) struct Lookahead {
    finder: PulseFinder,
    losses: LossFinder,
    intent: Intent,
    lacks_bytes: bool,
    power_on: Option<Time>,
    waiting: Sliding<PinChange>,
    /// The last few that were released, and all that are not.
    pulses: Sliding<SeenPulse>,
    /// How many of `pulses` have been released, followed and marked.
    released: usize,
    followed: usize,
    marked: usize,
    pub history: LineHistory,
}

impl Lookahead {
    pub fn new(
        setup: &Setup,
        period: Span,
        typical: &TypicalTimings,
        power_on: Option<Time>,
    ) -> Self {
        // A bridge's outputs are rebuilt, not sampled.
        let period = if setup.via.is_some() {
            Span::ZERO
        } else {
            period
        };
        Self {
            finder: PulseFinder::new(setup),
            losses: LossFinder::new(setup, period, typical),
            intent: Intent::new(setup, period, typical),
            lacks_bytes: setup.lacks_bytes,
            power_on,
            waiting: Sliding::keeping(0),
            pulses: Sliding::keeping(CLOSING_PULSES),
            released: 0,
            followed: 0,
            marked: 0,
            history: LineHistory::default(),
        }
    }

    #[inline(always)]
    pub fn extend(&mut self, changes: impl IntoIterator<Item = PinChange>) {
        let first = self.waiting.len();
        self.waiting.end().extend(changes);
        self.finder.read(&self.waiting[first..], self.pulses.end());
    }

    /// Something on the way to the pins was lost just now.
    pub fn note_loss(&mut self, loss: Loss) {
        self.finder.follows_loss = Some(loss);
    }

    /// The changes whose pulses are settled. The marks of those that have any go to `marks`.
    pub fn release(&mut self, marks: &mut Vec<Marked>) -> &[PinChange] {
        if self.waiting.len() > MOST_WAITING_CHANGES {
            self.mark_up_to(self.pulses.len());
            self.follow_up_to(self.marked);
            self.release_pulses(self.marked, marks);
            return self.waiting.take_first(self.waiting.len());
        }
        self.mark_up_to(self.pulses.len().saturating_sub(PULSES_AHEAD));
        self.follow_up_to(self.marked.saturating_sub(PULSES_BEHIND));
        let settled = self.followed.saturating_sub(PULSES_HELD).max(self.released);
        // The first pulse that is not settled must keep its fall.
        let kept_from = self.pulses.get(settled).map(|pulse| pulse.fall);
        self.release_pulses(settled, marks);
        let count = self
            .waiting
            .partition_point(|change| kept_from.is_none_or(|fall| change.at < fall));
        self.waiting.take_first(count)
    }

    /// The same for all that is left when the capture is over, at `end`.
    pub fn finish(&mut self, end: Time, marks: &mut Vec<Marked>) -> &[PinChange] {
        self.mark_up_to(self.pulses.len());
        if let Some(loss) = self.finder.follows_loss {
            loss::doubt_last_run(&mut self.pulses, loss);
        }
        // Where a sound driver's strobe can be lost, that is the likelier reason for half a byte.
        if self.losses.is_coarse() {
            self.losses.finish(&mut self.pulses, end);
        }
        self.follow_up_to(self.pulses.len());
        self.intent.finish(&mut self.pulses);
        if !self.losses.is_coarse() && !self.intent.has_left_out && !self.lacks_bytes {
            self.losses.finish(&mut self.pulses, end);
        }
        self.release_pulses(self.pulses.len(), marks);
        self.history.close(self.pulses.with_kept());
        self.waiting.take_first(self.waiting.len())
    }

    fn mark_up_to(&mut self, end: usize) {
        let pulses = &mut *self.pulses;
        let mut index = self.marked;
        while index < end {
            if let count @ 1.. = self.losses.pass_over_polls(&pulses[index..end]) {
                index += count;
                continue;
            }
            let around = Neighbourhood::new(pulses, index);
            let stray = stray::of(around, self.power_on);
            let opens_wake_up = wake_up::opens(around, stray.is_some());
            let marks = &mut pulses[index].marks;
            marks.stray = stray;
            marks.opens_wake_up = opens_wake_up;
            self.losses.mark(pulses, index);
            index += 1;
        }
        self.marked = self.marked.max(end);
    }

    fn follow_up_to(&mut self, end: usize) {
        let pulses = &mut *self.pulses;
        // Nothing shows what the driver meant.
        let mut index = if self.lacks_bytes { end } else { self.followed };
        while index < end {
            index += self.intent.pass_over_polls(&pulses[index..end]);
            self.intent.follow(pulses, index);
            index += 1;
        }
        self.followed = self.followed.max(end);
    }

    fn release_pulses(&mut self, end: usize, marks: &mut Vec<Marked>) {
        let released = &self.pulses[self.released..end];
        self.history.add(released);
        let with_marks = released
            .iter()
            .filter(|pulse| pulse.marks != Marks::default());
        marks.extend(with_marks.map(|pulse| Marked {
            fall: pulse.fall,
            controller: pulse.controller,
            marks: pulse.marks,
        }));
        let forgotten = end.saturating_sub(PULSES_BEHIND);
        self.pulses.take_first(forgotten);
        self.released = end - forgotten;
        self.followed -= forgotten;
        self.marked -= forgotten;
    }
}
