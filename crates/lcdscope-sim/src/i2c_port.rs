//! A chip's side of an I²C bus. It listens to the wires, whether a controller or a program moves
//! them. The bus has its pull-ups.

use lcdscope_core::Time;
use lcdscope_hd44780::SerialEvent;
use lcdscope_mcu::{Drive, I2cPins, PinSet};

const ACKNOWLEDGE_CLOCK: u32 = u8::BITS + 1;

/// What lies behind a port.
pub(crate) trait I2cChip {
    /// The host has called `address`. Returns whether the chip answers.
    fn is_called(&mut self, address: u8, is_read: bool) -> bool;

    fn take(&mut self, at: Time, event: SerialEvent);

    fn byte_to_send(&mut self, at: Time) -> u8;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Until the next start.
    Deaf,
    Address,
    Written,
    Read,
}

pub(crate) struct I2cPort {
    pub pins: I2cPins,
    phase: Phase,
    /// Of the byte at hand.
    clocks: u32,
    received: u8,
    sending: u8,
    pub holds_sda_low: bool,
    pub sda: bool,
    pub scl: bool,
}

impl I2cPort {
    pub fn new(pins: I2cPins) -> Self {
        Self {
            pins,
            phase: Phase::Deaf,
            clocks: 0,
            received: 0,
            sending: u8::MAX,
            holds_sda_low: false,
            sda: true,
            scl: true,
        }
    }

    /// The rest of the bus does as `others` says from `at` on. Returns the levels of the wires.
    pub fn listen(&mut self, at: Time, others: Drive, chip: &mut impl I2cChip) -> Drive {
        let others_sda = !others.holds_low(self.pins.sda);
        let scl = !others.holds_low(self.pins.scl);
        let sda = others_sda && !self.holds_sda_low;
        match (self.scl, scl) {
            (true, true) if sda != self.sda => {
                self.phase = if sda { Phase::Deaf } else { Phase::Address };
                self.clocks = 0;
            }
            _ if self.phase == Phase::Deaf => {}
            (false, true) => self.clock_rises(at, sda, chip),
            (true, false) => self.clock_falls(at, chip),
            _ => {}
        }
        self.sda = others_sda && !self.holds_sda_low;
        self.scl = scl;
        let mut high = PinSet::NONE;
        high.set(self.pins.sda, self.sda);
        high.set(self.pins.scl, self.scl);
        Drive::of_outputs(self.pins.sda.mask() | self.pins.scl.mask(), high)
    }

    fn clock_rises(&mut self, at: Time, sda: bool, chip: &mut impl I2cChip) {
        self.clocks += 1;
        if self.clocks < ACKNOWLEDGE_CLOCK {
            self.received = self.received << 1 | u8::from(sda);
            return;
        }
        let (event, next) = match self.phase {
            Phase::Address if self.is_read() => (SerialEvent::Selected, Phase::Read),
            Phase::Address => (SerialEvent::Selected, Phase::Written),
            // The host ends a read by not acknowledging.
            Phase::Read if sda => (SerialEvent::Read(self.received), Phase::Deaf),
            Phase::Read => (SerialEvent::Read(self.received), Phase::Read),
            phase => (SerialEvent::Written(self.received), phase),
        };
        chip.take(at, event);
        self.phase = next;
    }

    fn clock_falls(&mut self, at: Time, chip: &mut impl I2cChip) {
        if self.clocks == u8::BITS {
            if self.phase == Phase::Address && !chip.is_called(self.received >> 1, self.is_read()) {
                self.phase = Phase::Deaf;
            }
            self.holds_sda_low = matches!(self.phase, Phase::Address | Phase::Written);
            return;
        }
        if self.clocks == ACKNOWLEDGE_CLOCK {
            self.clocks = 0;
            if self.phase == Phase::Read {
                self.sending = chip.byte_to_send(at);
            }
        }
        let next_bit = self.sending << self.clocks & 0x80;
        self.holds_sda_low = self.phase == Phase::Read && next_bit == 0;
    }

    /// Of the address byte that has just come.
    fn is_read(&self) -> bool {
        self.received & 1 == 1
    }
}
