//! An AVR's ports, and how their pins are numbered: eight to a port, from PA0.

use lcdscope_mcu::{McuPin, PinSet};

const PINS_PER_PORT: u8 = 8;

/// A is 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Port(u8);

impl Port {
    pub fn named(letter: char) -> Option<Self> {
        let is_port = ('A'..='L').contains(&letter);
        is_port.then(|| Self(letter as u8 - b'A'))
    }

    pub fn of(pin: McuPin) -> Self {
        Self(pin.index() as u8 / PINS_PER_PORT)
    }

    pub fn letter(self) -> char {
        char::from(b'A' + self.0)
    }

    /// Those of its pins that are set in `byte`.
    #[inline]
    pub fn pins(self, byte: u8) -> PinSet {
        PinSet(u128::from(byte) << (self.0 * PINS_PER_PORT))
    }

    /// Its share of `pins`, as in its registers.
    #[inline]
    pub fn byte(self, pins: PinSet) -> u8 {
        (pins.0 >> (self.0 * PINS_PER_PORT)) as u8
    }
}

/// As in `PB2`.
pub(crate) fn pin_name(pin: McuPin) -> String {
    let bit = pin.index() as u8 % PINS_PER_PORT;
    format!("P{}{bit}", Port::of(pin).letter())
}

/// The pins of a list such as `PE0,PJ0-6`, in its order. This is for the crate's own tables.
pub(crate) fn pin_list(text: &str) -> impl Iterator<Item = McuPin> {
    let run = |text: &str| match *text.as_bytes() {
        [b'P', letter, first] => Some((letter, first, first)),
        [b'P', letter, first, b'-', last] => Some((letter, first, last)),
        _ => None,
    };
    let runs = text.split(',').filter_map(run);
    runs.flat_map(|(letter, first, last)| {
        let pin = move |digit| McuPin::new((letter - b'A') * PINS_PER_PORT + (digit - b'0'));
        (first..=last).map(pin)
    })
}
