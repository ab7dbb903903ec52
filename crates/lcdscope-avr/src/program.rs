//! An AVR's memories, and what its file says of its part and its clock.

use std::ops::Range;

use lcdscope_core::{Error, Rate, Result};
use lcdscope_mcu::Image;

// Where avr-gcc puts each memory in one address space.
const FLASH: Range<u64> = 0..0x8_0000;
const RAM_START: u64 = 0x80_0000;
const EEPROM: Range<u64> = 0x81_0000..0x82_0000;
const FUSES: Range<u64> = 0x82_0000..0x82_0010;
/// Those two, the RAM, the lock bits, the signature and the section `.mmcu`.
const OTHER_MEMORIES: Range<u64> = 0x80_0000..0xA0_0000;

// The tags of `.mmcu`, a section in which firmware can describe itself to a simulator.
const NAME_TAG: u8 = 1;
const FREQUENCY_TAG: u8 = 2;

pub(crate) struct Program {
    /// Erased where the file says nothing.
    pub flash: Vec<u8>,
    pub eeprom: Vec<u8>,
    /// The low byte first.
    pub fuses: Vec<u8>,
    /// The address after the last static variable, if the file shows it.
    pub variables_end: Option<u16>,
    /// The part that the file names, in lower case.
    pub built_for: Option<String>,
    /// The clock that it states.
    pub clock: Option<Rate>,
}

impl Program {
    pub fn of(image: &Image) -> Result<Self> {
        let spans = image.segments.iter().map(|segment| segment.span());
        let mut strays =
            spans.filter(|it| it.end > FLASH.end && !OTHER_MEMORIES.contains(&it.start));
        if let Some(stray) = strays.next() {
            let address = stray.start.max(FLASH.end);
            let cause = format!("it has code at 0x{address:X}, where no AVR has memory");
            let way_out = "build it for an AVR; check other targets with an analyser";
            return Err(Error::unsupported(cause).help(way_out));
        }
        if !image.has_bytes_in(FLASH) {
            return Err(Error::missing("the file holds no program")
                .help("give the linked firmware, not an object file or an EEPROM image"));
        }
        let ends = image
            .variables
            .iter()
            .filter_map(|it| it.end.checked_sub(RAM_START));
        Ok(Self {
            flash: image.memory(FLASH),
            eeprom: image.memory(EEPROM),
            fuses: image.memory(FUSES),
            variables_end: ends.filter_map(|end| end.try_into().ok()).max(),
            built_for: noted_part(image).or_else(|| part_name(tagged(image, NAME_TAG)?)),
            clock: tagged(image, FREQUENCY_TAG).and_then(frequency),
        })
    }
}

/// avr-libc's start-up code leaves a note whose last string names the part.
fn noted_part(image: &Image) -> Option<String> {
    let note = image.sections.get(".note.gnu.avr.deviceinfo")?;
    let mut strings = note.rsplit(|&byte| byte == 0);
    part_name(strings.find(|word| !word.is_empty())?)
}

fn part_name(bytes: &[u8]) -> Option<String> {
    let before_padding = bytes.split(|&byte| byte == 0).next()?;
    let name = String::from_utf8_lossy(before_padding).to_lowercase();
    (name.starts_with("at") || name.starts_with("avr")).then_some(name)
}

/// Each entry of `.mmcu` is a tag, a length and that many bytes.
fn tagged(image: &Image, wanted: u8) -> Option<&[u8]> {
    let mut rest = &image.sections.get(".mmcu")?[..];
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
