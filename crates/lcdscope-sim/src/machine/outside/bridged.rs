//! A module behind a chip, which is the same model of it as the decoder's.

use lcdscope_core::Time;
use lcdscope_hd44780::{BridgeChip, Drive, Pins, SerialEvent, Via};

use super::lcd::Lcd;
use crate::hookup::{Bridge, Wire};

pub(super) struct BridgedLcd {
    pub via: Via,
    chip: BridgeChip,
    wires: Vec<Wire<usize>>,
    pub lcd: Lcd,
}

impl BridgedLcd {
    pub fn new(Bridge { via, wires }: Bridge, lcd: Lcd) -> Self {
        Self {
            via,
            chip: BridgeChip::new(via),
            wires,
            lcd,
        }
    }

    pub fn take(&mut self, at: Time, event: SerialEvent) {
        let Some(outputs) = self.chip.take(event) else {
            return;
        };
        let mut host = Drive::default();
        for wire in &self.wires {
            let is_high = (outputs >> wire.from & 1 == 1) != wire.inverted;
            host.high.set(wire.pin.mask(), is_high);
        }
        self.lcd.drive(at, host);
    }

    /// The next byte that the chip sends to a host that reads it.
    pub fn byte_to_send(&mut self, at: Time) -> u8 {
        let host = self.lcd.host();
        self.lcd.drive(at, host);
        let mut outside = u16::MAX;
        if host.high.intersects(Pins::ENABLES) {
            let pulled_low = Pins::DATA - self.lcd.answer();
            for wire in self.wires.iter().filter(|it| pulled_low.has(it.pin)) {
                outside &= !(1 << wire.from);
            }
        }
        self.chip.byte_to_send(outside)
    }
}
