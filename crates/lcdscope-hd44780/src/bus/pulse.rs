//! One pulse of E with its edges, before anything is known of the bus's width.

use lcdscope_core::{Interval, Time};

use super::marks::Marks;
use super::strobe::{ControlChange, Executing, Strobe};
use crate::instruction::Instruction;
use crate::interpreter::Part;
use crate::pin::{Pin, PinChange, Pins};

/// Something about the data lines, kept for both widths.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct ByWidth<T> {
    /// Of DB0–7.
    pub eight: T,
    /// Of DB4–7.
    pub four: T,
}

impl<T: Copy> ByWidth<T> {
    #[inline]
    fn of(&self, part: Part) -> T {
        if part == Part::Whole {
            self.eight
        } else {
            self.four
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct DataChange {
    pub at: Time,
    pub db7_fell: bool,
}

/// What is gathered while E is high.
#[derive(Debug, Clone, Copy)]
pub(super) struct WhileHigh {
    pub rise: Time,
    pub control_set: Option<Time>,
    pub control_moved: Option<ControlChange>,
    /// The first change of the data lines since the rise.
    pub first_data: ByWidth<Option<DataChange>>,
}

impl WhileHigh {
    #[inline(always)]
    pub fn new(rise: Time, control_set: Option<Time>) -> Self {
        Self {
            rise,
            control_set,
            control_moved: None,
            first_data: ByWidth::default(),
        }
    }
}

pub(super) struct Pulse<'a> {
    /// From 1.
    pub number: u64,
    pub controller: u8,
    pub while_high: &'a WhileHigh,
    /// The levels on each side of the fall.
    pub before: &'a PinChange,
    pub after: &'a PinChange,
    pub marks: Option<&'a Marks>,
    pub data_set: &'a ByWidth<Option<Time>>,
    pub previous: Option<Interval>,
}

impl Pulse<'_> {
    /// Whether it is of the first controller, and has no mark and no unknown level.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        let unknown = self.before.unknown | self.after.unknown;
        self.controller == 0 && self.marks.is_none() && unknown.is_empty()
    }

    /// The strobe that this is to a controller that expects `part`.
    #[inline(always)]
    pub fn read_as(&self, part: Part, executing: Option<Executing>) -> Strobe {
        let levels = self.before.high;
        let fall = self.after.at;
        let marks = self.marks.copied().unwrap_or_default();
        Strobe {
            number: self.number,
            controller: self.controller,
            rise: self.while_high.rise,
            fall,
            rs: levels.has(Pin::Rs),
            rw: levels.has(Pin::Rw),
            data: (levels & part.data_lines()).data(),
            unknown: self.unknown(part),
            part,
            stray: marks.stray,
            doubt: marks.doubt,
            loss: marks.loss,
            correction: marks.correction,
            opens_wake_up: marks.opens_wake_up,
            control_moved: self
                .while_high
                .control_moved
                .filter(|change| change.at < fall),
            executing,
            control_set: self.while_high.control_set,
            data_set: self.data_set.of(part),
            output_ready: self.output_ready(part),
            previous: self.previous,
        }
    }

    #[inline(always)]
    fn unknown(&self, part: Part) -> Pins {
        let latched = self.before.unknown & (part.data_lines() | Pins::CONTROL);
        let enable = self.after.unknown & Pin::enable(self.controller).mask();
        let unknown = latched | enable;
        // A 4-bit bus leaves DB0–3 open while it wakes the controller, which then ignores them.
        if unknown & Pins::DATA == Pins::LOW_DATA && self.is_function_set() {
            return unknown - Pins::LOW_DATA;
        }
        unknown
    }

    fn is_function_set(&self) -> bool {
        let levels = self.before.high;
        Instruction::of(levels.has(Pin::Rs), levels.has(Pin::Rw), levels.data())
            == Instruction::FunctionSet
    }

    #[inline(always)]
    fn output_ready(&self, part: Part) -> Option<Time> {
        if !self.before.high.has(Pin::Rw) {
            return None;
        }
        let first = self.while_high.first_data.of(part)?;
        if self.before.high.has(Pin::Rs) {
            return self.data_set.of(part);
        }
        // The busy flag may drop, and the address settle, at any time while E is held high.
        let is_flag_dropping = first.db7_fell && part != Part::Low;
        (!is_flag_dropping).then_some(first.at)
    }
}
