//! An ELF's program, and what it says of its part and its clock.

use std::ops::Range;

use lcdscope_capture::text;
use lcdscope_core::{Error, Rate, Result};
use object::elf::{EM_AVR, PT_LOAD};
use object::read::elf::{ElfFile32, FileHeader, ProgramHeader};
use object::{LittleEndian, Object, ObjectSection};

use super::image::Firmware;

/// A linked program has a handful. Each may be as large as the flash.
const MOST_SEGMENTS: usize = 64;
/// Where `e_machine` lies in an ELF of either width.
const MACHINE: Range<usize> = 18..20;

// The tags of simavr's `.mmcu` section.
const NAME_TAG: u8 = 1;
const FREQUENCY_TAG: u8 = 2;

type Elf<'a> = ElfFile32<'a, LittleEndian>;

pub(super) fn read(bytes: Vec<u8>) -> Result<Firmware> {
    let machine = bytes.get(MACHINE);
    if machine.is_some_and(|machine| machine != EM_AVR.0.to_le_bytes()) {
        return Err(Error::unsupported("this ELF is not for an AVR")
            .help("the simulator runs AVR firmware; check other targets with an analyser"));
    }
    let elf = Elf::parse(&*bytes).map_err(Error::corrupt)?;
    let mut firmware = Firmware {
        built_for: noted_part(&elf).or_else(|| part_name(tagged(&elf, NAME_TAG)?)),
        clock: tagged(&elf, FREQUENCY_TAG).and_then(frequency),
        ..Firmware::default()
    };
    let segments = elf.elf_header().program_headers(LittleEndian, &*bytes);
    let loaded = segments
        .map_err(Error::corrupt)?
        .iter()
        .filter(|segment| segment.p_type(LittleEndian) == PT_LOAD);
    for segment in loaded.take(MOST_SEGMENTS) {
        let data = segment
            .data(LittleEndian, &*bytes)
            .map_err(|_| Error::cut_short("a segment"))?;
        firmware.place(segment.p_paddr(LittleEndian) as usize, data)?;
    }
    Ok(Firmware {
        elf: bytes,
        ..firmware
    })
}

fn section<'a>(elf: &Elf<'a>, name: &str) -> Option<&'a [u8]> {
    elf.section_by_name(name)?.data().ok()
}

/// avr-libc's start-up code leaves a note whose last string names the part.
fn noted_part(elf: &Elf<'_>) -> Option<String> {
    let note = section(elf, ".note.gnu.avr.deviceinfo")?;
    let mut strings = note.rsplit(|&byte| byte == 0);
    part_name(strings.find(|word| !word.is_empty())?)
}

fn part_name(bytes: &[u8]) -> Option<String> {
    let before_padding = bytes.split(|&byte| byte == 0).next()?;
    let name = text::decode(before_padding).to_lowercase();
    name.starts_with("at").then_some(name)
}

/// Each entry of `.mmcu` is a tag, a length and that many bytes.
fn tagged<'a>(elf: &Elf<'a>, wanted: u8) -> Option<&'a [u8]> {
    let mut rest = section(elf, ".mmcu")?;
    loop {
        let (&[tag, length], after_length) = rest.split_first_chunk()?;
        let (value, after_value) = after_length.split_at_checked(length.into())?;
        if tag == wanted {
            return Some(value);
        }
        rest = after_value;
    }
}

fn frequency(bytes: &[u8]) -> Option<Rate> {
    let hz = u32::from_le_bytes(bytes.try_into().ok()?);
    Rate::try_from(u64::from(hz)).ok()
}
