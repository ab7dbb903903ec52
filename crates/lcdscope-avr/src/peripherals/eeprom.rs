//! The EEPROM's controller. What it holds outlasts a reset, so the chip keeps that.

use lcdscope_core::Span;

use super::io::{EEPROM_READY, Interrupt, Io, Lock, NEVER};
use crate::part::field::Field;
use crate::part::names::Names;
use lcdscope_mcu::Clock;

// EECR.
const EERIE: u8 = 0x08;
const EEMPE: u8 = 0x04;
const EEPE: u8 = 0x02;
const EERE: u8 = 0x01;
// The values of EEPM.
const ERASES_ONLY: u8 = 1;
const WRITES_ONLY: u8 = 2;

/// 8,448 cycles of the 1 MHz oscillator.
const FIRST_GENERATION_WRITE: Span = Span::from_us(8_448);
/// 26,368 cycles of the 8 MHz oscillator.
const WHOLE_WRITE: Span = Span::from_us(3_296);
const HALF_WRITE: Span = Span::from_us(1_800);
// The processor is halted for these.
const WRITE_CYCLES: u64 = 2;
const READ_CYCLES: u64 = 4;

#[derive(Debug, Clone)]
pub(crate) struct Eeprom {
    control: u16,
    data: u16,
    /// EEARL, which EEARH follows on a part that needs it.
    address: u16,
    /// EEPM.
    mode: Field,
    write_time: Span,
    lock: Lock,
    pub due: u64,
}

impl Eeprom {
    pub(super) fn find(names: &Names, io: &mut Io) -> Option<Self> {
        io.set(EEPROM_READY, true);
        Some(Self {
            control: names.register("EECR")?,
            data: names.register("EEDR")?,
            address: names.any_register(&["EEAR", "EEARL"])?,
            mode: names.field("EEPM"),
            write_time: if names.part.series.is_first_generation {
                FIRST_GENERATION_WRITE
            } else {
                WHOLE_WRITE
            },
            lock: Lock::default(),
            due: NEVER,
        })
    }

    pub(super) fn control(&self) -> u16 {
        self.control
    }

    pub(super) fn interrupt(&self, names: &Names) -> Option<Interrupt> {
        let enable = Field::new(self.control, EERIE);
        Interrupt::lasting(names.vector(&["EE_RDY"]), EEPROM_READY, enable)
    }

    /// Of EECR. Returns the value, and whether it will stay so until something is due.
    pub fn read(&self, io: &Io, cycle: u64) -> (u8, bool) {
        let is_armed = self.lock.is_open(cycle + 1);
        let value = io.byte(self.control) | (EEMPE * u8::from(is_armed));
        (value, !is_armed)
    }

    /// To EECR. Returns the cycles for which the processor is halted.
    pub fn write(
        &mut self,
        io: &mut Io,
        value: u8,
        cycle: u64,
        clock: &Clock,
        cells: &mut [u8],
    ) -> u64 {
        let is_busy = self.due != NEVER;
        io.store(self.control, value & !(EEMPE | EEPE | EERE));
        io.set(Field::new(self.control, EEPE), is_busy);
        let address = u16::from_le_bytes([io.byte(self.address), io.byte(self.address + 1)]);
        let cell = &mut cells[usize::from(address) % cells.len()];
        if is_busy {
            return 0;
        }
        if value & EEPE != 0 && self.lock.pass(cycle) {
            let (stored, time) = match io.get(self.mode) {
                ERASES_ONLY => (u8::MAX, HALF_WRITE),
                WRITES_ONLY => (*cell & io.byte(self.data), HALF_WRITE),
                _ => (io.byte(self.data), self.write_time),
            };
            *cell = stored;
            self.set_due(io, clock.cycle_after(cycle, time));
            return WRITE_CYCLES;
        }
        if value & (EEMPE | EEPE) == EEMPE {
            self.lock.open(cycle);
        }
        if value & EERE == 0 {
            return 0;
        }
        io.store(self.data, *cell);
        READ_CYCLES
    }

    /// When the write under way will be over. `NEVER` ends it.
    pub fn set_due(&mut self, io: &mut Io, due: u64) {
        self.due = due;
        io.set(Field::new(self.control, EEPE), due != NEVER);
        io.set(EEPROM_READY, due == NEVER);
    }
}
