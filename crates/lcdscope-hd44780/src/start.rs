//! Where the controller stood when the capture began.

use serde::{Deserialize, Serialize};

use crate::latch::Latch;
use crate::likelihood::surprise;
use crate::{Pins, Width};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Start {
    EightBit,
    HighNibble,
    LowNibble,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StartReason {
    PowerOn,
    WakeUp,
    /// `--bus` gave the width. The nibble is still the one that fits best.
    Flag,
    BestFit,
}

impl Start {
    pub fn width(self) -> Width {
        if self == Self::EightBit { Width::Eight } else { Width::Four }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::EightBit => "in 8-bit mode",
            Self::HighNibble => "in 4-bit mode on a high nibble",
            Self::LowNibble => "in 4-bit mode on a low nibble",
        }
    }
}

/// What is known of the start without looking at the traffic.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Given {
    pub width: Option<Width>,
    pub power_on: bool,
}

pub(crate) struct Reading {
    pub start: Start,
    pub reason: StartReason,
    pub surprise: f32,
}

/// The lines of `latches` are laid out as [`Pins`].
pub(crate) fn best_reading(latches: &[Latch], given: Given, has_low_lines: bool) -> Reading {
    let (starts, reason): (&[Start], _) = match given.width {
        Some(Width::Eight) => (&[], StartReason::Flag),
        Some(Width::Four) => (&[Start::LowNibble], StartReason::Flag),
        None if given.power_on => (&[], StartReason::PowerOn),
        None if opens_with_wake_up(latches) => (&[], StartReason::WakeUp),
        None => (&[Start::HighNibble, Start::LowNibble], StartReason::BestFit),
    };
    let read = |start| Reading { start, reason, surprise: surprise(latches, start, has_low_lines) };
    let first = read(if given.width == Some(Width::Four) { Start::HighNibble } else { Start::EightBit });
    starts
        .iter()
        .map(|&start| read(start))
        .fold(first, |best, other| if other.surprise < best.surprise { other } else { best })
}

/// Two commands in a row with 3 on DB4–7 are a wake-up in either mode and either phase.
fn opens_with_wake_up(latches: &[Latch]) -> bool {
    let meant = latches.iter().filter(|latch| !latch.is_stray).take(2);
    meant.filter(|latch| Pins(latch.lines as u16) & (Pins::CONTROL | Pins::HIGH_DATA) == Pins(0x30)).count() == 2
}
