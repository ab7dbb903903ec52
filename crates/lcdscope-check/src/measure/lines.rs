//! The reasons to think that a capture is not the whole bus.

use lcdscope_core::Time;
use lcdscope_hd44780::{FlatWrites, Pin, Pins, Screen, Width};
use lcdscope_recognise::{Decoded, Outcome, Suspicion, Symptom};

use crate::expected::ExpectedRow;

/// A reason to think that a capture is not the whole bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineFault {
    /// A line is stuck, follows another, or is missing, where the traffic needs it to move.
    Suspect(Suspicion),
    /// Characters are written in 8-bit mode, and some of DB0–3 are not in the capture.
    LowLinesMissing {
        /// Those that are not.
        missing: Pins,
        /// When the first such character came.
        since: Time,
        /// Whether they may be wired, and only lack probes.
        may_be_wired: bool,
    },
    /// The traffic makes far more sense with the lines in another order.
    Swapped,
    /// A scope has too few channels to decode, and lacks these.
    TooFew(Pins),
    /// The driver starts, and is not seen to make its port expander's pins outputs.
    NoDirections,
    /// The module is read through a chip on SPI, whose output is not in the capture.
    NoAnswers,
    /// A line that is not wired strobes as E does, and so may be a second module's.
    SecondEnable,
    /// Simulated firmware uses a register whose effect is not modelled.
    Unmodelled,
    /// The data lines stay at one level in every write.
    Flat(FlatWrites),
    /// The traffic fits another start or another wiring about as well, which shows another screen.
    RivalReading,
}

impl LineFault {
    /// The lines that are suspected only since the bytes make little sense, which a mistake of the
    /// driver's may explain better.
    pub(crate) fn lines_suspected_by_meaning(self) -> Pins {
        match self {
            Self::Suspect(it) if it.symptom != Symptom::Follows(Pin::E) => it.pin.mask(),
            Self::LowLinesMissing { .. } | Self::Swapped => Pins::DATA,
            _ => Pins::empty(),
        }
    }

    /// Whether some characters are suspected of being commands.
    pub(crate) fn is_rs_stuck_high(self) -> bool {
        matches!(self, Self::Suspect(it) if (it.pin, it.symptom) == (Pin::Rs, Symptom::StuckHigh))
    }

    /// When it began to show. `None` if it was there throughout.
    pub(crate) fn since(self) -> Option<Time> {
        match self {
            Self::Suspect(suspicion) => suspicion.since,
            Self::LowLinesMissing { since, .. } => Some(since),
            Self::Flat(writes) => Some(writes.since),
            Self::Swapped
            | Self::RivalReading
            | Self::TooFew(_)
            | Self::NoDirections
            | Self::NoAnswers
            | Self::SecondEnable
            | Self::Unmodelled => None,
        }
    }
}

/// Likeliest first. `expect` has the rows that the user expects of `screen`.
pub(crate) fn faults(
    decoded: &Decoded,
    outcome: &Outcome,
    screen: &Screen,
    expect: &[ExpectedRow],
) -> Vec<LineFault> {
    if decoded.setup.lacks_bytes {
        let needed = Pins::HIGH_DATA | Pin::Rs.mask();
        return vec![LineFault::TooFew(needed - decoded.setup.wired)];
    }
    let mut faults = Vec::new();
    faults.extend(
        decoded
            .setup
            .lacks_directions
            .then_some(LineFault::NoDirections),
    );
    faults.extend(decoded.setup.lacks_answers.then_some(LineFault::NoAnswers));
    faults.extend(outcome.flat_writes.map(LineFault::Flat));
    if let Some(probes) = &decoded.probes {
        faults.extend(probes.suspected.iter().copied().map(LineFault::Suspect));
        let mut rows = expect.iter().enumerate();
        if rows.any(|(row, expected)| !expected.is_shown(screen, row)) {
            faults.extend(probes.hinted.iter().copied().map(LineFault::Suspect));
        }
        let explains = |odd: &&Suspicion| explains_screen(odd, outcome.width, screen, expect);
        faults.extend(
            probes
                .odd
                .iter()
                .filter(explains)
                .copied()
                .map(LineFault::Suspect),
        );
        faults.extend(probes.seem_swapped.then_some(LineFault::Swapped));
    }
    let missing = Pins::LOW_DATA - decoded.setup.wired;
    if let Some(since) = outcome.first_wide_character
        && !missing.is_empty()
    {
        // A driver that goes on in nibbles has four lines.
        let is_meant = (decoded.meant.iter()).all(|meant| meant.first_wide_character.is_some());
        let low_lines = LineFault::LowLinesMissing {
            missing,
            since,
            may_be_wired: decoded.probes.is_some() && is_meant,
        };
        // A line that went wrong earlier may have hidden the switch to 4 bits. One that seems to go
        // wrong later is more likely an effect.
        let is_later = |fault: &LineFault| fault.since() > Some(since);
        let place = faults.iter().position(is_later).unwrap_or(faults.len());
        faults.insert(place, low_lines);
    }
    faults.extend(
        decoded
            .setup
            .rival
            .as_ref()
            .map(|_| LineFault::RivalReading),
    );
    let other_enable = decoded.setup.other_enable.as_ref();
    faults.extend(other_enable.map(|_| LineFault::SecondEnable));
    let board = decoded.ending.board.as_ref();
    let is_unmodelled = board.is_some_and(|board| !board.unmodelled.is_empty());
    faults.extend(is_unmodelled.then_some(LineFault::Unmodelled));
    faults
}

/// Whether an expected row that is not shown is there after all, but for the bits that an odd line
/// carries, in its characters and in its address.
fn explains_screen(odd: &Suspicion, width: Width, screen: &Screen, expect: &[ExpectedRow]) -> bool {
    let spoilt = SpoiltBits::of(odd, width);
    // DB6 is what tells the address of a row from that of its partner.
    let may_swap_rows = odd.pin == Pin::Db6 && odd.symptom != Symptom::Missing;
    let is_explained = |(row, expected): (usize, &ExpectedRow)| {
        let Some(text) = expected.literal_text().map(str::as_bytes) else {
            return false;
        };
        let holds_it = |row: usize| {
            screen
                .codes
                .get(row)
                .is_some_and(|codes| spoilt.is_in(codes, text))
        };
        let is_unspoilt = screen
            .codes
            .get(row)
            .is_some_and(|codes| codes.starts_with(text));
        let partner = expect.get(row ^ 1).and_then(ExpectedRow::literal_text);
        let is_on_partner =
            may_swap_rows && partner != expected.literal_text() && holds_it(row ^ 1);
        !is_unspoilt && (holds_it(row) || is_on_partner)
    };
    let rows = expect.iter().enumerate();
    rows.filter(|(row, expected)| !expected.is_shown(screen, *row))
        .any(is_explained)
}

/// What an odd line can do to a byte.
struct SpoiltBits {
    may_be_set: u8,
    may_be_cleared: u8,
}

impl SpoiltBits {
    fn of(odd: &Suspicion, width: Width) -> Self {
        let line = odd.pin.mask().data();
        let bits = match width {
            Width::Eight => line,
            Width::Four => line | line >> 4,
        };
        let (may_be_set, may_be_cleared) = match odd.symptom {
            Symptom::StuckHigh => (bits, 0),
            Symptom::StuckLow | Symptom::Missing => (0, bits),
            Symptom::Follows(_) => (bits, bits),
        };
        Self {
            may_be_set,
            may_be_cleared,
        }
    }

    fn may_turn(&self, sent: u8, seen: u8) -> bool {
        let was_set = seen & !sent;
        let was_cleared = sent & !seen;
        was_set & !self.may_be_set == 0 && was_cleared & !self.may_be_cleared == 0
    }

    /// Whether `row` has what may have become of `text`, sent to its first column.
    fn is_in(&self, row: &[u8], text: &[u8]) -> bool {
        let mut columns = (0..)
            .take(row.len())
            .filter(|&column| self.may_turn(0, column));
        columns.any(|column| {
            let (skipped, written) = row.split_at(column.into());
            let mut pairs = text.iter().zip(written);
            // Text that is one character throughout would be found at any column.
            let is_plain = text.array_windows().all(|[one, next]| one == next);
            (!is_plain || skipped.iter().all(|&code| code == b' '))
                && pairs.all(|(&sent, &seen)| self.may_turn(sent, seen))
        })
    }
}
