//! An AVR's port pins, singly and in sets.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, BitXor, Not, Sub};

use serde::{Deserialize, Serialize};

/// Ports A to L.
pub(crate) const PORT_COUNT: usize = 12;
const PINS_PER_PORT: u8 = 8;

/// A port. A is 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Port(u8);

impl Port {
    /// `letter` is from `A` to `L`.
    pub const fn new(letter: u8) -> Self {
        Self(letter - b'A')
    }

    pub fn letter(self) -> char {
        char::from(b'A' + self.0)
    }

    /// Those of its pins that are set in `byte`.
    #[inline]
    pub const fn pins(self, byte: u8) -> PortPins {
        PortPins((byte as u128) << (self.0 * PINS_PER_PORT))
    }
}

/// One pin, such as PB2.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct PortPin(u8);

/// For tables: `pin(b'B', 2)` is PB2.
pub(crate) const fn pin(letter: u8, bit: u8) -> PortPin {
    PortPin((letter - b'A') * PINS_PER_PORT + bit)
}

impl PortPin {
    /// `PB2`, in either case.
    pub fn parse(name: &str) -> Option<Self> {
        match *name.to_ascii_uppercase().as_bytes() {
            [b'P', letter @ b'A'..=b'L', digit @ b'0'..=b'7'] => Some(pin(letter, digit - b'0')),
            _ => None,
        }
    }

    pub fn port(self) -> Port {
        Port(self.0 / PINS_PER_PORT)
    }

    pub fn bit(self) -> u8 {
        self.0 % PINS_PER_PORT
    }

    /// Its place in a [`PortPins`].
    pub fn index(self) -> usize {
        self.0.into()
    }

    #[inline]
    pub const fn mask(self) -> PortPins {
        PortPins(1 << self.0)
    }
}

impl fmt::Display for PortPin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "P{}{}", self.port().letter(), self.bit())
    }
}

/// A set of pins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct PortPins(pub u128);

impl PortPins {
    pub const NONE: Self = Self(0);
    /// How many pins a set can hold.
    pub const CAPACITY: usize = PORT_COUNT * PINS_PER_PORT as usize;

    #[inline]
    pub fn has(self, pin: PortPin) -> bool {
        !(self & pin.mask()).is_empty()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn set(&mut self, pin: PortPin, is_in: bool) {
        *self = (*self - pin.mask()) | PortPins(u128::from(is_in) << pin.0);
    }

    /// As in a register of `port`.
    #[inline]
    pub fn byte(self, port: Port) -> u8 {
        (self.0 >> (port.0 * PINS_PER_PORT)) as u8
    }

    /// This set, but with the pins of `mask` as they are in `other`.
    #[inline]
    pub fn overlaid(self, mask: Self, other: Self) -> Self {
        (self - mask) | (other & mask)
    }

    pub fn pins(self) -> impl Iterator<Item = PortPin> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = (rest != 0).then(|| PortPin(rest.trailing_zeros() as u8))?;
            rest &= rest - 1;
            Some(lowest)
        })
    }
}

/// "PC1, PC2".
impl fmt::Display for PortPins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self.pins().map(|pin| pin.to_string()).collect();
        f.write_str(&names.join(", "))
    }
}

impl FromIterator<PortPin> for PortPins {
    fn from_iter<I: IntoIterator<Item = PortPin>>(pins: I) -> Self {
        let masks = pins.into_iter().map(PortPin::mask);
        masks.fold(Self::NONE, BitOr::bitor)
    }
}

impl BitOr for PortPins {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for PortPins {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for PortPins {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitXor for PortPins {
    type Output = Self;

    #[inline]
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl Sub for PortPins {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Not for PortPins {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(!self.0)
    }
}
