//! How much more sense the traffic makes if one line may have had any level.

use lcdscope_hd44780::{Pin, Pins, Start, Width};

use crate::edits::{Edit, EditSearch, Edited};
use crate::latch::Latch;
use crate::model::{Conditions, TextPrior};
use crate::weights::{Bits, surprise};

pub(super) struct Trial {
    latches: Vec<Latch>,
    starts: &'static [Start],
    conditions: Conditions,
    /// The best reading of the lines as they are.
    as_seen: Edited,
}

/// What comes of setting a line free.
#[derive(Clone, Copy)]
pub(super) struct Freed {
    pub gain: Bits,
    /// In the best reading with the line free.
    pub signs_of_polling: u32,
}

impl Trial {
    pub fn new(latches: Vec<Latch>, is_power_on: bool, has_low_lines: bool) -> Self {
        let starts: &[Start] = if is_power_on {
            &[Start::EightBit]
        } else {
            &[Start::EightBit, Start::HighNibble, Start::LowNibble]
        };
        let conditions = Conditions::new(has_low_lines, TextPrior::Lenient);
        let search = EditSearch {
            latches: &latches,
            starts,
            conditions,
        };
        Self {
            as_seen: search.unedited(),
            latches,
            starts,
            conditions,
        }
    }

    /// Lets `pin` have any level, from the latch at `from` on.
    pub fn free(&self, pin: Pin, from: usize) -> Freed {
        let search = EditSearch {
            latches: &self.latches,
            starts: self.starts,
            conditions: self.conditions,
        };
        let cost = |place: usize| (place >= from).then(|| cost_of_edit(pin, &self.latches[place]));
        let freed = search.best(Edit::Free(pin), cost);
        Freed {
            gain: self.as_seen.surprise - freed.surprise,
            signs_of_polling: freed.summary.signs_of_polling,
        }
    }

    pub fn has_no_data(&self) -> bool {
        !self.latches.iter().any(|latch| latch.pins().has(Pin::Rs))
    }

    /// What the variety of the text says against a still line, if that carries the low half of each
    /// character.
    pub fn variety_against(&self, pin: Pin, width: Width) -> Bits {
        let carries_low_half =
            width == Width::Four && Pins::HIGH_DATA.has(pin) || Pins::LOW_DATA.has(pin);
        let characters = self.as_seen.summary.different_characters();
        surprise::STILL_LINE * characters as Bits * f32::from(carries_low_half)
    }
}

/// It keeps the search from tidying up a byte that is only a little unusual.
fn cost_of_edit(pin: Pin, latch: &Latch) -> Bits {
    let levels = latch.pins();
    let share = match pin {
        // A poll only repeats the address that was set, and paid for, before it.
        _ if latch.is_repeat || (levels.is_poll() && Pins::DATA.has(pin)) => 0.0,
        // Text that is read back must gain nothing by being taken as written.
        Pin::Rw if levels.has(pin) => 0.5,
        // Nor must a rare sign, by being taken as a code beyond ASCII.
        Pin::Db7 if levels.has(Pin::Rs) && !levels.has(pin) => 1.5,
        _ => 1.0,
    };
    surprise::EDIT * share
}
