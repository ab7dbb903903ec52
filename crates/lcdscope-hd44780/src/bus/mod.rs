//! From changes of the pins to strobes, transfers and holds.
//!
//! The [`detector`] finds each [`pulse`] of E. In the [`receiver`], a controller's interpreter says
//! which part of a byte that is, which makes it a [`strobe`], and pairs strobes into a
//! [`transfer`], which the module executes.

mod detector;
pub(crate) mod flat;
pub(crate) mod hold;
pub(crate) mod interval;
pub(crate) mod listener;
pub(crate) mod marks;
pub(crate) mod polls;
mod pulse;
mod receiver;
pub(crate) mod replay;
pub(crate) mod scope;
pub(crate) mod setup;
mod status;
pub(crate) mod strobe;
pub(crate) mod transfer;

use lcdscope_core::Time;

use self::detector::Detector;
pub use self::detector::PulseCounts;
use self::hold::{Hold, HoldSink};
use self::listener::Listener;
use self::marks::Marked;
use self::polls::{FoldedPolls, PollStrobe};
use self::receiver::Receiver;
pub use self::receiver::Writes;
use self::strobe::Stray;
use crate::bus::setup::Setup;
use crate::instruction::Width;
use crate::lcd::module::Module;
use crate::options::DecodeOptions;
use crate::pin::{Pin, PinChange, Pins};

/// The module and its pins, as one reading has them.
#[derive(Clone)]
pub struct Bus {
    now: Option<PinChange>,
    /// The lines that go high with E when the host lets go of its pins.
    floatable: Pins,
    detector: Detector,
    receiver: Receiver,
    /// Those of the latest run of polls. It is kept for its memory.
    run: Vec<PollStrobe>,
    /// The levels in the last two strobes of polls.
    polled: [Pins; 2],
}

impl Bus {
    /// Before the first change.
    pub fn new(setup: &Setup, options: &DecodeOptions) -> Self {
        Self {
            now: None,
            floatable: setup.floatable(),
            detector: Detector::new(setup.wired.has(Pin::Vdd)),
            receiver: Receiver::new(setup, options),
            run: Vec::new(),
            polled: [Pins::empty(); 2],
        }
    }

    /// A copy that reads on as the driver meant it.
    pub fn second_reading(&self) -> Self {
        let mut copy = self.clone();
        copy.receiver.is_second_reading = true;
        copy
    }

    /// Of the pulses so far.
    pub fn counts(&self) -> PulseCounts {
        self.detector.counts
    }

    /// What the driver has written so far.
    pub fn writes(&self) -> Writes {
        self.receiver.writes
    }

    /// How many different characters were read that the module cannot have held.
    pub fn unwritten_characters(&self) -> u32 {
        self.receiver.unwritten_text.count_ones()
    }

    /// Takes the marks of pulses that are still to come.
    pub fn expect(&mut self, marks: &[Marked]) {
        self.detector.marked.extend(marks);
    }

    /// That of the first controller.
    pub fn width(&self) -> Width {
        self.receiver.width()
    }

    /// The module, as the bus has left it.
    pub fn into_module(self) -> Module {
        self.receiver.module
    }

    /// Takes the next `changes`, and tells `listener` what they mean.
    pub fn read(&mut self, changes: &[PinChange], listener: &mut impl Listener) {
        let Some(first) = changes.first() else { return };
        let kept = self.now.replace(changes[changes.len() - 1]);
        let mut before = kept.as_ref().unwrap_or_else(|| {
            self.detector.start(first);
            listener.change(first, Pins::empty());
            first
        });
        let mut rest = changes;
        while let [change, later @ ..] = rest {
            let ends_poll = before.high.has(Pin::E) && polls::may_open_run(change);
            if ends_poll {
                self.polled = [self.polled[1], before.high];
            }
            self.step(before, change, listener);
            (before, rest) = (change, later);
            if ends_poll
                && let ([.., last], later) = rest.split_at(self.fold_polls(before, rest, listener))
            {
                (before, rest) = (last, later);
            }
        }
    }

    /// Tells `listener` of any pulse that is still under way at `end`.
    pub fn finish(&self, end: Time, listener: &mut impl Listener) {
        let Some(last) = &self.now else { return };
        let fall = PinChange {
            at: end.max(last.at),
            high: last.high - Pins::ENABLES,
            unknown: last.unknown,
        };
        let has_floated = (last.high | last.unknown).contains(self.floatable);
        self.detector.clone().step(last, &fall, |pulse| {
            let mut strobe = self.receiver.read(pulse);
            strobe.stray = has_floated.then_some(Stray::Floating);
            listener.unfinished_strobe(&strobe);
        });
    }

    /// Takes the polls that can be folded at the start of `changes`, and returns how many changes
    /// they are. A status read has just ended with `before`.
    #[inline(never)]
    fn fold_polls(
        &mut self,
        before: &PinChange,
        changes: &[PinChange],
        listener: &mut impl Listener,
    ) -> usize {
        let Some(lead_in) = self.detector.lead_in(before) else {
            return 0;
        };
        if !self.receiver.is_between_busy_polls(lead_in.previous) {
            return 0;
        }
        let width = self.width();
        let changes = &changes[..changes.len().min(listener.foldable_changes())];
        let next_marked = self.detector.marked.front().map(|marked| marked.fall);
        polls::find_run(
            before,
            changes,
            width,
            self.polled,
            next_marked,
            &mut self.run,
        );
        let strobes = &self.run[..self.run.len().saturating_sub(width.strobes_in_byte())];
        let Some((first, last)) = strobes.first().zip(strobes.last()) else {
            return 0;
        };
        let changes = &changes[..last.changes];
        let pairs = std::iter::once(before).chain(changes).zip(changes);
        let mut data_moves =
            pairs.filter(|(one, next)| next.moved_from(one).intersects(Pins::DATA));
        let holds = &mut self.receiver.holds;
        if let Some((_, moved)) = data_moves.next() {
            if moved.at >= first.pulse.to {
                holds.forget_read();
            }
            holds.step(moved.at, Pins::DATA, listener);
            let last_move = data_moves.last().map_or(moved.at, |(_, it)| it.at);
            self.detector.note_data_set(last_move);
        }
        holds.forget_read();
        listener.folded_polls(&FoldedPolls {
            changes,
            width,
            strobes,
            lead_in,
        });
        self.detector.pass_over(strobes.len(), last.pulse);
        let last_flag = &strobes[strobes.len() - width.strobes_in_byte()];
        self.receiver.note_still_busy(last_flag.pulse.from);
        changes.len()
    }

    #[inline(always)]
    fn step(&mut self, before: &PinChange, change: &PinChange, listener: &mut impl Listener) {
        let moved = change.moved_from(before);
        if moved.is_empty() {
            return;
        }
        let receiver = &mut self.receiver;
        self.detector
            .step(before, change, |pulse| receiver.take(pulse, listener));
        if (moved & change.high).has(Pin::Vdd) {
            receiver.reset();
            listener.power_on(change.at);
        }
        receiver.holds.step(change.at, moved, listener);
        listener.change(change, moved);
    }
}

impl<L: Listener> HoldSink for L {
    #[inline(always)]
    fn take(&mut self, hold: &Hold<'_>) {
        self.hold(hold);
    }
}
