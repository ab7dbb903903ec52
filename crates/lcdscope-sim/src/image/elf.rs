//! An ELF's segments, and its small sections.

use lcdscope_core::{Error, Result};
use lcdscope_mcu::Image;
use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, FileHeader, ProgramHeader};
use object::{LittleEndian, Object, ObjectSection};

pub(crate) const MAGIC: &[u8] = b"\x7FELF";
/// What follows that in a 32-bit little-endian file, which is all that a microcontroller here has.
const USUAL_KIND: &[u8] = &[1, 1];
const BIG_ENDIAN: u8 = 2;
/// Where `e_machine` lies in an ELF of either width.
const MACHINE_OFFSET: usize = 18;
/// A linked program has a few dozen.
const MOST_SECTIONS: usize = 256;
const LARGEST_NOTE_BYTES: usize = 4 << 10;

/// XC8 counts a program's addresses in words of two bytes, but on the PIC18, which it marks in the
/// top bit of the header's OS/ABI byte.
fn address_bytes(image: &Image, file: &[u8]) -> u32 {
    const PIC: u16 = 204;
    const ABI_OFFSET: usize = 7;

    1 + u32::from(image.machine == Some(PIC) && file[ABI_OFFSET] < 0x80)
}

pub(super) fn read(bytes: &[u8]) -> Result<Image> {
    let machine = bytes.get(MACHINE_OFFSET..).and_then(<[u8]>::first_chunk);
    let machine = *machine.ok_or_else(|| Error::cut_short("its header"))?;
    let kind = &bytes[MAGIC.len()..][..USUAL_KIND.len()];
    let mut image = Image {
        machine: Some(match kind[1] {
            BIG_ENDIAN => u16::from_be_bytes(machine),
            _ => u16::from_le_bytes(machine),
        }),
        ..Image::default()
    };
    if kind != USUAL_KIND {
        return Ok(image);
    }
    let elf = ElfFile32::<LittleEndian>::parse(bytes).map_err(Error::corrupt)?;
    let segments = elf.elf_header().program_headers(LittleEndian, bytes);
    let mut loaded_bytes = 0;
    for segment in segments.map_err(Error::corrupt)? {
        if segment.p_type(LittleEndian) != PT_LOAD {
            continue;
        }
        let data = segment.data(LittleEndian, bytes);
        let data = data.map_err(|_| Error::cut_short("a segment"))?;
        loaded_bytes += data.len();
        if loaded_bytes > 2 * bytes.len() {
            return Err(Error::corrupt("its segments hold more than the file does"));
        }
        let address = segment.p_paddr(LittleEndian);
        image.place(address.saturating_mul(address_bytes(&image, bytes)), data);
    }
    for section in elf.sections().take(MOST_SECTIONS) {
        if matches!(section.name(), Ok(".data" | ".bss" | ".noinit")) && section.size() > 0 {
            image
                .variables
                .push(section.address()..section.address() + section.size());
        }
        if let (Ok(name), Ok(data)) = (section.name(), section.data())
            && name.len() + data.len() <= LARGEST_NOTE_BYTES
        {
            image.sections.insert(name.to_owned(), data.to_vec());
        }
    }
    Ok(image)
}
