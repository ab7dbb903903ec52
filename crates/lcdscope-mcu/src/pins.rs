//! A microcontroller's pins by number, singly and in sets. Each family numbers its own, and a
//! part's table of pins has their names.

use std::ops::{BitAnd, BitOr, BitOrAssign, BitXor, Not, Sub};

/// One pin.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct McuPin(u8);

impl McuPin {
    /// `number` is below [`PinSet::CAPACITY`].
    pub const fn new(number: u8) -> Self {
        Self(number % PinSet::CAPACITY as u8)
    }

    /// Its place in a [`PinSet`].
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The set of this pin alone.
    #[inline]
    pub const fn mask(self) -> PinSet {
        PinSet(1 << self.0)
    }
}

/// A set of pins, with a bit for each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct PinSet(pub u128);

impl PinSet {
    /// The empty set.
    pub const NONE: Self = Self(0);
    /// How many pins a set can hold.
    pub const CAPACITY: usize = u128::BITS as usize;

    /// Whether `pin` is in it.
    #[inline]
    pub fn has(self, pin: McuPin) -> bool {
        self.0 >> pin.0 & 1 == 1
    }

    /// Whether no pin is.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether some pin is in both.
    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Puts `pin` in, or takes it out.
    #[inline]
    pub fn set(&mut self, pin: McuPin, is_in: bool) {
        *self = (*self - pin.mask()) | Self(u128::from(is_in) << pin.0);
    }

    /// This set, but with the pins of `mask` as they are in `other`.
    #[inline]
    pub fn overlaid(self, mask: Self, other: Self) -> Self {
        (self - mask) | (other & mask)
    }

    /// The pins of `bits`, where pins are numbered eight to a port.
    #[inline]
    pub const fn of_port(port: usize, bits: u8) -> Self {
        Self((bits as u128) << (8 * port))
    }

    /// Those of such a `port` that are in it, as bits.
    #[inline]
    pub const fn in_port(self, port: usize) -> u8 {
        (self.0 >> (8 * port)) as u8
    }

    /// From the lowest number.
    pub fn pins(self) -> impl Iterator<Item = McuPin> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = (rest != 0).then(|| McuPin(rest.trailing_zeros() as u8))?;
            rest &= rest - 1;
            Some(lowest)
        })
    }
}

impl FromIterator<McuPin> for PinSet {
    fn from_iter<I: IntoIterator<Item = McuPin>>(pins: I) -> Self {
        let masks = pins.into_iter().map(McuPin::mask);
        masks.fold(Self::NONE, BitOr::bitor)
    }
}

impl BitOr for PinSet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for PinSet {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for PinSet {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitXor for PinSet {
    type Output = Self;

    #[inline]
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl Sub for PinSet {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Not for PinSet {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(!self.0)
    }
}
