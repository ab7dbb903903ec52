//! Loads an ELF or an Intel HEX file. simavr's own loader would take its settings from the file,
//! and trusts it.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use ihex::Record;
use lcdscope_capture::text;
use lcdscope_core::{Action, Error, Result, prose};
use object::elf::{EM_AVR, PT_LOAD};
use object::read::elf::{ElfFile32, FileHeader, ProgramHeader};
use object::{LittleEndian, Object, ObjectSection};

const MOST_FILE_BYTES: u64 = 32 << 20;
/// A linked program has a handful. Each may be as large as the flash.
const MOST_SEGMENTS: usize = 64;
/// Where `e_machine` lies in an ELF of either width.
const ELF_MACHINE: Range<usize> = 18..20;
const ERASED: u8 = 0xFF;

// Where avr-gcc puts each memory in one address space.
const FLASH: Range<usize> = 0..0x8_0000;
const EEPROM: Range<usize> = 0x81_0000..0x82_0000;
/// RAM, fuses, lock bits and the signature.
const OTHER_MEMORIES: Range<usize> = 0x80_0000..0x90_0000;

#[derive(Debug, Default)]
pub(crate) struct Firmware {
    /// Erased where the file says nothing.
    pub flash: Vec<u8>,
    pub eeprom: Vec<u8>,
    /// The MCU that the linker noted.
    pub built_for: Option<String>,
}

impl Firmware {
    pub fn load(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)?
            .take(MOST_FILE_BYTES + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MOST_FILE_BYTES {
            let error = Error::over_size_limit("the size of a firmware file", MOST_FILE_BYTES);
            return Err(error.help("strip it, or give its HEX"));
        }
        let firmware = if bytes.starts_with(b"\x7FELF") {
            Self::from_elf(&bytes)?
        } else {
            Self::from_hex(&bytes)?
        };
        if firmware.flash.is_empty() {
            return Err(Error::missing("the file holds no program")
                .help("give the linked firmware, not an object file or an EEPROM image"));
        }
        Ok(firmware)
    }

    fn place(&mut self, address: usize, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        let end = address.saturating_add(bytes.len());
        let is_within = |memory: Range<usize>| memory.start <= address && end <= memory.end;
        if is_within(FLASH) {
            write_at(&mut self.flash, address, bytes);
        } else if is_within(EEPROM) {
            write_at(&mut self.eeprom, address - EEPROM.start, bytes);
        } else if !OTHER_MEMORIES.contains(&address) {
            let cause = format!("it has code at 0x{address:X}, where no AVR has memory");
            let way_out = "build it for an AVR; check other targets with an analyser";
            return Err(Error::unsupported(cause).help(way_out));
        }
        Ok(())
    }

    fn from_elf(bytes: &[u8]) -> Result<Self> {
        if bytes
            .get(ELF_MACHINE)
            .is_some_and(|machine| machine != EM_AVR.0.to_le_bytes())
        {
            return Err(Error::unsupported("this ELF is not for an AVR")
                .help("the simulator runs AVR firmware; check other targets with an analyser"));
        }
        let elf = ElfFile32::<LittleEndian>::parse(bytes).map_err(Error::corrupt)?;
        let mut firmware = Self {
            built_for: noted_mcu(&elf),
            ..Self::default()
        };
        let segments = elf
            .elf_header()
            .program_headers(LittleEndian, bytes)
            .map_err(Error::corrupt)?;
        let loaded = segments
            .iter()
            .filter(|segment| segment.p_type(LittleEndian) == PT_LOAD);
        for segment in loaded.take(MOST_SEGMENTS) {
            let data = segment
                .data(LittleEndian, bytes)
                .map_err(|_| Error::cut_short("a segment"))?;
            firmware.place(segment.p_paddr(LittleEndian) as usize, data)?;
        }
        Ok(firmware)
    }

    fn from_hex(bytes: &[u8]) -> Result<Self> {
        let text = text::read(bytes).unwrap_or_default().replace("\r\n", "\n");
        if !text.trim_start().starts_with(':') {
            let cause = if bytes.is_empty() {
                "the file is empty"
            } else {
                "this is neither an ELF nor an Intel HEX file"
            };
            let way_out = prose![
                "give the compiled firmware; a capture goes to ",
                Action::Check
            ];
            return Err(Error::unsupported(cause).help(way_out));
        }
        let mut firmware = Self::default();
        let mut base = 0;
        for (line, number) in text.split(['\n', '\r']).map(str::trim).zip(1..) {
            if line.is_empty() {
                continue;
            }
            let at_line = |error: Error| error.at_line(number);
            match Record::from_record_string(line)
                .map_err(Error::corrupt)
                .map_err(at_line)?
            {
                Record::Data { offset, value } => {
                    let address = base + usize::from(offset);
                    firmware.place(address, &value).map_err(at_line)?;
                }
                Record::ExtendedSegmentAddress(segment) => base = usize::from(segment) << 4,
                Record::ExtendedLinearAddress(upper) => base = usize::from(upper) << 16,
                Record::EndOfFile => return Ok(firmware),
                Record::StartSegmentAddress { .. } | Record::StartLinearAddress(_) => {}
            }
        }
        Err(Error::cut_short("its records"))
    }
}

fn write_at(memory: &mut Vec<u8>, start: usize, bytes: &[u8]) {
    let end = start + bytes.len();
    memory.resize(memory.len().max(end), ERASED);
    memory[start..end].copy_from_slice(bytes);
}

/// avr-libc's start-up code leaves a note whose last string names the part.
fn noted_mcu(elf: &ElfFile32<'_, LittleEndian>) -> Option<String> {
    let note = elf
        .section_by_name(".note.gnu.avr.deviceinfo")?
        .data()
        .ok()?;
    let name = note
        .rsplit(|&byte| byte == 0)
        .find(|word| !word.is_empty())?;
    name.starts_with(b"at")
        .then(|| text::decode(name).into_owned())
}
