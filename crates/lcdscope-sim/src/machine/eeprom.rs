//! An EEPROM that takes its time. simavr's is ready again at once.

use lcdscope_core::{Span, Time};

use crate::avr::core::Avr;
use crate::avr::hooks::Hooks;
use crate::avr::peripherals::EepromRegisters;
use crate::part::family::Generation;

/// 8,448 cycles of the 1 MHz oscillator.
const CLASSIC_WRITE: Span = Span::from_us(8_448);
/// 26,368 cycles of the 8 MHz oscillator.
const MODERN_WRITE: Span = Span::from_us(3_296);
// The CPU is halted meanwhile.
const WRITE_CYCLES: u64 = 2;
const READ_CYCLES: u64 = 4;

pub(super) struct Eeprom {
    registers: EepromRegisters,
    write_time: Span,
    pub busy_until: Option<Time>,
}

impl Eeprom {
    pub fn new(registers: EepromRegisters, generation: Generation) -> Self {
        Self {
            registers,
            write_time: match generation {
                Generation::Classic => CLASSIC_WRITE,
                Generation::Modern => MODERN_WRITE,
            },
            busy_until: None,
        }
    }

    /// EECR.
    pub fn control(&self) -> u16 {
        self.registers.is_writing.address
    }

    pub fn write(&mut self, avr: &mut Avr, hooks: &Hooks, value: u8, now: Time) {
        let registers = &self.registers;
        let starts = registers.is_armed.is_set(avr) && registers.is_writing.within(value) != 0;
        hooks.write_through(avr, self.control(), value);
        if starts && self.busy_until.is_none() {
            self.busy_until = Some(now + self.write_time);
            avr.stall(WRITE_CYCLES);
        } else if registers.reads.within(value) != 0 {
            avr.stall(READ_CYCLES);
        }
        let is_busy = self.busy_until.is_some();
        registers.is_writing.set(avr, is_busy.into());
    }

    pub fn finish(&mut self, avr: &mut Avr) {
        self.busy_until = None;
        self.registers.is_writing.set(avr, 0);
    }
}
