//! Keeps the start of a capture and a stretch round each finding, for the page to explore.

use lcdscope_core::Time;
use lcdscope_hd44780::{Module, PinChange, Transfer};

const PIECE_CHANGES: usize = 1 << 10;
/// A capture of no more pieces is kept whole.
const WHOLE_PIECES: usize = 16;
const OPENING_PIECES: usize = 2;
/// A start-up or a slip is judged some time after it happened.
const RECENT_PIECES: usize = 8;

/// Part of a capture, with nothing left out.
#[derive(Debug, Clone, Default)]
pub struct Stretch {
    /// Of the pins.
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
}

impl StretchKeeper {
    pub fn transfer(&mut self, transfer: &Transfer, module: &Module) {
        self.at_hand.module.get_or_insert_with(|| module.clone());
        self.at_hand.transfers.push(*transfer);
    }

    /// Returns whether it is time to [`prune`](Self::prune).
    pub fn change(&mut self, change: &PinChange) -> bool {
        self.at_hand.changes.push(*change);
        self.at_hand.changes.len() == PIECE_CHANGES
    }

    /// Ends the piece at hand, and forgets the old ones that are not near any of `marks`.
    pub fn prune(&mut self, marks: &[Time]) {
        self.keep_near(marks, RECENT_PIECES);
    }

    pub fn finish(mut self, marks: &[Time]) -> Stretches {
        self.keep_near(marks, 0);
        let is_whole = self.pieces.len() == self.count;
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

    fn keep_near(&mut self, marks: &[Time], recent: usize) {
        if !self.at_hand.changes.is_empty() {
            self.pieces
                .push((self.count, std::mem::take(&mut self.at_hand)));
            self.count += 1;
        }
        if self.count <= WHOLE_PIECES {
            return;
        }
        let number_at = |&mark: &Time| {
            let starts_by = |(_, piece): &&(usize, Stretch)| piece.changes[0].at <= mark;
            self.pieces
                .iter()
                .rfind(starts_by)
                .map(|&(number, _)| number)
        };
        let marked: Vec<usize> = marks.iter().filter_map(number_at).collect();
        let count = self.count;
        self.pieces.retain(|&(number, _)| {
            let is_near = marked.iter().any(|other| other.abs_diff(number) <= 1);
            number < OPENING_PIECES || number + recent >= count || is_near
        });
    }
}
