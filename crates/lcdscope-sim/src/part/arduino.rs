//! Arduino boards, and their numbers for the pins.

use super::Part;
use super::pin::PortPin;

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
        pins: "PD0 PD1 PD2 PD3 PD4 PD5 PD6 PD7 PB0 PB1 PB2 PB3 PB4 PB5 PC0 PC1 PC2 PC3 PC4 PC5",
        first_analogue: 14,
    },
    Arduino {
        names: &["mega"],
        parts: &["atmega2560", "atmega1280"],
        pins: "PE0 PE1 PE4 PE5 PG5 PE3 PH3 PH4 PH5 PH6 PB4 PB5 PB6 PB7 PJ1 PJ0 PH1 PH0 PD3 PD2 \
               PD1 PD0 PA0 PA1 PA2 PA3 PA4 PA5 PA6 PA7 PC7 PC6 PC5 PC4 PC3 PC2 PC1 PC0 PD7 PG2 \
               PG1 PG0 PL7 PL6 PL5 PL4 PL3 PL2 PL1 PL0 PB3 PB2 PB1 PB0 PF0 PF1 PF2 PF3 PF4 PF5 \
               PF6 PF7 PK0 PK1 PK2 PK3 PK4 PK5 PK6 PK7",
        first_analogue: 54,
    },
    Arduino {
        names: &["leonardo"],
        parts: &["atmega32u4"],
        pins: "PD2 PD3 PD1 PD0 PD4 PC6 PD7 PE6 PB4 PB5 PB6 PB7 PD6 PC7 PB3 PB1 PB2 PB0 PF7 PF6 \
               PF5 PF4 PF1 PF0",
        first_analogue: 18,
    },
];

impl Arduino {
    pub fn named(name: &str) -> Option<&'static Self> {
        BOARDS.iter().find(|board| board.names.contains(&name))
    }

    pub fn with(part: &Part) -> Option<&'static Self> {
        BOARDS.iter().find(|board| board.parts.contains(&part.name))
    }

    /// In the order of their numbers.
    pub fn pins(&self) -> impl Iterator<Item = PortPin> {
        self.pins.split(' ').filter_map(PortPin::parse)
    }

    /// `12`, `D12` or `A0`.
    pub fn pin(&self, name: &str) -> Option<PortPin> {
        let number: usize = match name.strip_prefix(['A', 'a']) {
            Some(analogue) => self.first_analogue + usize::from(analogue.parse::<u8>().ok()?),
            None => name.strip_prefix(['D', 'd']).unwrap_or(name).parse().ok()?,
        };
        self.pins().nth(number)
    }
}

/// A pin of `part`, by its port and bit or by its number on the Arduino that has that part.
pub(crate) fn pin_named(part: &Part, name: &str) -> Option<PortPin> {
    PortPin::parse(name).or_else(|| Arduino::with(part)?.pin(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_board_numbers_its_own_pins() {
        for (board, number, pin) in [
            ("uno", "12", "PB4"),
            ("uno", "D2", "PD2"),
            ("nano", "a5", "PC5"),
            ("mega", "12", "PB6"),
            ("mega", "49", "PL0"),
            ("mega", "A15", "PK7"),
            ("leonardo", "A0", "PF7"),
        ] {
            let found = Arduino::named(board).unwrap().pin(number);
            assert_eq!(found.unwrap().to_string(), pin);
        }
        assert!(Arduino::named("uno").unwrap().pin("20").is_none());
    }
}
