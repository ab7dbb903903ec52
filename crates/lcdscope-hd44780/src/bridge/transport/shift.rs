//! The lines of a shift register, or of SPI.

use lcdscope_core::Change;

use super::event::{LinkEvent, SerialEvent};
use crate::wire::Wire;

/// The levels of the lines to a shift register.
#[derive(Debug, Clone, Copy, Default)]
pub struct ShiftLevels {
    /// To the chip.
    pub data: bool,
    /// Its rise takes a bit.
    pub clock: bool,
    /// Or SPI's select. Low where there is none.
    pub latch: bool,
    /// From the chip, if that line is known.
    pub answer: Option<bool>,
}

impl ShiftLevels {
    /// Tells `emit` what has happened since `before`. Edges that are seen at once are taken in the
    /// order that a working driver gives them.
    pub fn since(self, before: Self, mut emit: impl FnMut(SerialEvent)) {
        if before.latch && !self.latch {
            emit(SerialEvent::Unlatched);
        }
        if self.data != before.data {
            emit(SerialEvent::DataMoved(self.data));
        }
        if self.clock && !before.clock {
            self.answer
                .into_iter()
                .map(SerialEvent::Answered)
                .for_each(&mut emit);
            emit(SerialEvent::Shifted(self.data));
        }
        if self.latch && !before.latch {
            emit(SerialEvent::Latched);
        }
    }
}

/// The lines of a shift register, or of a chip on SPI.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ShiftWires {
    /// From the host.
    pub data: Wire,
    /// Bits are taken as it rises.
    pub clock: Wire,
    /// Or the select line.
    pub latch: Option<Wire>,
    /// From the chip.
    pub answer: Option<Wire>,
}

/// Turns the changes of those lines into events.
#[derive(Debug, Clone)]
pub struct Shift {
    wires: ShiftWires,
    /// The driver sends whole bytes, so any other count of clocks has lost or gained one.
    expects_bytes: bool,
    last: Option<ShiftLevels>,
    /// Since the last latch. `None` before the first.
    clocks: Option<usize>,
}

impl Shift {
    /// With `expects_bytes`, a latch that follows part of a byte is a broken frame.
    pub fn new(wires: ShiftWires, expects_bytes: bool) -> Self {
        Self {
            wires,
            expects_bytes,
            last: None,
            clocks: None,
        }
    }

    /// Takes the next change of the lines.
    pub fn step(&mut self, change: &Change, mut emit: impl FnMut(LinkEvent)) {
        let wires = self.wires;
        let now = ShiftLevels {
            data: wires.data.is_high(change),
            clock: wires.clock.is_high(change),
            latch: wires.latch.is_some_and(|wire| wire.is_high(change)),
            answer: wires.answer.map(|wire| wire.is_high(change)),
        };
        let Some(before) = self.last.replace(now) else {
            return;
        };
        now.since(before, |event| {
            if self.breaks_a_byte(event) {
                emit(LinkEvent::Broken);
            }
            emit(LinkEvent::Serial(event));
        });
    }

    fn breaks_a_byte(&mut self, event: SerialEvent) -> bool {
        match event {
            SerialEvent::Shifted(_) => self.clocks = self.clocks.map(|clocks| clocks + 1),
            SerialEvent::Latched => {
                let is_broken = self.clocks.replace(0).is_some_and(|clocks| clocks % 8 != 0);
                return is_broken && self.expects_bytes;
            }
            _ => {}
        }
        false
    }
}
