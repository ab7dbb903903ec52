//! What a file's fuses say, read by the part's own table. A fuse is programmed when its bit is 0.

use lcdscope_core::{Rate, Span};

use super::catalogue::AvrPart;
use super::table::{hex, masks};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Oscillator {
    /// If it is inside the chip.
    pub rate: Option<Rate>,
    /// It takes two pins.
    pub is_crystal: bool,
    pub reset_delay: Span,
    /// What it takes to start again after a sleep that stopped it.
    pub start_cycles: u64,
}

#[derive(Debug, Clone)]
pub(crate) struct Fuses {
    part: &'static AvrPart,
    /// The low byte first. A file may have none, or only the first few.
    bytes: Vec<u8>,
}

impl Fuses {
    pub fn new(part: &'static AvrPart, bytes: Vec<u8>) -> Self {
        Self { part, bytes }
    }

    /// The bits of the field `name`, where they stand in their byte. `None` if the part or the file
    /// lacks them.
    fn bits(&self, name: &str) -> Option<(u8, u8)> {
        if self.bytes.is_empty() {
            return None;
        }
        self.part.table.lines("fuse").find_map(|line| {
            let (_, mask) = masks(line).find(|&(field, _)| field == name)?;
            let byte = self.bytes.get(hex(line.split(' ').next()?) as usize)?;
            Some((byte & mask, mask))
        })
    }

    pub fn is_programmed(&self, name: &str) -> Option<bool> {
        Some(self.bits(name)?.0 == 0)
    }

    /// `None` also for a value that the datasheet reserves.
    pub fn oscillator(&self) -> Option<Oscillator> {
        let (chosen, _) = self.bits("SUT_CKSEL")?;
        self.part.table.lines("oscillator").find_map(|line| {
            let [value, kind, hertz, microseconds, cycles] = *Vec::from_iter(line.split(' '))
            else {
                return None;
            };
            let oscillator = Oscillator {
                rate: Rate::try_from(hertz.parse::<u64>().ok()?).ok(),
                is_crystal: kind == "crystal",
                reset_delay: Span::from_us(microseconds.parse().ok()?),
                start_cycles: cycles.parse().ok()?,
            };
            (hex(value) == u32::from(chosen)).then_some(oscillator)
        })
    }

    /// The processor's clock at reset, if the oscillator is the chip's own.
    pub fn clock(&self) -> Option<Rate> {
        let is_divided = self.is_programmed("CKDIV8") == Some(true);
        let divisor = if is_divided { 8 } else { 1 };
        Rate::try_from(self.oscillator()?.rate?.hz() / divisor).ok()
    }

    /// The word at which the boot loader's section begins.
    pub fn boot_start(&self) -> Option<u32> {
        let (bits, mask) = self.bits("BOOTSZ")?;
        let flash_words = self.part.core().flash_words;
        // The largest section is an eighth of the flash, but from 1 to 4 Ki words.
        let largest = (flash_words / 8).clamp(1 << 10, 4 << 10);
        flash_words.checked_sub(largest >> (bits >> mask.trailing_zeros()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(part: &str, bytes: &[u8]) -> Fuses {
        Fuses::new(AvrPart::named(part).unwrap(), bytes.to_vec())
    }

    #[test]
    fn one_value_means_another_clock_on_each_part() {
        for (part, low, khz, delay_us) in [
            ("atmega32", 0xE1, Some(1_000), 64_000),
            ("attiny85", 0xE1, Some(16_000), 64_000),
            ("attiny85", 0xD1, Some(16_000), 4_000),
            ("attiny85", 0xE4, Some(128), 64_000),
            ("attiny2313", 0xE4, Some(8_000), 65_000),
            ("attiny13", 0x6A, Some(1_200), 64_000),
            ("atmega328p", 0x62, Some(1_000), 65_000),
            ("atmega328p", 0xC2, Some(8_000), 0),
            ("atmega328p", 0xFF, None, 65_000),
            ("atmega16", 0xEE, None, 0),
        ] {
            let fuses = read(part, &[low]);
            assert_eq!(fuses.clock(), khz.map(Rate::from_khz), "{part} {low:X}");
            let delay = fuses.oscillator().unwrap().reset_delay;
            assert_eq!(delay, Span::from_us(delay_us), "{part} {low:X}");
        }
    }

    #[test]
    fn a_fuse_is_known_only_if_the_file_has_its_byte() {
        let jtag = |bytes: &[u8]| read("atmega32", bytes).is_programmed("JTAGEN");
        assert_eq!(jtag(&[0xE1, 0x99]), Some(true));
        assert_eq!(jtag(&[0xE1, 0xD9]), Some(false));
        assert_eq!(jtag(&[0xE1]), None);
    }

    #[test]
    fn boot_sections_begin_where_the_datasheets_say() {
        assert_eq!(read("atmega328p", &[0xFF, 0xDE]).boot_start(), Some(0x3F00));
        assert_eq!(read("atmega8", &[0xFF, 0xD8]).boot_start(), Some(0xC00));
        assert_eq!(
            read("atmega2560", &[0xFF, 0xD8]).boot_start(),
            Some(0x1F000)
        );
    }
}
