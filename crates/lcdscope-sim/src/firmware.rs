//! Loads an ELF or an Intel HEX file. simavr's own loader would take its settings from the file, and trusts it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use ihex::Record;
use lcdscope_capture::{Error, Result, text};
use object::elf::{EM_AVR, PT_LOAD};
use object::read::elf::{ElfFile32, FileHeader, ProgramHeader};
use object::{LittleEndian, Object, ObjectSection};

const MOST_FILE_BYTES: u64 = 32 << 20;
/// Where avr-gcc puts each memory in one address space.
const MOST_FLASH_BYTES: usize = 0x8_0000;
const OTHER_MEMORIES: usize = 0x80_0000;
const EEPROM: std::ops::Range<usize> = 0x81_0000..0x82_0000;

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
        if File::open(path)?.take(MOST_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_FILE_BYTES {
            return Err(Error::over_limit(
                "the size of a firmware file",
                format_args!("{} MiB", MOST_FILE_BYTES >> 20),
            )
            .help("strip it, or give its HEX"));
        }
        let firmware = if bytes.starts_with(b"\x7FELF") { Self::from_elf(&bytes)? } else { Self::from_hex(&bytes)? };
        if firmware.flash.is_empty() {
            return Err(Error::new("the file holds no program")
                .help("give the linked firmware, not an object file or an EEPROM image"));
        }
        Ok(firmware)
    }

    fn place(&mut self, address: usize, bytes: &[u8]) -> Result<()> {
        let end = address.saturating_add(bytes.len());
        let (memory, start) = match address {
            _ if bytes.is_empty() => return Ok(()),
            _ if end <= MOST_FLASH_BYTES => (&mut self.flash, address),
            _ if EEPROM.contains(&address) && end <= EEPROM.end => (&mut self.eeprom, address - EEPROM.start),
            // Fuses, lock bits and the signature.
            _ if (OTHER_MEMORIES..OTHER_MEMORIES + 0x10_0000).contains(&address) => return Ok(()),
            _ => {
                return Err(Error::new(format!("it has code at 0x{address:X}, where no AVR has memory"))
                    .help("build it for an AVR; check other targets with an analyser"));
            }
        };
        memory.resize(memory.len().max(start + bytes.len()), 0xFF);
        memory[start..start + bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    fn from_elf(bytes: &[u8]) -> Result<Self> {
        if bytes.get(18..20).is_some_and(|machine| machine != EM_AVR.0.to_le_bytes()) {
            return Err(Error::new("this ELF is not for an AVR")
                .help("the simulator runs AVR firmware; check other targets with an analyser"));
        }
        let elf = ElfFile32::<LittleEndian>::parse(bytes).map_err(Error::corrupt)?;
        let mut firmware = Self::default();
        let segments = elf.elf_header().program_headers(LittleEndian, bytes).map_err(Error::corrupt)?;
        for segment in segments.iter().filter(|segment| segment.p_type(LittleEndian) == PT_LOAD).take(64) {
            let data = segment.data(LittleEndian, bytes).map_err(|_| Error::cut_short("a segment"))?;
            firmware.place(segment.p_paddr(LittleEndian) as usize, data)?;
        }
        let note = elf.section_by_name(".note.gnu.avr.deviceinfo").and_then(|section| section.data().ok());
        let name = note.and_then(|note| note.rsplit(|&byte| byte == 0).find(|word| !word.is_empty()));
        firmware.built_for = name.filter(|name| name.starts_with(b"at")).map(|name| text::decode(name).into_owned());
        Ok(firmware)
    }

    fn from_hex(bytes: &[u8]) -> Result<Self> {
        let text = text::read(bytes).unwrap_or_default();
        if !text.trim_start().starts_with(':') {
            let cause =
                if bytes.is_empty() { "the file is empty" } else { "this is neither an ELF nor an Intel HEX file" };
            return Err(Error::new(cause).help("give the compiled firmware; a capture goes to `lcdscope check`"));
        }
        let (mut firmware, mut base) = (Self::default(), 0);
        for (line, number) in
            text.replace("\r\n", "\n").split(['\n', '\r']).map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty())
        {
            match Record::from_record_string(line).map_err(|error| Error::corrupt(error).at_line(number))? {
                Record::Data { offset, value } => {
                    firmware.place(base + usize::from(offset), &value).map_err(|error| error.at_line(number))?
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
