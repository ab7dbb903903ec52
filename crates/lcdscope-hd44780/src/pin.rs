//! The module's pins, singly and in sets.

use bitflags::bitflags;
use lcdscope_core::Time;
use lcdscope_core::text::joined;
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

/// A pin of the module. Its number is its bit in [`Pins`].
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr, Serialize, Deserialize,
)]
#[strum(serialize_all = "lowercase")]
pub enum Pin {
    /// Data bit 0. A 4-bit bus leaves bits 0 to 3 open.
    Db0,
    /// Data bit 1.
    Db1,
    /// Data bit 2.
    Db2,
    /// Data bit 3.
    Db3,
    /// Data bit 4.
    Db4,
    /// Data bit 5.
    Db5,
    /// Data bit 6.
    Db6,
    /// Data bit 7, which also shows the busy flag.
    Db7,
    /// Register select: high for data.
    Rs,
    /// High for a read.
    Rw,
    /// The enable, whose pulses are the strobes.
    E,
    /// The second controller's enable, on a 40x4 module.
    E2,
    /// The supply.
    Vdd,
    /// No pin of the module: a simulator raises it while both sides drive the data lines.
    Contention,
    /// No pin either: a simulator turns it over each time that the host latches the data lines.
    #[strum(serialize = "host-sample")]
    Sample,
}

impl Pin {
    /// DB0 to DB7.
    pub const DATA: [Self; 8] = [
        Self::Db0,
        Self::Db1,
        Self::Db2,
        Self::Db3,
        Self::Db4,
        Self::Db5,
        Self::Db6,
        Self::Db7,
    ];

    /// The lines that only a simulator has.
    pub const SIMULATED: [Self; 2] = [Self::Contention, Self::Sample];

    /// In the order that people list them.
    pub const ALL: [Self; 15] = {
        use Pin::*;
        [
            Rs, Rw, E, E2, Db0, Db1, Db2, Db3, Db4, Db5, Db6, Db7, Vdd, Contention, Sample,
        ]
    };

    /// As in a [`PinMap`](crate::PinMap).
    pub fn key(self) -> &'static str {
        self.into()
    }

    /// As in the datasheet.
    pub fn label(self) -> &'static str {
        const LABELS: [&str; Pin::ALL.len()] = [
            "DB0",
            "DB1",
            "DB2",
            "DB3",
            "DB4",
            "DB5",
            "DB6",
            "DB7",
            "RS",
            "R/W",
            "E",
            "E2",
            "VDD",
            "contention",
            "host sample",
        ];
        LABELS[self as usize]
    }

    /// The set of this pin alone.
    #[inline]
    pub const fn mask(self) -> Pins {
        Pins::from_bits_retain(1 << self as u32)
    }

    /// The enable of controller 0 or 1.
    #[inline]
    pub fn enable(controller: u8) -> Self {
        if controller == 0 { Self::E } else { Self::E2 }
    }
}

bitflags! {
    /// A set of pins. The low byte is DB0–7. Sixteen bits would hold them, but the compiler reads
    /// those as 32, which stalls the processor if they have only just been written.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Pins: u32 {
        /// DB0–3.
        const LOW_DATA = 0x0F;
        /// DB4–7.
        const HIGH_DATA = 0xF0;
        /// DB0–7.
        const DATA = 0xFF;
        /// RS and R/W.
        const CONTROL = 1 << Pin::Rs as u32 | 1 << Pin::Rw as u32;
        /// E and E2.
        const ENABLES = 1 << Pin::E as u32 | 1 << Pin::E2 as u32;
        // The other pins are in no named set.
        const _ = 0xFFFF;
    }
}

impl Pins {
    /// The data lines that are high in `byte`.
    #[inline]
    pub fn of_data(byte: u8) -> Self {
        Self::from_bits_retain(byte.into())
    }

    /// From a word whose lines are already in the pins' order.
    #[inline]
    pub fn of_lines(lines: u64) -> Self {
        Self::from_bits_retain(lines as u32) & Self::all()
    }

    /// Whether `pin` is in the set.
    #[inline]
    pub fn has(self, pin: Pin) -> bool {
        self.intersects(pin.mask())
    }

    /// Whether a strobe with these pins high is a status read.
    #[inline(always)]
    pub fn is_poll(self) -> bool {
        self & Self::CONTROL == Pin::Rw.mask()
    }

    /// DB0–7, as a byte.
    #[inline]
    pub fn data(self) -> u8 {
        self.bits() as u8
    }

    /// How many pins are in the set.
    pub fn count(self) -> usize {
        self.bits().count_ones() as usize
    }

    /// Its pins, in the order of [`Pin::ALL`].
    pub fn pins(self) -> impl Iterator<Item = Pin> {
        Pin::ALL.into_iter().filter(move |&pin| self.has(pin))
    }

    /// "RS, DB4".
    pub fn labels(self) -> String {
        joined(self.pins().map(Pin::label), ", ")
    }
}

impl FromIterator<Pin> for Pins {
    fn from_iter<I: IntoIterator<Item = Pin>>(pins: I) -> Self {
        pins.into_iter().map(Pin::mask).collect()
    }
}

/// The pins' levels from `at` on. A pin that is not wired reads low.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct PinChange {
    /// When the levels took effect.
    pub at: Time,
    /// The pins at 1.
    pub high: Pins,
    /// The pins at `x` or `z`.
    pub unknown: Pins,
}

impl PinChange {
    /// The pins whose state differs from `before`.
    #[inline]
    pub fn moved_from(&self, before: &Self) -> Pins {
        (self.high ^ before.high) | (self.unknown ^ before.unknown)
    }
}
