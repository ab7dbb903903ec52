//! A module on the AVR's own pins.

use lcdscope_core::Time;
use lcdscope_hd44780::{Drive, Pin, Pins};

use super::attached::Attached;
use super::lcd::Lcd;
use crate::hookup::Wire;
use crate::job::Activity;
use crate::machine::pads::{Pads, Pull};
use crate::machine::trace::Trace;
use crate::part::pin::{PortPin, PortPins};

pub(super) struct Direct {
    wires: Vec<Wire<PortPin>>,
    data_pins: PortPins,
    lcd: Lcd,
}

impl Direct {
    pub fn new(wires: Vec<Wire<PortPin>>, lcd: Lcd) -> Self {
        let data_wires = wires.iter().filter(|wire| Pins::DATA.has(wire.pin));
        Self {
            data_pins: data_wires.map(|wire| wire.from).collect(),
            wires,
            lcd,
        }
    }
}

impl Attached for Direct {
    fn hear(&mut self, at: Time, pads: &Pads, trace: &mut Trace) -> Pull {
        let ports = pads.ports.overlaid(pads.taken, Pull::default());
        let mut host = Drive::default();
        for wire in &self.wires {
            let is_set = ports.high.has(wire.from);
            let is_output = ports.driven.has(wire.from);
            let is_high = (is_output || is_set) && is_set != wire.inverted;
            host.driven.set(wire.pin.mask(), is_output);
            host.high.set(wire.pin.mask(), is_high);
        }
        self.lcd.drive_and_record(at, host, trace);

        let mut answer = Pull {
            driven: self.data_pins - ports.driven,
            high: PortPins::NONE,
        };
        if !answer.driven.is_empty() {
            let levels = self.lcd.answer();
            for wire in &self.wires {
                let is_high = levels.has(wire.pin) != wire.inverted;
                answer.high.set(wire.from, is_high);
            }
        }
        // Its pull-ups are weak, so a key on the same lines wins while it is not being read.
        if !self.lcd.host().high.has(Pin::Rw) {
            answer.driven = answer.driven - pads.contacted();
        }
        answer
    }

    fn next_event(&self) -> Option<Time> {
        self.lcd.next_event()
    }

    fn awaits_read(&self) -> bool {
        self.lcd.is_being_read()
    }

    fn latched(&mut self, at: Time, pins: PortPins, trace: &mut Trace) {
        if self.lcd.is_being_read() && !(pins & self.data_pins).is_empty() {
            trace.toggle(at, Pin::Sample as u32);
        }
    }

    fn activity(&self) -> Activity {
        self.lcd.activity
    }
}
