//! What a firmware file holds.

use std::ops::Range;

use lcdscope_core::{Error, Rate, Result};

const ERASED: u8 = 0xFF;

// Where avr-gcc puts each memory in one address space.
const FLASH: Range<usize> = 0..0x8_0000;
const EEPROM: Range<usize> = 0x81_0000..0x82_0000;
const FUSES: Range<usize> = 0x82_0000..0x82_0010;
/// RAM, lock bits, the signature and simavr's own section.
const OTHER_MEMORIES: Range<usize> = 0x80_0000..0xA0_0000;

#[derive(Debug, Default)]
pub(crate) struct Firmware {
    /// Erased where the file says nothing.
    pub flash: Vec<u8>,
    pub eeprom: Vec<u8>,
    /// The low byte first.
    pub fuses: Vec<u8>,
    /// The part that the file names, in lower case.
    pub built_for: Option<String>,
    /// The clock that it states.
    pub clock: Option<Rate>,
    /// The whole file, if it is an ELF.
    pub elf: Vec<u8>,
}

impl Firmware {
    pub(super) fn place(&mut self, address: usize, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        let end = address.saturating_add(bytes.len());
        let is_within = |memory: Range<usize>| memory.start <= address && end <= memory.end;
        if is_within(FLASH) {
            write_at(&mut self.flash, address, bytes);
        } else if is_within(EEPROM) {
            write_at(&mut self.eeprom, address - EEPROM.start, bytes);
        } else if is_within(FUSES) {
            write_at(&mut self.fuses, address - FUSES.start, bytes);
        } else if !OTHER_MEMORIES.contains(&address) {
            let cause = format!("it has code at 0x{address:X}, where no AVR has memory");
            let way_out = "build it for an AVR; check other targets with an analyser";
            return Err(Error::unsupported(cause).help(way_out));
        }
        Ok(())
    }
}

fn write_at(memory: &mut Vec<u8>, start: usize, bytes: &[u8]) {
    let end = start + bytes.len();
    memory.resize(memory.len().max(end), ERASED);
    memory[start..end].copy_from_slice(bytes);
}
