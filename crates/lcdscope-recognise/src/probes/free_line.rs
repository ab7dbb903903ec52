//! How much more sense the traffic makes if one line may have had any level.

use lcdscope_hd44780::{Pin, Pins, Start, Width};

use crate::inference::latch::Latch;
use crate::inference::likelihood::{Reader, TextPrior};

/// Readings kept alive at each strobe.
const READINGS: usize = 16;
/// Keeps the search from tidying up a byte that is only a little unusual.
const BITS_PER_CHANGE: f32 = 1.0;
/// Just enough that text which is read back gains nothing by being taken as written.
const BITS_PER_READ_AS_WRITE: f32 = 0.5;
/// Just enough that a rare sign gains nothing by being taken as a code beyond ASCII.
const BITS_PER_DB7_IN_TEXT: f32 = 1.5;
/// Each different character is about a bit of evidence against a low line that keeps still. Digits
/// are less.
const BITS_PER_CHARACTER: f32 = 0.75;

pub(super) struct Trial {
    latches: Vec<Latch>,
    starts: &'static [Start],
    has_low_lines: bool,
    /// The best reading of the lines as they are.
    as_seen: Reading,
}

#[derive(Clone)]
struct Reading {
    reader: Reader,
    surprise: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Verdict {
    /// In bits.
    pub gain: f32,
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
        let as_seen = best_reading(&latches, starts, has_low_lines, None);
        Self {
            latches,
            starts,
            has_low_lines,
            as_seen,
        }
    }

    /// Lets `pin` have any level, from the latch at `from` on.
    pub fn free(&self, pin: Pin, from: usize) -> Verdict {
        let freed = best_reading(
            &self.latches,
            self.starts,
            self.has_low_lines,
            Some((pin, from)),
        );
        Verdict {
            gain: self.as_seen.surprise - freed.surprise,
            signs_of_polling: freed.reader.signs_of_polling(),
        }
    }
}

impl Verdict {
    /// Adds what the variety of the text says against a line that carries the low half of each
    /// character.
    pub fn with_variety(mut self, trial: &Trial, pin: Pin, width: Width) -> Self {
        let low_half = if width == Width::Four {
            Pins::HIGH_DATA
        } else {
            Pins::LOW_DATA
        };
        if low_half.has(pin) {
            self.gain += BITS_PER_CHARACTER * trial.as_seen.reader.different_characters() as f32;
        }
        self
    }
}

fn best_reading(
    latches: &[Latch],
    starts: &[Start],
    has_low_lines: bool,
    free: Option<(Pin, usize)>,
) -> Reading {
    let at = |start| Reading {
        reader: Reader::new(latches, start, has_low_lines, TextPrior::Lenient),
        surprise: 0.0,
    };
    let mut readings: Vec<Reading> = starts.iter().copied().map(at).collect();
    for (index, latch) in latches.iter().enumerate() {
        if let Some((pin, _)) = free.filter(|&(_, from)| index >= from) {
            let changed = Latch {
                lines: latch.lines ^ u64::from(pin.mask().bits()),
                ..*latch
            };
            let mut others = readings.clone();
            for other in &mut others {
                other.surprise += other.reader.take(&changed) + cost_of_change(pin, latch);
            }
            take_all(&mut readings, latch);
            readings.extend(others);
            keep_best(&mut readings);
        } else {
            take_all(&mut readings, latch);
        }
    }
    for reading in &mut readings {
        reading.surprise += reading.reader.finish();
    }
    keep_best(&mut readings);
    readings.swap_remove(0)
}

fn cost_of_change(pin: Pin, latch: &Latch) -> f32 {
    // A poll only repeats the address that was set, and paid for, before it.
    let is_polls_data = latch.pins().is_poll() && Pins::DATA.has(pin);
    if latch.is_repeat || is_polls_data {
        0.0
    } else if pin == Pin::Rw && latch.pins().has(pin) {
        BITS_PER_READ_AS_WRITE
    } else if pin == Pin::Db7 && latch.pins() & (Pin::Rs.mask() | pin.mask()) == Pin::Rs.mask() {
        BITS_PER_DB7_IN_TEXT
    } else {
        BITS_PER_CHANGE
    }
}

fn take_all(readings: &mut [Reading], latch: &Latch) {
    for reading in readings {
        reading.surprise += reading.reader.take(latch);
    }
}

/// Of readings that will go on alike, only the best can win.
fn keep_best(readings: &mut Vec<Reading>) {
    readings.sort_by(|one, other| one.surprise.total_cmp(&other.surprise));
    let mut kept: Vec<Reading> = Vec::with_capacity(2 * READINGS);
    for reading in readings.drain(..) {
        if kept.len() < READINGS
            && !kept
                .iter()
                .any(|other| other.reader.goes_on_like(&reading.reader))
        {
            kept.push(reading);
        }
    }
    *readings = kept;
}
