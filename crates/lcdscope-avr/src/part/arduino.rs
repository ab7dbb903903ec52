//! Arduino boards, and their numbers for the pins.

use lcdscope_core::Rate;
use lcdscope_mcu::McuPin;

use super::catalogue::AvrPart;
use super::port::pin_list;

/// That of each of these boards.
pub(crate) const BOARD_CLOCK: Rate = Rate::from_khz(16_000);

#[derive(Debug)]
pub(crate) struct Arduino {
    /// What it can be called in place of its part.
    pub names: &'static [&'static str],
    /// The part on today's board, and then others that have the same pins.
    pub parts: &'static [&'static str],
    /// From pin 0.
    pins: &'static str,
    /// The number of A0.
    first_analogue: usize,
}

pub(crate) const BOARDS: &[Arduino] = &[
    Arduino {
        names: &["uno", "nano"],
        parts: &["atmega328p", "atmega168", "atmega8", "atmega328pb"],
        pins: "PD0-7,PB0-5,PC0-5",
        first_analogue: 14,
    },
    Arduino {
        names: &["mega"],
        parts: &["atmega2560", "atmega1280"],
        pins: "PE0-1,PE4-5,PG5,PE3,PH3-6,PB4-7,PJ1,PJ0,PH1,PH0,PD3,PD2,PD1,PD0,PA0-7,PC7,PC6,PC5,\
               PC4,PC3,PC2,PC1,PC0,PD7,PG2,PG1,PG0,PL7,PL6,PL5,PL4,PL3,PL2,PL1,PL0,PB3,PB2,PB1,\
               PB0,PF0-7,PK0-7",
        first_analogue: 54,
    },
    Arduino {
        names: &["leonardo"],
        parts: &["atmega32u4"],
        pins: "PD2-3,PD1,PD0,PD4,PC6,PD7,PE6,PB4-7,PD6,PC7,PB3,PB1-2,PB0,PF7,PF6,PF5,PF4,PF1,PF0",
        first_analogue: 18,
    },
];

impl Arduino {
    pub fn named(name: &str) -> Option<&'static Self> {
        BOARDS.iter().find(|board| board.names.contains(&name))
    }

    pub fn with(part: &AvrPart) -> Option<&'static Self> {
        BOARDS.iter().find(|board| board.parts.contains(&part.name))
    }

    /// In the order of their numbers.
    pub fn pins(&self) -> impl Iterator<Item = McuPin> {
        pin_list(self.pins)
    }

    /// Each pin as `12` and as `D12`, and the analogue ones also as `A0`.
    pub fn aliases(&self) -> Vec<(String, McuPin)> {
        let mut aliases = Vec::new();
        for (number, pin) in self.pins().enumerate() {
            aliases.extend([(number.to_string(), pin), (format!("D{number}"), pin)]);
            let analogue = number.checked_sub(self.first_analogue);
            aliases.extend(analogue.map(|number| (format!("A{number}"), pin)));
        }
        aliases
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::part::port::pin_name;

    #[test]
    fn each_board_numbers_its_own_pins() {
        for (board, number, pin) in [
            ("uno", "12", Some("PB4")),
            ("uno", "D2", Some("PD2")),
            ("uno", "20", None),
            ("nano", "A5", Some("PC5")),
            ("mega", "12", Some("PB6")),
            ("mega", "49", Some("PL0")),
            ("mega", "A15", Some("PK7")),
            ("leonardo", "A0", Some("PF7")),
        ] {
            let aliases = Arduino::named(board).unwrap().aliases();
            let found = aliases.iter().find(|(alias, _)| alias == number);
            assert_eq!(found.map(|&(_, pin)| pin_name(pin)).as_deref(), pin);
        }
    }
}
