//! Watches the spare lines of an inferred wiring for a second E, which may start at any time.

use lcdscope_core::{Change, Result, bits, limits};

use super::infer::refuse_second_enable;
use crate::wiring::pins::Wiring;

/// Enough for a start-up and some text.
const MOST_EDGES: u16 = 600;

pub(crate) struct SecondEnableWatch {
    wiring: Wiring,
    /// The spare lines of which too little has been seen.
    watched: u64,
    edges: [u16; limits::CHANNELS],
    last: Option<Change>,
    /// The changes on each side of each of their edges.
    kept: Vec<Change>,
}

impl SecondEnableWatch {
    pub fn new(wiring: Wiring) -> Self {
        Self {
            watched: bits::mask_of(wiring.spare_lines()),
            wiring,
            edges: [0; limits::CHANNELS],
            last: None,
            kept: Vec::new(),
        }
    }

    pub fn watch(&mut self, changes: impl Iterator<Item = Change>) {
        if self.watched == 0 {
            return;
        }
        for change in changes {
            let Some(before) = self.last.replace(change) else {
                continue;
            };
            let moved = (before.high ^ change.high) & self.watched;
            if moved != 0 {
                self.kept.extend([before, change]);
            }
            for line in bits::ones(moved) {
                self.edges[line] += 1;
                if self.edges[line] == MOST_EDGES {
                    self.watched &= !(1 << line);
                }
            }
        }
    }

    /// Fails if one of them turned out to be an E line.
    pub fn finish(&self) -> Result<()> {
        refuse_second_enable(&self.wiring, &self.kept)
    }
}
