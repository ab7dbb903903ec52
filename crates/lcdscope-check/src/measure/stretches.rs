//! Keeps the start of a capture and a stretch round each finding, for the page to explore.
//!
//! The capture is cut into *pieces* of about a thousand changes. A short capture keeps them all. A
//! long one keeps whole those near a finding, and an *outline* of its opening: the pieces without
//! the middle of each run of polls, which is most of a polled capture and shows nothing new.

use std::mem;

use lcdscope_core::Time;
use lcdscope_hd44780::{Instruction, Module, Pin, PinChange, Pins, Transfer};

use super::listing::MOST_LISTED;

/// A whole number of the evidence's sweeps, since a piece can end only at one.
const PIECE_CHANGES: usize = 1 << 10;
/// A capture of no more pieces is kept whole.
const WHOLE_PIECES: usize = 16;
/// The outline ends with the piece that brings it to so many instructions, or so many changes.
const OUTLINE_INSTRUCTIONS: usize = MOST_LISTED;
const OUTLINE_CHANGES: usize = WHOLE_PIECES * PIECE_CHANGES;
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
    /// Nothing but polls was left out between the previous stretch and this one.
    pub follows_polls: bool,
}

impl Stretch {
    /// Visits each transfer, with the module as that transfer left it.
    pub fn replay(&self, mut visit: impl FnMut(&Transfer, &Module)) {
        let Some(mut module) = self.module.clone() else {
            return;
        };
        for (index, transfer) in self.transfers.iter().enumerate() {
            if index > 0 {
                let controller = &mut module.controllers[usize::from(transfer.controller)];
                controller.execute(transfer.instruction, transfer.acts_as);
            }
            visit(transfer, &module);
        }
    }

    /// What is left when each run of polls keeps only its first and its last.
    fn without_polling(&self) -> Vec<Self> {
        let mut parts = Vec::new();
        let mut part = Self::default();
        let mut changes = &self.changes[..];
        let mut take_changes_before = |end: Time| {
            let (taken, rest) = changes.split_at(changes.partition_point(|it| it.at < end));
            changes = rest;
            taken
        };
        let mut index = 0;
        self.replay(|transfer, module| {
            let neighbours = self.transfers.get(index.max(1) - 1..index + 2);
            index += 1;
            if index == 1 || !neighbours.is_some_and(|three| three.iter().all(is_poll)) {
                part.module.get_or_insert_with(|| module.clone());
                part.transfers.push(*transfer);
                return;
            }
            if !part.transfers.is_empty() {
                part.changes.extend(take_changes_before(transfer.rise));
                parts.push(mem::take(&mut part));
                part.follows_polls = true;
            }
            take_changes_before(transfer.fall);
        });
        part.changes.extend(changes);
        parts.push(part);
        parts.retain(|part| !part.changes.is_empty());
        parts
    }
}

fn is_poll(transfer: &Transfer) -> bool {
    transfer.instruction == Instruction::ReadStatus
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
    /// Each part of the outline, with the number of the piece that it was cut from.
    outline: Vec<(usize, Stretch)>,
    outline_instructions: usize,
    outline_changes: usize,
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
        let is_kept_whole = |number| self.pieces.iter().any(|piece| piece.0 == number);
        self.outline.retain(|part| !is_kept_whole(part.0));
        self.pieces.append(&mut self.outline);
        self.pieces.sort_by_key(|piece| piece.0);
        if let Some((number, piece)) = self.pieces.last_mut()
            && *number + 1 == self.count
            && let Some(&last) = piece.changes.last().filter(|last| last.at < end)
        {
            piece.changes.push(PinChange { at: end, ..last });
        }
        let mut kept: Vec<Stretch> = Vec::new();
        let mut next = None;
        for (number, piece) in self.pieces {
            let is_adjacent = next == Some(number) && !piece.follows_polls;
            match kept.last_mut().filter(|_| is_adjacent) {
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
        if self.outline_instructions < OUTLINE_INSTRUCTIONS
            && self.outline_changes < OUTLINE_CHANGES
        {
            let transfers = self.at_hand.transfers.iter();
            self.outline_instructions += transfers.filter(|it| !is_poll(it)).count();
            for part in self.at_hand.without_polling() {
                self.outline_changes += part.changes.len();
                self.outline.push((self.count, part));
            }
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
            number + recent >= count || is_near
        });
    }
}
