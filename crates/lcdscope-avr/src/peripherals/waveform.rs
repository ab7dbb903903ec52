//! The modes of a timer, from the datasheets' tables "Waveform Generation Mode Bit Description".

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// Up to its top, and from 0 again. Compare registers take their values at once. This is both
    /// the normal mode and CTC.
    Plain,
    FastPwm,
    /// Up and down. Compare registers take their values at the top.
    PhaseCorrect,
    /// The same, but they take them at the bottom.
    FrequencyCorrect,
}

/// Where the count turns or starts again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Top {
    Fixed(u16),
    /// At OCRnA.
    Compare,
    /// At ICRn.
    Capture,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Waveform {
    pub shape: Shape,
    pub top: Top,
}

use Shape::*;
use Top::*;

/// The reserved modes count as the normal one does.
const OF_8_BITS: [(Shape, Top); 8] = [
    (Plain, Fixed(0xFF)),
    (PhaseCorrect, Fixed(0xFF)),
    (Plain, Compare),
    (FastPwm, Fixed(0xFF)),
    (Plain, Fixed(0xFF)),
    (PhaseCorrect, Compare),
    (Plain, Fixed(0xFF)),
    (FastPwm, Compare),
];

const OF_16_BITS: [(Shape, Top); 16] = [
    (Plain, Fixed(0xFFFF)),
    (PhaseCorrect, Fixed(0xFF)),
    (PhaseCorrect, Fixed(0x1FF)),
    (PhaseCorrect, Fixed(0x3FF)),
    (Plain, Compare),
    (FastPwm, Fixed(0xFF)),
    (FastPwm, Fixed(0x1FF)),
    (FastPwm, Fixed(0x3FF)),
    (FrequencyCorrect, Capture),
    (FrequencyCorrect, Compare),
    (PhaseCorrect, Capture),
    (PhaseCorrect, Compare),
    (Plain, Capture),
    (Plain, Fixed(0xFFFF)),
    (FastPwm, Capture),
    (FastPwm, Compare),
];

/// Timer 1 of the ATtiny85, by CTC1, PWM1A and PWM1B. Its OCR1C stands where others have ICRn.
const OF_TINY85: [(Shape, Top); 3] = [(Plain, Fixed(0xFF)), (Plain, Capture), (FastPwm, Capture)];

/// Which table a timer follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Narrow,
    Wide,
    Tiny85,
}

impl Kind {
    /// `number` is that of the WGM bits.
    pub fn waveform(self, number: u8) -> Waveform {
        let table: &[_] = match self {
            Self::Narrow => &OF_8_BITS,
            Self::Wide => &OF_16_BITS,
            Self::Tiny85 => &OF_TINY85,
        };
        let (shape, top) = table[usize::from(number).min(table.len() - 1)];
        Waveform { shape, top }
    }

    /// The highest count.
    pub fn max(self) -> u16 {
        if self == Self::Wide { 0xFFFF } else { 0xFF }
    }
}
