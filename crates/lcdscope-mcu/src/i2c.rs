//! The wires of an I²C master, a bit at a time. A family's controller plans what to send, and is
//! handed its own *mark* back when that has been sent. Times are in any unit that the family likes.
//!
//! Datasheets do not agree on how long a start or a stop takes: each is one clock here.

use std::collections::VecDeque;

use crate::clock::NEVER;
use crate::pads::Drive;
use crate::part::I2cPins;
use crate::pins::PinSet;

#[derive(Debug, Clone, Copy)]
enum Step<Mark> {
    Sda(bool),
    Scl(bool),
    /// Reads SDA, and lowers SCL.
    EndBit,
    Reached(Mark),
}

/// The master's side of a bus that has its pull-ups.
#[derive(Debug, Clone)]
pub struct I2cMaster<Mark> {
    /// Where it comes out.
    pub pins: I2cPins,
    /// How long a clock of whatever is planned next lasts.
    pub period: u64,
    /// What SDA was at each clock, the latest lowest.
    pub bits: u16,
    /// Each with its time.
    steps: VecDeque<(u64, Step<Mark>)>,
    /// Those of its two pins that it pulls low.
    low: PinSet,
}

impl<Mark: Copy> I2cMaster<Mark> {
    /// The bus is free.
    pub fn new(pins: I2cPins) -> Self {
        Self {
            pins,
            period: 0,
            bits: 0,
            steps: VecDeque::new(),
            low: PinSet::NONE,
        }
    }

    /// SDA and SCL.
    pub fn both_pins(&self) -> PinSet {
        self.pins.sda.mask() | self.pins.scl.mask()
    }

    /// What it does to them.
    pub fn drive(&self) -> Drive {
        let released = self.both_pins() - self.low;
        Drive {
            strong: self.low,
            weak: released,
            high: released,
        }
    }

    /// Lets go of the bus, and forgets what was planned.
    pub fn switch_off(&mut self) {
        self.steps.clear();
        self.low = PinSet::NONE;
    }

    /// Each step comes so many quarters of a clock after what was planned before.
    fn plan(&mut self, now: u64, steps: &[(u64, Step<Mark>)]) {
        let start = self.steps.back().map_or(now, |&(last, _)| last.max(now));
        for &(quarters, step) in steps {
            let time = start + quarters * self.period / 4;
            self.steps.push_back((time, step));
        }
    }

    /// Plans a start. One that `is_repeated` first lets go of the lines.
    pub fn start(&mut self, now: u64, is_repeated: bool) {
        if is_repeated {
            self.plan(now, &[(1, Step::Sda(true)), (2, Step::Scl(true))]);
        }
        self.plan(now, &[(2, Step::Sda(false)), (4, Step::Scl(false))]);
    }

    /// Plans a stop.
    pub fn stop(&mut self, now: u64) {
        let steps = [
            (1, Step::Sda(false)),
            (2, Step::Scl(true)),
            (4, Step::Sda(true)),
        ];
        self.plan(now, &steps);
    }

    /// Plans a clock for each of the lowest `count` of `bits`, the highest first. The side that
    /// listens sends 1.
    pub fn clock_bits(&mut self, now: u64, bits: u16, count: u32) {
        for bit in (0..count).rev() {
            let level = Step::Sda(bits >> bit & 1 == 1);
            self.plan(now, &[(1, level), (2, Step::Scl(true)), (4, Step::EndBit)]);
        }
    }

    /// [`step`](Self::step) returns `mark` when all that is planned so far has been done.
    pub fn mark(&mut self, now: u64, mark: Mark) {
        self.plan(now, &[(0, Step::Reached(mark))]);
    }

    /// The mark that the plan ends with.
    pub fn last_mark(&self) -> Option<Mark> {
        match self.steps.back()? {
            &(_, Step::Reached(mark)) => Some(mark),
            _ => None,
        }
    }

    /// The time of its next step.
    #[inline]
    pub fn due(&self) -> u64 {
        self.steps.front().map_or(NEVER, |&(time, _)| time)
    }

    /// Takes its next step. `high` are the pins that read so before it.
    pub fn step(&mut self, high: PinSet) -> Option<Mark> {
        match self.steps.pop_front()?.1 {
            Step::Sda(is_high) => self.low.set(self.pins.sda, !is_high),
            Step::Scl(is_high) => self.low.set(self.pins.scl, !is_high),
            Step::EndBit => {
                self.bits = self.bits << 1 | u16::from(high.has(self.pins.sda));
                self.low.set(self.pins.scl, true);
            }
            Step::Reached(mark) => return Some(mark),
        }
        None
    }

    /// Its clock has been stopped for so long.
    pub fn postpone(&mut self, time: u64) {
        self.steps.iter_mut().for_each(|(at, _)| *at += time);
    }
}
