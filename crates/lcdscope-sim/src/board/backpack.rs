//! A module behind a chip on I²C, which listens to the wires whether a controller or a program
//! moves them. The bus has its pull-ups.

use std::collections::BTreeSet;

use lcdscope_core::Time;
use lcdscope_hd44780::SerialEvent;
use lcdscope_mcu::{Drive, I2cPins, Pads, PinSet};

use super::attached::Attached;
use super::bridged::BridgedLcd;
use super::nets::Nets;
use super::trace::Trace;
use crate::log::{Activity, Log};

const ACKNOWLEDGE_CLOCK: u32 = u8::BITS + 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Until the next start.
    Deaf,
    Address,
    Written,
    Read,
}

pub(super) struct Backpack {
    pub pins: I2cPins,
    /// `None` for any that the chip can have.
    address: Option<u8>,
    module: BridgedLcd,
    phase: Phase,
    /// Of the byte at hand.
    clocks: u32,
    received: u8,
    sending: u8,
    holds_sda_low: bool,
    was_read: bool,
    was_written: bool,
    sda: bool,
    scl: bool,
    /// The addresses that were called, and are not its own.
    others: BTreeSet<u8>,
}

impl Backpack {
    pub fn new(pins: I2cPins, address: Option<u8>, module: BridgedLcd) -> Self {
        Self {
            pins,
            address,
            module,
            phase: Phase::Deaf,
            clocks: 0,
            received: 0,
            sending: u8::MAX,
            holds_sda_low: false,
            was_read: false,
            was_written: false,
            sda: true,
            scl: true,
            others: BTreeSet::new(),
        }
    }

    /// Returns the levels of the two wires.
    pub fn listen(&mut self, at: Time, host: Drive) -> Drive {
        let host_sda = !host.holds_low(self.pins.sda);
        let scl = !host.holds_low(self.pins.scl);
        let sda = host_sda && !self.holds_sda_low;
        match (self.scl, scl) {
            (true, true) if sda != self.sda => {
                self.phase = if sda { Phase::Deaf } else { Phase::Address };
                self.clocks = 0;
            }
            _ if self.phase == Phase::Deaf => {}
            (false, true) => self.clock_rises(at, sda),
            (true, false) => self.clock_falls(at),
            _ => {}
        }
        self.sda = host_sda && !self.holds_sda_low;
        self.scl = scl;
        let mut high = PinSet::NONE;
        high.set(self.pins.sda, self.sda);
        high.set(self.pins.scl, self.scl);
        Drive::of_outputs(self.pins.sda.mask() | self.pins.scl.mask(), high)
    }

    fn clock_rises(&mut self, at: Time, sda: bool) {
        self.clocks += 1;
        if self.clocks < ACKNOWLEDGE_CLOCK {
            self.received = self.received << 1 | u8::from(sda);
            return;
        }
        let is_read = self.received & 1 == 1;
        let (event, next) = match self.phase {
            Phase::Address if is_read => (SerialEvent::Selected, Phase::Read),
            Phase::Address => (SerialEvent::Selected, Phase::Written),
            // The host ends a read by not acknowledging.
            Phase::Read if sda => (SerialEvent::Read(self.received), Phase::Deaf),
            Phase::Read => (SerialEvent::Read(self.received), Phase::Read),
            phase => (SerialEvent::Written(self.received), phase),
        };
        self.was_read |= next == Phase::Read;
        self.was_written |= next == Phase::Written;
        self.module.take(at, event);
        self.phase = next;
    }

    fn clock_falls(&mut self, at: Time) {
        if self.clocks == u8::BITS {
            if self.phase == Phase::Address && !self.answers_at(self.received >> 1) {
                self.phase = Phase::Deaf;
                self.others.insert(self.received >> 1);
            }
            self.holds_sda_low = matches!(self.phase, Phase::Address | Phase::Written);
            return;
        }
        if self.clocks == ACKNOWLEDGE_CLOCK {
            self.clocks = 0;
            if self.phase == Phase::Read {
                self.sending = self.module.byte_to_send(at);
            }
        }
        let next_bit = self.sending << self.clocks & 0x80;
        self.holds_sda_low = self.phase == Phase::Read && next_bit == 0;
    }

    fn answers_at(&self, address: u8) -> bool {
        match self.address {
            Some(own) => own == address,
            None => self.module.via.can_have_address(address),
        }
    }
}

impl Attached for Backpack {
    fn hear(&mut self, at: Time, pads: &Pads, _: &Nets, trace: &mut Trace) -> Drive {
        let wires = self.listen(at, pads.obeyed());
        trace.push(at, u128::from(self.sda) | u128::from(self.scl) << 1, 0);
        wires
    }

    fn activity(&self) -> Activity {
        self.module.lcd.activity
    }

    fn report(&self, log: &mut Log) {
        log.absent_devices.extend(&self.others);
        log.is_backpack_only_read = self.was_read && !self.was_written;
    }
}
