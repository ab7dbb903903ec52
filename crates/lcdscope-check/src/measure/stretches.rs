//! Keeps the start of a capture and a stretch round each finding, for the page to explore.

use std::mem;

use lcdscope_core::Time;
use lcdscope_hd44780::{Module, Pin, PinChange, Pins, Repeats, Transfer};

/// A whole number of the evidence's sweeps, since a piece can end only at one.
const PIECE_CHANGES: usize = 1 << 10;
/// A capture of no more pieces is kept whole.
const WHOLE_PIECES: usize = 16;
const OPENING_PIECES: usize = 2;
/// A start-up or a slip is judged some time after it happened.
const RECENT_PIECES: usize = 8;

/// Part of a capture, with nothing left out.
#[derive(Debug, Clone, Default)]
pub struct Stretch {
    /// Of the pins. The last may only say how long the levels lasted.
    pub changes: Vec<PinChange>,
    /// Those that end in it.
    pub transfers: Vec<Transfer>,
    /// As the first of those left it.
    pub module: Option<Module>,
}

/// What was kept of a capture.
#[derive(Debug, Clone, Default)]
pub struct Stretches {
    /// In order.
    pub kept: Vec<Stretch>,
    /// Whether that is all of it.
    pub is_whole: bool,
}

#[derive(Clone, Default)]
pub(crate) struct StretchKeeper {
    /// Each with its number among all that there have been.
    pieces: Vec<(usize, Stretch)>,
    at_hand: Stretch,
    count: usize,
    moved_at_hand: Pins,
    /// By pin: the piece of its last move. A probe that fell off is found only at the end, and so
    /// is a wrong screen, which stands at the last move of E.
    last_moves: [usize; Pin::ALL.len()],
}

impl StretchKeeper {
    #[inline(never)]
    pub fn transfer(&mut self, transfer: &Transfer, module: &Module) {
        self.at_hand.module.get_or_insert_with(|| module.clone());
        self.at_hand.transfers.push(*transfer);
    }

    pub fn change(&mut self, change: &PinChange, moved: Pins) {
        self.moved_at_hand |= moved;
        self.at_hand.changes.push(*change);
    }

    pub fn repeats(&mut self, repeats: &Repeats<'_>) {
        for strobe in repeats.strobes() {
            self.transfer(&repeats.transfer(&strobe), repeats.module);
        }
        for change in repeats.changes() {
            self.change(change, Repeats::MOVED);
        }
    }

    /// Whether it is time to [`prune`](Self::prune).
    pub fn is_due(&self) -> bool {
        self.at_hand.changes.len() >= PIECE_CHANGES
    }

    /// Ends the piece at hand, and forgets the old ones that are not near any of `marks`.
    pub fn prune(&mut self, marks: &[Time]) {
        self.end_piece();
        let mut marked = self.numbers_at(marks);
        marked.extend(self.last_moves);
        self.keep_near(&marked, RECENT_PIECES);
    }

    /// The capture ends at `end`.
    pub fn finish(mut self, marks: &[Time], end: Time) -> Stretches {
        self.end_piece();
        self.keep_near(&self.numbers_at(marks), 0);
        let is_whole = self.pieces.len() == self.count;
        if let Some((number, piece)) = self.pieces.last_mut()
            && *number + 1 == self.count
            && let Some(&last) = piece.changes.last().filter(|last| last.at < end)
        {
            piece.changes.push(PinChange { at: end, ..last });
        }
        let mut kept: Vec<Stretch> = Vec::new();
        let mut next = None;
        for (number, piece) in self.pieces {
            match kept.last_mut().filter(|_| next == Some(number)) {
                Some(stretch) => {
                    stretch.changes.extend(piece.changes);
                    stretch.transfers.extend(piece.transfers);
                    stretch.module = stretch.module.take().or(piece.module);
                }
                None => kept.push(piece),
            }
            next = Some(number + 1);
        }
        Stretches { kept, is_whole }
    }

    fn end_piece(&mut self) {
        if self.at_hand.changes.is_empty() {
            return;
        }
        for pin in mem::take(&mut self.moved_at_hand).pins() {
            self.last_moves[pin as usize] = self.count;
        }
        self.pieces.push((self.count, mem::take(&mut self.at_hand)));
        self.count += 1;
    }

    fn numbers_at(&self, marks: &[Time]) -> Vec<usize> {
        let number_at = |&mark: &Time| {
            let starts_by = |(_, piece): &&(usize, Stretch)| piece.changes[0].at <= mark;
            self.pieces
                .iter()
                .rfind(starts_by)
                .map(|&(number, _)| number)
        };
        marks.iter().filter_map(number_at).collect()
    }

    fn keep_near(&mut self, marked: &[usize], recent: usize) {
        let count = self.count;
        if count <= WHOLE_PIECES {
            return;
        }
        self.pieces.retain(|&(number, _)| {
            let is_near = marked.iter().any(|other| other.abs_diff(number) <= 1);
            number < OPENING_PIECES || number + recent >= count || is_near
        });
    }
}
