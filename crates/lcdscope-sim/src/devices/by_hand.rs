//! Overhears I²C that a program works by hand, on pins that nobody has named.
//!
//! The two spare pins that moved last may be a bus. They are listened to both ways round. The wrong
//! way shows a start or a stop at every other edge, and so never a whole address.

use std::collections::BTreeMap;

use lcdscope_core::Time;
use lcdscope_hd44780::SerialEvent;
use lcdscope_mcu::{Drive, I2cPins, McuPin, PinSet};

use crate::i2c_port::{I2cChip, I2cPort};

#[derive(Default)]
pub(crate) struct HandWatch {
    /// The spare pins that the program holds low.
    low: PinSet,
    /// The same before the last change, and the pin that made that.
    last: Option<(PinSet, McuPin)>,
    ports: Option<[I2cPort; 2]>,
    /// Each address that was called, and on which pins.
    pub called: BTreeMap<u8, I2cPins>,
}

/// It never answers.
struct Listener(Option<u8>);

impl I2cChip for Listener {
    fn is_called(&mut self, address: u8, _: bool) -> bool {
        self.0 = Some(address);
        false
    }

    fn take(&mut self, _: Time, _: SerialEvent) {}

    fn byte_to_send(&mut self, _: Time) -> u8 {
        u8::MAX
    }
}

impl HandWatch {
    /// The program holds these spare pins `low` from `at` on.
    #[inline]
    pub fn hear(&mut self, at: Time, low: PinSet) {
        if low != self.low {
            self.follow(at, low);
        }
    }

    fn follow(&mut self, at: Time, low: PinSet) {
        let before = std::mem::replace(&mut self.low, low);
        let mut moved = (before ^ low).pins();
        let (Some(pin), None) = (moved.next(), moved.next()) else {
            (self.last, self.ports) = (None, None);
            return;
        };
        let last = self.last.replace((before, pin));
        let has_pin = |[port, _]: &[I2cPort; 2]| [port.pins.sda, port.pins.scl].contains(&pin);
        if !self.ports.as_ref().is_some_and(has_pin) {
            self.ports = None;
            let Some((earlier, other)) = last.filter(|last| last.1 != pin) else {
                return;
            };
            let ways = [(pin, other), (other, pin)];
            self.ports = Some(ways.map(|(sda, scl)| I2cPort::new(I2cPins { sda, scl })));
            self.listen(at, earlier);
            self.listen(at, before);
        }
        self.listen(at, low);
    }

    fn listen(&mut self, at: Time, low: PinSet) {
        for port in self.ports.iter_mut().flatten() {
            let mut listener = Listener(None);
            port.listen(at, Drive::of_outputs(low, PinSet::NONE), &mut listener);
            (self.called).extend(listener.0.map(|address| (address, port.pins)));
        }
    }
}
