//! A PIC's memories, as its file has them. A HEX gives each word of a PIC16 two bytes' addresses.

use std::ops::Range;

use lcdscope_mcu::{Confidence, Image};

use crate::part::config::{Config, WORDS};
use crate::part::series::{Core, Series};

/// An ELF's `e_machine`.
const MACHINE: u16 = 204;
const WORD_BITS: u16 = 0x3FFF;
/// So few words of 14 bits show nothing.
const FEWEST_WORDS: usize = 8;

/// Where a file has each memory of a core.
struct Places {
    flash: Range<u64>,
    config: Range<u64>,
    eeprom: Range<u64>,
    /// The bytes that a word of configuration or a byte of EEPROM takes.
    stride: usize,
}

fn places(core: Core) -> Places {
    let (flash_end, eeprom, stride) = match core {
        Core::MidRange => (0x4000, 0x4200, 2),
        Core::Enhanced => (0x1_0000, 0x1_E000, 2),
        Core::Pic18 => (0x20_0000, 0xF0_0000, 1),
    };
    let config = u64::from(core.config_address()) * stride;
    Places {
        flash: 0..flash_end,
        config: config..config + WORDS as u64 * stride,
        eeprom: eeprom..eeprom + 0x400,
        stride: stride as usize,
    }
}

/// A file, as it reads for one core.
pub(crate) struct Program {
    pub core: Core,
    /// Erased where the file says nothing.
    pub flash: Vec<u16>,
    pub eeprom: Vec<u8>,
    /// Those that the file has.
    pub config: [Option<u16>; WORDS],
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u16> {
    let word = |pair: &[u8]| u16::from_le_bytes([pair[0], *pair.get(1).unwrap_or(&u8::MAX)]);
    bytes.chunks(2).map(word)
}

impl Program {
    pub fn of(image: &Image, core: Core) -> Self {
        let places = places(core);
        let bits = if core == Core::Pic18 {
            u16::MAX
        } else {
            WORD_BITS
        };
        let word_at = |index: usize| {
            let start = places.config.start + (index * places.stride) as u64;
            let word = words(&image.memory(start..start + places.stride as u64)).next()?;
            Some(word & if core == Core::Pic18 { 0xFF } else { bits })
        };
        let eeprom = image.memory(places.eeprom.clone()).into_iter();
        Self {
            core,
            flash: Vec::from_iter(words(&image.memory(places.flash.clone())).map(|it| it & bits)),
            eeprom: eeprom.step_by(places.stride).collect(),
            config: std::array::from_fn(word_at),
        }
    }

    /// What a part of `series` runs with.
    pub fn config_on(&self, series: &Series) -> Config {
        let is_stated = self.config.iter().any(Option::is_some);
        let others = if is_stated {
            series.erased
        } else {
            series.usual
        };
        let word = |index: usize| self.config[index].or(others.get(index).copied());
        Config {
            words: std::array::from_fn(|index| word(index).unwrap_or(u16::MAX)),
            is_stated,
        }
    }
}

/// The cores that `image` may be for, and how sure it is that it is for a PIC at all.
pub(crate) fn cores(image: &Image) -> (&'static [Core], Confidence) {
    let is_configured = |core| image.has_bytes_in(places(core).config);
    let opening = image.memory(places(Core::MidRange).flash);
    let written = Vec::from_iter(words(&opening).filter(|&word| word != u16::MAX));
    let is_narrow = written.iter().all(|word| word & !WORD_BITS == 0);
    let has_old_config = is_configured(Core::MidRange) && !image.has_bytes_in(0x4014..0x4200);
    // `goto`, after the `nop` that some compilers put first.
    let opens_with_goto = matches!(
        opening[..],
        [_, 0xEF, _, 0xF0, ..] | [0, 0, _, 0xEF, _, 0xF0, ..]
    );
    let (cores, by_signs): (&[Core], _) = match is_narrow {
        _ if is_configured(Core::Pic18) => (&[Core::Pic18], Confidence::Sure),
        true if written.is_empty() => (&[], Confidence::None),
        true if is_configured(Core::Enhanced) => (&[Core::Enhanced], Confidence::Sure),
        true if has_old_config => (&[Core::MidRange], Confidence::Sure),
        true if written.len() >= FEWEST_WORDS => {
            (&[Core::MidRange, Core::Enhanced], Confidence::Strong)
        }
        true => (&[Core::MidRange, Core::Enhanced], Confidence::Possible),
        false if opens_with_goto || sets_directions(&written) => {
            (&[Core::Pic18], Confidence::Likely)
        }
        false => (&[Core::Pic18], Confidence::Possible),
    };
    match (image.machine, image.uf2_family) {
        (Some(MACHINE), _) => (cores, Confidence::Sure),
        (None, None) => (cores, by_signs),
        _ => (cores, Confidence::None),
    }
}

/// Whether the first words read as a PIC18's `clrf` or `movwf` of a TRIS register.
fn sets_directions(words: &[u16]) -> bool {
    const OPENING_WORDS: usize = 32;

    let mut opening = words.iter().take(OPENING_WORDS);
    opening.any(|word| matches!(word, 0x6A92..=0x6A96 | 0x6E92..=0x6E96))
}
