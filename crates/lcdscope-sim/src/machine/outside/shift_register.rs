//! A module behind a shift register or an SPI expander, on the SPI or on plain pins.

use lcdscope_core::Time;
use lcdscope_hd44780::ShiftLevels;

use super::attached::Attached;
use super::bridged::BridgedLcd;
use crate::hookup::ShiftPins;
use crate::job::Activity;
use crate::machine::pads::{Pads, Pull};
use crate::machine::trace::Trace;
use crate::part::pin::{PortPin, PortPins};

pub(super) struct ShiftRegister {
    pub pins: ShiftPins,
    levels: ShiftLevels,
    answer: Pull,
    module: BridgedLcd,
}

impl ShiftRegister {
    pub fn new(pins: ShiftPins, module: BridgedLcd) -> Self {
        Self {
            pins,
            levels: ShiftLevels::default(),
            answer: Pull::default(),
            module,
        }
    }

    /// `high` are the host's pins that are. Returns what the chip does to its own output.
    pub fn listen(&mut self, at: Time, high: PortPins) -> Pull {
        let levels = ShiftLevels {
            data: high.has(self.pins.data),
            clock: high.has(self.pins.clock),
            latch: self.pins.latch.is_some_and(|pin| high.has(pin)),
            answer: None,
        };
        let before = std::mem::replace(&mut self.levels, levels);
        levels.since(before, |event| self.module.take(at, event));
        // It moves its output while the clock is low.
        if let Some(pin) = self.pins.answer.filter(|_| !levels.clock || levels.latch) {
            let bit = self.module.bit_to_send(at);
            self.answer.driven.set(pin, bit.is_some());
            self.answer.high.set(pin, bit == Some(true));
        }
        self.answer
    }

    /// Gives it a select line, which has just fallen.
    pub fn select(&mut self, pin: PortPin) {
        self.pins.latch = Some(pin);
        self.levels.latch = true;
    }
}

impl Attached for ShiftRegister {
    fn hear(&mut self, at: Time, pads: &Pads, trace: &mut Trace) -> Pull {
        let host = pads.actual();
        let answer = self.listen(at, host.high);
        let high = host.overlaid(answer.driven, answer).high;
        let lines = self.pins.lines().enumerate();
        let lines = lines.map(|(line, (_, pin))| u128::from(high.has(pin)) << line);
        trace.push(at, lines.sum(), 0);
        answer
    }

    fn activity(&self) -> Activity {
        self.module.lcd.activity
    }
}
