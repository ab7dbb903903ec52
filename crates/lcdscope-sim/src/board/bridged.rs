//! A module behind a chip, which is the same model of it as the decoder's.

use lcdscope_core::{Time, bits};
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
        let Self {
            chip, wires, lcd, ..
        } = self;
        chip.take(event, |outputs| {
            let mut host = Drive::default();
            for wire in wires.iter() {
                let is_high = if bits::is_set(outputs.floating, wire.from) {
                    // The module pulls up every line but E.
                    !Pins::ENABLES.has(wire.pin)
                } else {
                    bits::is_set(outputs.high, wire.from) != wire.inverted
                };
                host.high.set(wire.pin.mask(), is_high);
            }
            lcd.drive(at, host);
        });
    }

    /// The next byte that the chip sends to a host that reads it.
    pub fn byte_to_send(&mut self, at: Time) -> u8 {
        let outside = self.outside(at);
        self.chip.byte_to_send(outside)
    }

    /// The same for the next bit on SPI, if the chip is being read.
    pub fn bit_to_send(&mut self, at: Time) -> Option<bool> {
        let outside = self.outside(at);
        self.chip.bit_to_send(outside)
    }

    /// A 0 for each of the chip's pins that the module pulls low.
    fn outside(&mut self, at: Time) -> u16 {
        let host = self.lcd.host();
        self.lcd.drive(at, host);
        let mut outside = u16::MAX;
        if host.high.intersects(Pins::ENABLES) {
            let pulled_low = Pins::DATA - self.lcd.answer();
            for wire in self.wires.iter().filter(|it| pulled_low.has(it.pin)) {
                outside &= !(1 << wire.from);
            }
        }
        outside
    }
}
