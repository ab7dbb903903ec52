//! How a chip's outputs are wired to the module, and how much they look like an LCD's pins at all.

use lcdscope_core::{Change, Error, Result};
use lcdscope_hd44780::bridge::Layout;
use lcdscope_hd44780::{Pin, Wire};

use crate::inference::infer::{CONVINCING_BITS, infer, is_convincing, score};
use crate::inference::latch::edge_counts;
use crate::inference::start::KnownStart;
use crate::inference::strobing::strobes;
use crate::wiring::pins::Wiring;

/// With only a few layouts to choose from, a little evidence is enough. A wake-up alone scores
/// below zero.
const PLAUSIBLE_BITS: f32 = -4.0;
/// A backlight moves no more than this, and less often than a data line does.
const FEW_EDGES: usize = 4;
const EDGES_OF_E_TO_A_BUSY_LINES: usize = 16;

/// How much a device's outputs look like an LCD's pins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    None,
    /// One of them strobes the others, as under a driver that sends nonsense.
    Strobes,
    /// The bytes make sense.
    Reads,
}

/// The best that can be made of some outputs.
pub(super) struct Fit {
    pub wiring: Wiring,
    pub likeness: Likeness,
    /// Why a search found no wiring, if one was made.
    pub refusal: Option<Error>,
}

/// `mapped`, with its gaps filled from `layout`.
fn completed(mapped: &Wiring, layout: &Layout) -> Wiring {
    let mut wiring = mapped.clone();
    for (pin, output) in layout.pins() {
        if !wiring.decided().has(pin) && wiring.is_spare(output) {
            wiring.set(pin, Some(Wire::straight(output)));
        }
    }
    wiring
}

pub(super) fn usual_wiring(mapped: &Wiring, layouts: &[Layout]) -> Wiring {
    match layouts.first() {
        Some(layout) => completed(mapped, layout),
        None => mapped.clone(),
    }
}

pub(super) fn best_fit(
    mapped: &Wiring,
    layouts: &[Layout],
    changes: &[Change],
    known_start: KnownStart,
) -> Fit {
    let enable_strobes = |wiring: &Wiring| {
        wiring
            .wire(Pin::E)
            .is_some_and(|enable| enable.inverted || strobes(changes, enable.line))
    };
    // A few bytes to any chip can read as a few instructions.
    let reads =
        |wiring: &Wiring| enable_strobes(wiring) || is_convincing(wiring, changes, known_start);
    let refusal = match plausible_wiring(mapped, layouts, changes, known_start) {
        Ok(Some(wiring)) if reads(&wiring) => {
            return Fit {
                wiring,
                likeness: Likeness::Reads,
                refusal: None,
            };
        }
        outcome => outcome.err(),
    };
    let usual = usual_wiring(mapped, layouts);
    let fitting = by_score(mapped, layouts, changes, known_start).into_iter();
    let mut wirings = fitting.map(|(_, wiring)| wiring).chain([mapped.clone()]);
    let Some(mut wiring) = wirings.find(|wiring| wiring.is_complete() && enable_strobes(wiring))
    else {
        return Fit {
            wiring: usual,
            likeness: Likeness::None,
            refusal,
        };
    };
    wiring.is_inferred = wiring.map_text() != usual.map_text();
    Fit {
        wiring,
        likeness: Likeness::Strobes,
        refusal,
    }
}

/// `mapped` as each layout completes it, best first and the commonest of equals first.
fn by_score(
    mapped: &Wiring,
    layouts: &[Layout],
    changes: &[Change],
    known_start: KnownStart,
) -> Vec<(f32, Wiring)> {
    let edges = edge_counts(changes);
    // Traffic that makes no sense is put down to the driver only if the wiring takes in all of it.
    let leaves_out_traffic = |wiring: &Wiring| {
        let enable_edges = wiring.wire(Pin::E).map_or(0, |wire| edges[wire.line]);
        let is_busy =
            |line: usize| edges[line] > FEW_EDGES.max(enable_edges / EDGES_OF_E_TO_A_BUSY_LINES);
        !mapped.is_complete() && wiring.spare_lines().any(is_busy)
    };
    let mut scored: Vec<(f32, Wiring)> = layouts
        .iter()
        .map(|layout| completed(mapped, layout))
        .filter(Wiring::is_complete)
        .filter_map(|wiring| Some((score(&wiring, changes, known_start)?, wiring)))
        .filter(|(gain, wiring)| *gain >= CONVINCING_BITS || !leaves_out_traffic(wiring))
        .collect();
    scored.sort_by(|(one, _), (other, _)| other.total_cmp(one));
    scored
}

/// Completes `mapped` from a common layout or else by search, if that reads as an LCD.
fn plausible_wiring(
    mapped: &Wiring,
    layouts: &[Layout],
    changes: &[Change],
    known_start: KnownStart,
) -> Result<Option<Wiring>> {
    let best = by_score(mapped, layouts, changes, known_start)
        .into_iter()
        .next();
    match best {
        Some((gain, mut wiring)) if gain >= PLAUSIBLE_BITS => {
            let is_usual = wiring.map_text() == usual_wiring(mapped, layouts).map_text();
            wiring.is_inferred = !mapped.is_complete() && !is_usual;
            Ok(Some(wiring))
        }
        _ if mapped.is_complete() => Ok(None),
        _ => infer(mapped, changes, known_start).map(Some),
    }
}
