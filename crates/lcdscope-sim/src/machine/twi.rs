//! The TWI as a master, a bit at a time. simavr's has no pins, and ignores the bit rate.
//!
//! A clock is 16 + 2 × TWBR × 4^TWPS cycles, as in the datasheets. They do not say how long a start
//! or a stop takes: each is one clock here.

use std::collections::VecDeque;

use super::pads::Pads;
use crate::avr::core::Avr;
use crate::avr::peripherals::TwiRegisters;
use crate::part::family::TwiPins;
use crate::part::pin::PortPins;

// TWCR.
const TWINT: u8 = 0x80;
const TWEA: u8 = 0x40;
const TWSTA: u8 = 0x20;
const TWSTO: u8 = 0x10;
const TWEN: u8 = 0x04;
// TWSR.
const PRESCALER: u8 = 0x03;
const STARTED: u8 = 0x08;
const RESTARTED: u8 = 0x10;
const WRITE_ADDRESSED: u8 = 0x18;
const SENT: u8 = 0x28;
const READ_ADDRESSED: u8 = 0x40;
const RECEIVED: u8 = 0x50;
/// Added to one of the last four.
const NOT_ACKNOWLEDGED: u8 = 0x08;
const NO_STATUS: u8 = 0xF8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Free,
    Address,
    Sending,
    Receiving,
}

#[derive(Debug, Clone, Copy)]
enum Step {
    Sda(bool),
    Scl(bool),
    /// Reads SDA, and lowers SCL.
    EndBit,
    /// A start is on the bus, with this status.
    Started(u8),
    /// Nine bits have been clocked. This is the status, if the last is an acknowledge.
    Clocked(u8),
    Stopped,
}

pub(super) struct Twi {
    pub registers: TwiRegisters,
    pins: TwiPins,
    phase: Phase,
    /// Each with its cycle.
    steps: VecDeque<(u64, Step)>,
    /// What SDA was at each clock.
    bits: u16,
    /// Of the byte at hand.
    pub clock_cycles: u64,
    /// Addresses that were not acknowledged.
    pub refused: u128,
}

impl Twi {
    pub fn new(registers: TwiRegisters, pins: TwiPins) -> Self {
        Self {
            registers,
            pins,
            phase: Phase::Free,
            steps: VecDeque::new(),
            bits: 0,
            clock_cycles: 0,
            refused: 0,
        }
    }

    /// Those that it has at the moment.
    pub fn pins(&self, avr: &Avr) -> PortPins {
        if avr.read(self.registers.control) & TWEN == 0 {
            return PortPins::NONE;
        }
        self.pins.sda.mask() | self.pins.scl.mask()
    }

    pub fn reset(&mut self, avr: &mut Avr, pads: &mut Pads) {
        self.phase = Phase::Free;
        self.steps.clear();
        self.set_status(avr, NO_STATUS);
        pads.serial.set_open_drain(self.pins.sda, true);
        pads.serial.set_open_drain(self.pins.scl, true);
    }

    fn set_status(&self, avr: &mut Avr, status: u8) {
        let prescaler = avr.read(self.registers.status) & PRESCALER;
        avr.store(self.registers.status, status | prescaler);
    }

    /// To any of its registers.
    pub fn write(&mut self, avr: &mut Avr, pads: &mut Pads, address: u16, value: u8) {
        let registers = &self.registers;
        let waits = avr.read(registers.control) & TWINT != 0;
        if address == registers.status {
            avr.store(address, avr.read(address) & !PRESCALER | value & PRESCALER);
        } else if address == registers.control {
            self.control(avr, pads, value, waits);
        } else if waits {
            // At any other time TWDR is the shift register's.
            avr.store(address, value);
        }
    }

    fn control(&mut self, avr: &mut Avr, pads: &mut Pads, value: u8, waits: bool) {
        let control = self.registers.control;
        let goes_on = value & TWINT != 0;
        let is_stopping = matches!(self.steps.back(), Some((_, Step::Stopped)));
        let stop = if is_stopping { TWSTO } else { 0 };
        self.registers.interrupt.withdraw(avr);
        avr.store(control, value & !TWINT | stop);
        if value & TWEN == 0 {
            return self.reset(avr, pads);
        }
        if waits && !goes_on {
            // Raised again, since this write may have enabled it.
            return self.registers.interrupt.raise(avr);
        }
        if !waits && self.phase != Phase::Free {
            return;
        }
        let prescaler = avr.read(self.registers.status) & PRESCALER;
        let bit_rate = u64::from(avr.read(self.registers.bit_rate));
        self.clock_cycles = 16 + ((2 * bit_rate) << (2 * prescaler));
        self.set_status(avr, NO_STATUS);
        if value & TWSTO != 0 {
            self.stop(avr.cycle());
        }
        if value & TWSTA != 0 {
            self.start(avr.cycle());
        } else if self.phase != Phase::Free {
            self.clock_byte(avr.cycle(), avr.read(self.registers.data), value);
        }
    }

    /// Each step comes so many quarters of a clock after what was planned before.
    fn plan(&mut self, now: u64, steps: &[(u64, Step)]) {
        let start = self.steps.back().map_or(now, |&(last, _)| last.max(now));
        for &(quarters, step) in steps {
            let cycle = start + quarters * self.clock_cycles / 4;
            self.steps.push_back((cycle, step));
        }
    }

    fn start(&mut self, now: u64) {
        let mut status = STARTED;
        if self.phase != Phase::Free {
            status = RESTARTED;
            self.plan(now, &[(1, Step::Sda(true)), (2, Step::Scl(true))]);
        }
        let started = Step::Started(status);
        self.plan(
            now,
            &[(2, Step::Sda(false)), (4, Step::Scl(false)), (4, started)],
        );
        self.phase = Phase::Address;
    }

    fn stop(&mut self, now: u64) {
        if self.phase != Phase::Free {
            let steps = [
                (1, Step::Sda(false)),
                (2, Step::Scl(true)),
                (4, Step::Sda(true)),
            ];
            self.plan(now, &steps);
        }
        self.plan(now, &[(0, Step::Stopped)]);
        self.phase = Phase::Free;
    }

    fn clock_byte(&mut self, now: u64, data: u8, control: u8) {
        let is_read = data & 1 == 1;
        let (status, next) = match self.phase {
            Phase::Address if is_read => (READ_ADDRESSED, Phase::Receiving),
            Phase::Address => (WRITE_ADDRESSED, Phase::Sending),
            Phase::Receiving => (RECEIVED, Phase::Receiving),
            Phase::Sending | Phase::Free => (SENT, Phase::Sending),
        };
        // The side that listens leaves SDA high.
        let bits = match self.phase {
            Phase::Receiving => 0x1FE | u16::from(control & TWEA == 0),
            _ => u16::from(data) << 1 | 1,
        };
        for bit in (0..=u8::BITS).rev() {
            let level = Step::Sda(bits >> bit & 1 == 1);
            self.plan(now, &[(1, level), (2, Step::Scl(true)), (4, Step::EndBit)]);
        }
        self.plan(now, &[(0, Step::Clocked(status))]);
        self.phase = next;
    }

    #[inline]
    pub fn next_cycle(&self) -> Option<u64> {
        self.steps.front().map(|&(cycle, _)| cycle)
    }

    /// Takes its next step. `levels` are what the pins read as before it.
    pub fn step(&mut self, avr: &mut Avr, pads: &mut Pads, levels: PortPins) {
        let Some((_, step)) = self.steps.pop_front() else {
            return;
        };
        match step {
            Step::Sda(is_high) => pads.serial.set_open_drain(self.pins.sda, is_high),
            Step::Scl(is_high) => pads.serial.set_open_drain(self.pins.scl, is_high),
            Step::EndBit => {
                self.bits = self.bits << 1 | u16::from(levels.has(self.pins.sda));
                pads.serial.set_open_drain(self.pins.scl, false);
            }
            Step::Started(status) => self.finish(avr, status),
            Step::Clocked(status) => {
                let byte = (self.bits >> 1) as u8;
                let is_refused = self.bits & 1 == 1;
                if is_refused && matches!(status, WRITE_ADDRESSED | READ_ADDRESSED) {
                    self.refused |= 1 << (byte >> 1);
                }
                avr.store(self.registers.data, byte);
                self.finish(avr, status + u8::from(is_refused) * NOT_ACKNOWLEDGED);
            }
            Step::Stopped => {
                let control = self.registers.control;
                avr.store(control, avr.read(control) & !TWSTO);
            }
        }
    }

    fn finish(&mut self, avr: &mut Avr, status: u8) {
        self.set_status(avr, status);
        self.registers.interrupt.raise(avr);
    }
}
