//! The module's pins, singly and in sets.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use lcdscope_capture::Time;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pin {
    Db0,
    Db1,
    Db2,
    Db3,
    Db4,
    Db5,
    Db6,
    Db7,
    Rs,
    Rw,
    E,
    /// The second controller's enable, on a 40x4 module.
    E2,
    Vdd,
    /// No pin of the module: a simulator raises it while both sides drive the data lines.
    Contention,
}

impl Pin {
    pub const DATA: [Self; 8] =
        [Self::Db0, Self::Db1, Self::Db2, Self::Db3, Self::Db4, Self::Db5, Self::Db6, Self::Db7];

    /// In the order that people list them.
    pub const ALL: [Self; 14] = {
        use Pin::*;
        [Rs, Rw, E, E2, Db0, Db1, Db2, Db3, Db4, Db5, Db6, Db7, Vdd, Contention]
    };

    /// As in `--map`.
    pub fn key(self) -> &'static str {
        ["db0", "db1", "db2", "db3", "db4", "db5", "db6", "db7", "rs", "rw", "e", "e2", "vdd", "contention"]
            [self as usize]
    }

    /// As in the datasheet.
    pub fn label(self) -> &'static str {
        ["DB0", "DB1", "DB2", "DB3", "DB4", "DB5", "DB6", "DB7", "RS", "R/W", "E", "E2", "VDD", "contention"]
            [self as usize]
    }

    pub const fn mask(self) -> Pins {
        Pins(1 << self as u16)
    }

    pub fn enable(controller: u8) -> Self {
        if controller == 0 { Self::E } else { Self::E2 }
    }
}

/// A set of pins. The low byte is DB0–7.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pins(pub u16);

impl Pins {
    pub const NONE: Self = Self(0);
    pub const LOW_DATA: Self = Self(0x0F);
    pub const HIGH_DATA: Self = Self(0xF0);
    pub const DATA: Self = Self(0xFF);
    pub const CONTROL: Self = Self(Pin::Rs.mask().0 | Pin::Rw.mask().0);
    pub const ENABLES: Self = Self(Pin::E.mask().0 | Pin::E2.mask().0);

    #[inline]
    pub fn has(self, pin: Pin) -> bool {
        self.meets(pin.mask())
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    #[inline]
    pub fn data(self) -> u8 {
        self.0 as u8
    }

    pub fn iter(self) -> impl Iterator<Item = Pin> {
        Pin::ALL.into_iter().filter(move |&pin| self.has(pin))
    }

    /// "RS, DB4".
    pub fn labels(self) -> String {
        self.iter().map(Pin::label).collect::<Vec<_>>().join(", ")
    }
}

impl FromIterator<Pin> for Pins {
    fn from_iter<I: IntoIterator<Item = Pin>>(pins: I) -> Self {
        pins.into_iter().fold(Self::NONE, |set, pin| set | pin.mask())
    }
}

macro_rules! set_operator {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Pins {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}
set_operator!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Pins {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// The pins' levels from `at` on. A pin that is not wired reads low.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PinChange {
    #[serde(rename = "at_ns")]
    pub at: Time,
    pub high: Pins,
    pub unknown: Pins,
}

impl PinChange {
    #[inline]
    pub fn moved_from(&self, before: &Self) -> Pins {
        (self.high ^ before.high) | (self.unknown ^ before.unknown)
    }

    /// `None` at `x` or `z`.
    pub fn level(&self, pin: Pin) -> Option<bool> {
        (!self.unknown.has(pin)).then_some(self.high.has(pin))
    }
}
