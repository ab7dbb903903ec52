//! A light view of the first strobes, for trying out readings of them.

use lcdscope_capture::{Change, Span};

use crate::Stray;

/// The levels of all lines just before one of them fell.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Latch {
    pub lines: u64,
    /// Since the previous fall.
    pub gap: Span,
    pub is_stray: bool,
}

const MOST_LATCHES: usize = 240;

/// The first latches of the line `enable`. Long runs of polls are shortened, as judged on the `steady` lines.
pub(crate) fn latches(changes: &[Change], enable: usize, steady: u64) -> Vec<Latch> {
    let mut found: Vec<Latch> = Vec::new();
    let (mut rise, mut last_fall) = (None, None);
    for pair in changes.windows(2) {
        match (pair[0].high >> enable & 1, pair[1].high >> enable & 1) {
            (0, 1) => rise = Some(pair[1].at),
            (1, 0) => {
                let is_stray = rise.is_none_or(|rise| pair[1].at - rise >= Stray::HELD_FOR);
                let gap = rise.zip(last_fall.replace(pair[1].at)).map_or(Span::MAX, |(rise, fall)| rise - fall);
                found.push(Latch { lines: pair[0].high, gap, is_stray });
                // Two at a time, which keeps a 4-bit bus in phase. Four stay, which keeps a wake-up whole.
                if let [.., a, b, c, d, e, f] = found[..]
                    && [(a, c), (c, e), (b, d), (d, f)]
                        .iter()
                        .all(|(one, other)| (one.lines ^ other.lines) & steady == 0)
                {
                    found.truncate(found.len() - 2);
                }
                if found.len() == MOST_LATCHES {
                    break;
                }
            }
            _ => {}
        }
    }
    found
}

/// The number of edges on each line.
pub(crate) fn edge_counts(changes: &[Change]) -> [usize; 64] {
    let mut counts = [0; 64];
    for pair in changes.windows(2) {
        let mut moved = pair[0].high ^ pair[1].high;
        while moved != 0 {
            counts[moved.trailing_zeros() as usize] += 1;
            moved &= moved - 1;
        }
    }
    counts
}
