//! The one search with edits: how much more sense the traffic makes if some strobes are changed.
//!
//! An *edit* leaves a strobe out, or gives one of its lines the other level. Asking what the driver
//! meant, and asking whether a probe is loose, differ only in the edits that they allow and in what
//! each costs. The search keeps a few readings alive at each strobe, so its time grows only with
//! their number.

use lcdscope_hd44780::{Pin, Start};

use crate::latch::Latch;
use crate::model::{Conditions, Reader, Summary};
use crate::weights::Bits;

/// Readings kept alive at each strobe.
const READINGS: usize = 16;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Edit {
    /// Exactly one strobe is left out.
    DropOne,
    /// In exactly one strobe, the line has the other level.
    FlipOnce(Pin),
    /// In any of them, it may have.
    Free(Pin),
}

/// The best reading that a search found.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Edited {
    /// With the cost of its edits.
    pub surprise: Bits,
    /// The place of the first.
    pub first_edit: Option<usize>,
    pub summary: Summary,
}

/// Some latches, with their lines in the pins' order.
pub(crate) struct EditSearch<'a> {
    pub latches: &'a [Latch],
    pub starts: &'a [Start],
    pub conditions: Conditions,
}

#[derive(Clone)]
struct Reading {
    reader: Reader,
    surprise: Bits,
    first_edit: Option<usize>,
}

impl EditSearch<'_> {
    /// The best reading of the lines as they are.
    pub fn unedited(&self) -> Edited {
        self.best(Edit::Free(Pin::Rs), |_| None)
    }

    /// `cost` is that of an edit at each place, or `None` where there may be none.
    pub fn best(&self, edit: Edit, cost: impl Fn(usize) -> Option<Bits>) -> Edited {
        let is_single = !matches!(edit, Edit::Free(_));
        let from = |&start: &Start| Reading {
            reader: Reader::new(self.latches, start, self.conditions),
            surprise: 0.0,
            first_edit: None,
        };
        let mut readings: Vec<Reading> = self.starts.iter().map(from).collect();
        for (place, latch) in self.latches.iter().enumerate() {
            let mut edited = Vec::new();
            if let Some(cost) = cost(place) {
                let may_edit = |it: &&Reading| !is_single || it.first_edit.is_none();
                edited.extend(readings.iter().filter(may_edit).cloned());
                for reading in &mut edited {
                    reading.first_edit.get_or_insert(place);
                    reading.surprise += cost + take_edited(&mut reading.reader, latch, edit);
                }
            }
            for reading in &mut readings {
                let mut latch = *latch;
                // The time since the strobe before the one that was left out.
                if let (Edit::DropOne, Some(dropped)) = (edit, reading.first_edit)
                    && dropped + 1 == place
                {
                    latch.gap = latch.gap.max(self.latches[dropped].gap);
                }
                reading.surprise += reading.reader.take(&latch);
            }
            if !edited.is_empty() {
                readings.append(&mut edited);
                keep_best(&mut readings, is_single);
            }
        }
        let finished = readings.iter().map(|reading| Edited {
            surprise: reading.surprise + reading.reader.finish(),
            first_edit: reading.first_edit,
            summary: reading.reader.summary(),
        });
        let allowed = finished.filter(|it| !is_single || it.first_edit.is_some());
        let best = allowed.min_by(|one, other| one.surprise.total_cmp(&other.surprise));
        best.unwrap_or(Edited {
            surprise: Bits::INFINITY,
            first_edit: None,
            summary: Summary::default(),
        })
    }
}

fn take_edited(reader: &mut Reader, latch: &Latch, edit: Edit) -> Bits {
    let (Edit::FlipOnce(pin) | Edit::Free(pin)) = edit else {
        return 0.0;
    };
    reader.take(&Latch {
        lines: latch.lines ^ u64::from(pin.mask().bits()),
        ..*latch
    })
}

/// Of readings that will go on alike, only the best can win. Where a single edit is to be made, one
/// that has yet to make it stays whatever it costs.
fn keep_best(readings: &mut Vec<Reading>, is_single: bool) {
    readings.sort_by(|one, other| one.surprise.total_cmp(&other.surprise));
    let is_waiting = |reading: &Reading| is_single && reading.first_edit.is_none();
    let mut kept: Vec<Reading> = Vec::with_capacity(2 * READINGS);
    for reading in readings.drain(..) {
        let is_like =
            |other: &Reading| !is_waiting(other) && other.reader.goes_on_like(&reading.reader);
        if is_waiting(&reading) || (kept.len() < READINGS && !kept.iter().any(is_like)) {
            kept.push(reading);
        }
    }
    *readings = kept;
}
