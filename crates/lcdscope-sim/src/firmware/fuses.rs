//! What the fuses say of the clock, the reset delay and JTAG.

use lcdscope_core::{Rate, Span};

use crate::part::family::{Family, Generation};

pub(crate) const LONG_DELAY: Span = Span::from_ms(65);
const SHORT_DELAY: Span = Span::from_us(4_100);
const NO_DELAY: Span = Span::ZERO;

// A fuse is programmed when its bit is 0.
const CKDIV8: u8 = 0x80;
const JTAGEN: u8 = 0x40;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Oscillator {
    Internal(Rate),
    /// A clock, or a resistor and a capacitor.
    External,
    WatchCrystal,
    Crystal,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fuses {
    pub oscillator: Oscillator,
    pub divides_by_eight: bool,
    pub reset_delay: Span,
    /// `None` if the file lacks that byte.
    pub enables_jtag: Option<bool>,
}

impl Fuses {
    /// `None` if there are none, or if this family's are laid out otherwise.
    pub fn read(bytes: &[u8], family: &Family) -> Option<Self> {
        let low = *bytes.first().filter(|_| family.has_usual_fuses)?;
        let select = low & 0x0F;
        let start_up = usize::from(low >> 4 & 3);
        let oscillator = oscillator(select, family.generation);
        let delays = match (oscillator, family.generation) {
            (Oscillator::Crystal, _) if select & 1 == 0 => {
                [SHORT_DELAY, LONG_DELAY, NO_DELAY, SHORT_DELAY]
            }
            (Oscillator::Crystal, _) => [LONG_DELAY, NO_DELAY, SHORT_DELAY, LONG_DELAY],
            (Oscillator::WatchCrystal, Generation::Classic) => {
                [SHORT_DELAY, LONG_DELAY, LONG_DELAY, LONG_DELAY]
            }
            _ => [NO_DELAY, SHORT_DELAY, LONG_DELAY, SHORT_DELAY],
        };
        Some(Self {
            oscillator,
            divides_by_eight: family.generation == Generation::Modern && low & CKDIV8 == 0,
            reset_delay: delays[start_up],
            enables_jtag: bytes.get(1).map(|high| high & JTAGEN == 0),
        })
    }
}

/// By CKSEL.
fn oscillator(select: u8, generation: Generation) -> Oscillator {
    let internal = |khz| Oscillator::Internal(Rate::from_khz(khz));
    match (generation, select) {
        (Generation::Classic, 1..=4) => internal(1_000 << (select - 1)),
        (Generation::Classic, 0 | 5..=8) | (Generation::Modern, 0 | 1) => Oscillator::External,
        (Generation::Classic, 9) | (Generation::Modern, 4 | 5) => Oscillator::WatchCrystal,
        (Generation::Modern, 2) => internal(8_000),
        (Generation::Modern, 3) => internal(128),
        _ => Oscillator::Crystal,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::part::Part;

    fn read(part: &str, bytes: &[u8]) -> Fuses {
        Fuses::read(bytes, Part::named(part).unwrap().family).unwrap()
    }

    #[test]
    fn factory_and_arduino_fuses_wait_65_ms() {
        let internal = |khz| Oscillator::Internal(Rate::from_khz(khz));
        for (fuses, oscillator, divides) in [
            (read("atmega32", &[0xE1, 0x99]), internal(1_000), false),
            (read("atmega328p", &[0x62, 0xD9]), internal(8_000), true),
            (
                read("atmega328p", &[0xFF, 0xDE]),
                Oscillator::Crystal,
                false,
            ),
        ] {
            assert_eq!(fuses.oscillator, oscillator);
            assert_eq!(fuses.divides_by_eight, divides);
            assert_eq!(fuses.reset_delay, LONG_DELAY);
        }
    }

    #[test]
    fn quick_fuses_wait_less_and_jtag_follows_its_fuse() {
        assert_eq!(read("atmega328p", &[0xC2]).reset_delay, NO_DELAY);
        assert_eq!(read("atmega16", &[0xEF]).reset_delay, SHORT_DELAY);
        assert_eq!(read("atmega16", &[0xEE]).reset_delay, NO_DELAY);
        assert_eq!(read("atmega32", &[0xE1, 0x99]).enables_jtag, Some(true));
        assert_eq!(read("atmega32", &[0xE1, 0xD9]).enables_jtag, Some(false));
    }
}
