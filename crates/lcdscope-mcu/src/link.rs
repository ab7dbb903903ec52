//! A chip's end of its link to the board: its clock, what it does to its pins, what they read as,
//! and the cycles at which the board and the run next need it.

use lcdscope_core::Time;

use crate::clock::{Clock, NEVER};
use crate::outside::{Outside, PinLevels};
use crate::pads::Pads;
use crate::pins::PinSet;

/// What a chip keeps of the board.
#[derive(Debug)]
pub struct BoardLink {
    /// After a change of it, call [`follow_clock`](Self::follow_clock).
    pub clock: Clock,
    /// The board hears these at the next [`settle`](Self::settle).
    pub pads: Pads,
    /// As the board last gave them.
    pub levels: PinLevels,
    /// When the board must next hear the pins.
    event: Option<Time>,
    event_cycle: u64,
    /// When the run at hand ends.
    end: Time,
    end_cycle: u64,
}

impl BoardLink {
    /// Every pin floats.
    pub fn new(clock: Clock) -> Self {
        Self {
            clock,
            pads: Pads::new(clock.rate()),
            levels: PinLevels::default(),
            event: None,
            event_cycle: NEVER,
            end: Time::ZERO,
            end_cycle: 0,
        }
    }

    /// A run that lasts until `end` begins.
    pub fn begin(&mut self, end: Time, outside: &dyn Outside) {
        (self.end, self.end_cycle) = (end, self.clock.cycle_at(end));
        self.follow_outside(outside);
    }

    /// The first cycle that is no part of that run.
    #[inline]
    pub fn end_cycle(&self) -> u64 {
        self.end_cycle
    }

    /// The first cycle that is no earlier than the board's next event.
    #[inline]
    pub fn event_cycle(&self) -> u64 {
        self.event_cycle
    }

    /// The time of that event, if it has come by `cycle`.
    #[inline]
    pub fn event_by(&self, cycle: u64) -> Option<Time> {
        self.event.filter(|_| self.event_cycle <= cycle)
    }

    /// Lets the board hear the pins. Returns those that read otherwise than before.
    #[inline]
    pub fn settle(&mut self, at: Time, outside: &mut dyn Outside) -> PinSet {
        let before = std::mem::replace(&mut self.levels, outside.hear(at, &self.pads));
        self.follow_outside(outside);
        self.levels.high ^ before.high
    }

    /// Asks the board when it next needs to hear the pins.
    #[inline]
    pub fn follow_outside(&mut self, outside: &dyn Outside) {
        let next = outside.next_event();
        if next != self.event {
            self.event = next;
            self.event_cycle = next.map_or(NEVER, |at| self.clock.cycle_at(at));
        }
    }

    /// Whatever is due at a time moves to another cycle.
    pub fn follow_clock(&mut self) {
        self.event_cycle = self.event.map_or(NEVER, |at| self.clock.cycle_at(at));
        self.end_cycle = self.clock.cycle_at(self.end);
        self.pads.clock = self.clock.rate();
    }
}
