//! Strobes in, bytes out: the one place where nibbles are paired.
//!
//! The decoder, the inference and the simulated module each run an [`Interpreter`]. It is small, so
//! another reading of the same strobes is a copy.

use serde::{Deserialize, Serialize};

use crate::dialect::{Meaning, Modes, Protocol};
use crate::instruction::{Instruction, Width};
use crate::pin::{Pin, Pins};

/// Where a controller stood when the capture began.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Start {
    /// In 8-bit mode, as after power-on.
    EightBit,
    /// In 4-bit mode, between bytes.
    HighNibble,
    /// In 4-bit mode, inside a byte.
    LowNibble,
}

/// Which part of a byte a strobe carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// All eight bits.
    Whole,
    /// The first nibble.
    High,
    /// The second nibble.
    Low,
}

impl Part {
    /// That of a bus which carries such a strobe.
    #[inline]
    pub(crate) fn width(self) -> Width {
        if self == Self::Whole {
            Width::Eight
        } else {
            Width::Four
        }
    }

    /// The data lines that count in such a strobe.
    #[inline]
    pub fn data_lines(self) -> Pins {
        self.width().data_lines()
    }
}

/// One controller's side of the bus. `T` is what the caller wants back from a byte's first strobe.
#[derive(Debug, Clone, Copy)]
pub struct Interpreter<T> {
    next: Part,
    /// `None` before a low nibble if the capture began after the high one.
    high_nibble: Option<Latched<T>>,
    protocol: Protocol,
    modes: Modes,
}

#[derive(Debug, Clone, Copy)]
struct Latched<T> {
    levels: Pins,
    tag: T,
}

/// A byte, as the controller took it from one strobe or two.
#[derive(Debug, Clone, Copy)]
pub struct PairedByte<T> {
    /// By RS and R/W in its first strobe.
    pub meaning: Meaning,
    /// Its value.
    pub byte: u8,
    /// The control lines on which its two halves disagree.
    pub halves_differ: Pins,
    /// What came with its first strobe.
    pub first: T,
    /// As it leaves them.
    modes: Modes,
}

impl PairedByte<()> {
    /// A status read of one strobe, from an HD44780.
    #[inline(always)]
    pub(crate) fn status(byte: u8) -> Self {
        Self {
            meaning: Meaning::usual(false, true, byte),
            byte,
            halves_differ: Pins::empty(),
            first: (),
            modes: Modes::default(),
        }
    }
}

/// The byte whose halves stood on DB4–7 in two strobes.
#[inline]
pub(crate) fn join_nibbles(high: Pins, low: Pins) -> u8 {
    (high.data() & 0xF0) | (low.data() >> 4)
}

impl<T: Copy> Interpreter<T> {
    /// An HD44780, before its first strobe.
    pub fn new(start: Start) -> Self {
        Self::with_protocol(start, Protocol::default())
    }

    /// Any controller, before its first strobe.
    pub fn with_protocol(start: Start, protocol: Protocol) -> Self {
        let next = match start {
            Start::EightBit if protocol.fixed_width == Some(Width::Four) => Part::High,
            Start::EightBit => Part::Whole,
            Start::HighNibble => Part::High,
            Start::LowNibble => Part::Low,
        };
        Self {
            next,
            high_nibble: None,
            protocol,
            modes: Modes::default(),
        }
    }

    /// The same controller, as its supply comes up.
    pub fn after_power_on(&self) -> Self {
        Self::with_protocol(Start::EightBit, self.protocol)
    }

    /// Takes the next strobe for the first half of a byte.
    pub fn open_byte(&mut self) {
        self.next = Part::High;
        self.high_nibble = None;
    }

    /// Whether it has instructions of its own.
    #[inline]
    pub fn has_dialect(&self) -> bool {
        self.protocol.dialect.is_some()
    }

    /// The width that the controller is in.
    #[inline]
    pub fn width(&self) -> Width {
        self.next.width()
    }

    /// What the next strobe will carry.
    #[inline]
    pub fn next_part(&self) -> Part {
        self.next
    }

    /// Whether it has taken a high nibble and waits for the low one.
    pub fn holds_high_nibble(&self) -> bool {
        self.high_nibble.is_some()
    }

    /// Takes the `levels` just before a fall of E. Returns the byte that they complete.
    #[inline(always)]
    pub fn latch(&mut self, levels: Pins, tag: T) -> Option<PairedByte<T>> {
        let this = Latched { levels, tag };
        match self.next {
            Part::Whole => Some(self.pair(this, levels.data(), levels)),
            Part::High => {
                self.next = Part::Low;
                self.high_nibble = Some(this);
                None
            }
            Part::Low => {
                self.next = Part::High;
                let first = self.high_nibble.take()?;
                Some(self.pair(first, join_nibbles(first.levels, levels), levels))
            }
        }
    }

    /// Lets a byte take effect on the bus. A busy module drops bytes, so this is a step of its own.
    #[inline]
    pub fn execute(&mut self, paired: &PairedByte<T>) {
        self.take_modes(paired);
        if paired.meaning.instruction == Instruction::FunctionSet {
            self.next = match Width::set_by(paired.meaning.acts_as) {
                Width::Eight => Part::Whole,
                Width::Four => Part::High,
            };
        }
    }

    /// Lets a byte choose among a dialect's tables, and do no more.
    #[inline(always)]
    pub fn take_modes(&mut self, paired: &PairedByte<T>) {
        self.modes = paired.modes;
    }

    /// The byte that `first` opened, and that a strobe with the levels `last` closed.
    #[inline(always)]
    fn pair(&self, first: Latched<T>, byte: u8, last: Pins) -> PairedByte<T> {
        let levels = first.levels;
        let mut meaning = Meaning::usual(levels.has(Pin::Rs), levels.has(Pin::Rw), byte);
        let mut modes = self.modes;
        if !self.protocol.is_usual() {
            meaning = self.protocol.meaning(&mut modes, meaning);
        }
        PairedByte {
            meaning,
            byte,
            halves_differ: (levels ^ last) & Pins::CONTROL,
            first: first.tag,
            modes,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn commands(mut interpreter: Interpreter<()>, strobes: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for &data in strobes {
            if let Some(paired) = interpreter.latch(Pins::of_data(data), ()) {
                interpreter.execute(&paired);
                bytes.push(paired.byte);
            }
        }
        bytes
    }

    #[test]
    fn a_function_set_switches_the_width_both_ways() {
        let strobes = [0x30, 0x20, 0x20, 0x80, 0x30, 0x80, 0x0C];
        assert_eq!(
            commands(Interpreter::new(Start::EightBit), &strobes),
            [0x30, 0x20, 0x28, 0x38, 0x0C]
        );
    }

    #[test]
    fn a_low_nibble_whose_high_one_was_missed_makes_no_byte() {
        assert_eq!(
            commands(Interpreter::new(Start::LowNibble), &[0x50, 0x80, 0x10]),
            [0x81]
        );
    }

    #[test]
    fn a_copy_reads_on_by_itself() {
        let mut original = Interpreter::new(Start::HighNibble);
        let fork = original;
        original.latch(Pins::of_data(0xC0), ());
        assert_eq!(commands(original, &[0x80, 0x10]), [0xC8]);
        assert_eq!(commands(fork, &[0x80, 0x10]), [0x81]);
    }
}
