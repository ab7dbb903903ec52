//! A module behind a shift register or an SPI expander, on the SPI or on plain pins.

use lcdscope_core::Time;
use lcdscope_hd44780::ShiftLevels;
use lcdscope_mcu::{Drive, McuPin, Pads, PinSet};

use super::attached::Attached;
use super::bridged::BridgedLcd;
use super::lcd::Lcd;
use super::nets::Nets;
use super::trace::Trace;
use crate::hookup::ShiftPins;
use crate::log::Activity;

pub(super) struct ShiftRegister {
    pub pins: ShiftPins,
    levels: ShiftLevels,
    answer: Drive,
    module: BridgedLcd,
}

impl ShiftRegister {
    pub fn new(pins: ShiftPins, module: BridgedLcd) -> Self {
        Self {
            pins,
            levels: ShiftLevels::default(),
            answer: Drive::default(),
            module,
        }
    }

    /// `high` are the host's pins that are. Returns what the chip does to its own output.
    pub fn listen(&mut self, at: Time, high: PinSet) -> Drive {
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
            self.answer.strong.set(pin, bit.is_some());
            self.answer.high.set(pin, bit == Some(true));
        }
        self.answer
    }

    /// Gives it a select line, which has just fallen.
    pub fn select(&mut self, pin: McuPin) {
        self.pins.latch = Some(pin);
        self.levels.latch = true;
    }
}

impl Attached for ShiftRegister {
    fn hear(&mut self, at: Time, pads: &Pads, _: &Nets, trace: &mut Trace) -> Drive {
        let host = pads.obeyed();
        let answer = self.listen(at, host.high);
        let high = host.overlaid(answer.strong, answer).high;
        let lines = self.pins.lines().enumerate();
        let lines = lines.map(|(line, (_, pin))| u128::from(high.has(pin)) << line);
        trace.push(at, lines.sum(), 0);
        answer
    }

    fn lcd(&mut self) -> Option<&mut Lcd> {
        Some(&mut self.module.lcd)
    }

    fn activity(&self) -> Activity {
        self.module.lcd.activity
    }
}
