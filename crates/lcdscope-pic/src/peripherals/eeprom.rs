//! The data EEPROM, and a PIC16's reads of its own program.

use lcdscope_core::Span;
use lcdscope_mcu::{Clock, NEVER};

use super::registers::Registers;
use crate::part::catalogue::PicPart;
use crate::part::series::{Clocking, Core};
use crate::part::table::{Bits, Reg};
use crate::program::Program;

// EECON1.
const OTHER_MEMORY: u8 = 0xC0;
const CONFIGURATION: u8 = 0x40;
const WREN: u8 = 0x04;
const WR: u8 = 0x02;
const RD: u8 = 0x01;
const KEY: [u8; 2] = [0x55, 0xAA];
/// The datasheets' typical time.
const WRITE_TIME: Span = Span::from_ms(4);

#[derive(Debug, Clone)]
pub(crate) struct Eeprom {
    control: Reg,
    address: [Reg; 2],
    data: [Reg; 2],
    /// The bits of EECON1 that choose another memory.
    choices: u8,
    flag: Bits,
    /// The last two bytes that were written to EECON2.
    key: [u8; 2],
    pub bytes: Vec<u8>,
    pub due: u64,
}

impl Eeprom {
    pub fn new(part: &PicPart, program: &Program) -> Self {
        let table = part.table();
        let control = table.find("EECON1");
        let mut bytes = program.eeprom.clone();
        bytes.resize(table.eeprom_bytes.max(1), u8::MAX);
        Self {
            control,
            address: ["EEADR", "EEADRH"].map(|name| table.find(name)),
            data: ["EEDATA EEDAT", "EEDATH"].map(|names| table.find(names)),
            choices: table.mask(control) & OTHER_MEMORY,
            flag: match table.find("PIR2") {
                Reg::NONE if part.series.clocking == Clocking::Like628 => {
                    table.find("PIR1").bits(0x80)
                }
                Reg::NONE => control.bits(0x10),
                flags => flags.bits(0x10),
            },
            key: [0; 2],
            bytes,
            due: NEVER,
        }
    }

    pub fn write_key(&mut self, value: u8) {
        self.key = [self.key[1], value];
    }

    /// Returns whether it has asked for what is not modelled.
    pub fn write_control(
        &mut self,
        value: u8,
        registers: &mut Registers,
        program: &Program,
        cycle: u64,
        clock: &Clock,
    ) -> bool {
        registers.write(self.control.bits(!(WR | RD)), value);
        let address = usize::from(registers.word(self.address));
        let (memory, place) = (value & self.choices, address % self.bytes.len());
        let is_unlocked = std::mem::take(&mut self.key) == KEY;
        if value & (WR | WREN) == WR | WREN && is_unlocked && self.due == NEVER {
            if memory != 0 {
                return true;
            }
            self.bytes[place] = registers[self.data[0]];
            registers[self.control] |= WR;
            self.due = clock.cycle_after(cycle, WRITE_TIME);
        }
        match memory {
            _ if value & RD == 0 => {}
            0 => registers[self.data[0]] = self.bytes[place],
            _ if memory & CONFIGURATION != 0 || program.core == Core::Pic18 => return true,
            _ => registers.set_word(self.data, *program.flash.get(address).unwrap_or(&0x3FFF)),
        }
        false
    }

    pub fn update(&mut self, registers: &mut Registers, cycle: u64) {
        if self.due <= cycle {
            self.due = NEVER;
            registers[self.control] &= !WR;
            registers.set(self.flag, true);
        }
    }
}
