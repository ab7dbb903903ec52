//! A module behind a shift register, on the SPI or on plain pins.

use lcdscope_core::Time;
use lcdscope_hd44780::SerialEvent;

use super::attached::Attached;
use super::bridged::BridgedLcd;
use crate::job::Activity;
use crate::machine::pads::{Pads, Pull};
use crate::machine::trace::Trace;
use crate::part::pin::{PortPin, PortPins};

pub(super) struct ShiftRegister {
    /// Data, clock and latch.
    pins: [PortPin; 3],
    high: PortPins,
    module: BridgedLcd,
}

impl ShiftRegister {
    pub fn new(pins: [PortPin; 3], module: BridgedLcd) -> Self {
        Self {
            pins,
            high: PortPins::NONE,
            module,
        }
    }
}

impl Attached for ShiftRegister {
    fn hear(&mut self, at: Time, pads: &Pads, trace: &mut Trace) -> Pull {
        let [data, clock, latch] = self.pins;
        let high = pads.actual().high;
        let risen = high - std::mem::replace(&mut self.high, high);
        if risen.has(clock) {
            self.module.take(at, SerialEvent::Shifted(high.has(data)));
        }
        if risen.has(latch) {
            self.module.take(at, SerialEvent::Latched);
        }
        let lines = self.pins.iter().enumerate();
        let lines = lines.map(|(line, &pin)| u128::from(high.has(pin)) << line);
        trace.push(at, lines.sum(), 0);
        Pull::default()
    }

    fn activity(&self) -> Activity {
        self.module.lcd.activity
    }
}
