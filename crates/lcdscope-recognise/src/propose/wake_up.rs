//! For a program whose bytes make no sense, as when RS is wrong or its nibbles are swapped: a row
//! of pins on which it opens with the wake-up of a 4-bit bus. No other traffic opens so by chance.

use lcdscope_core::{Result, bits};
use lcdscope_hd44780::{Pin, Pins, Wire};

use super::Proposals;
use crate::budget::Budget;
use crate::evidence::{Evidence, Origin};
use crate::hypothesis::{Hypothesis, Support};
use crate::latch::latches;
use crate::search::Lines;
use crate::wiring::pins::Wiring;

const NIBBLES: [u64; 4] = [3, 3, 3, 2];

pub(super) fn propose(evidence: &Evidence<'_>, _: &mut Budget) -> Result<Proposals> {
    let (known, lines) = (&evidence.plan.direct, &evidence.lines);
    let is_open = known.wired().is_empty() && evidence.plan.transport().is_none();
    if evidence.origin != Origin::Unattached || !is_open {
        return Ok(Proposals::default());
    }
    let spare = Vec::from_iter(known.spare_lines());
    let mut found = Vec::new();
    for &enable in &spare {
        let all = latches(lines.changes, Wire::straight(enable), 0, u64::MAX);
        let opening = all.iter().filter(|it| !it.is_stray).take(NIBBLES.len());
        // A driver that lets go of its data lines reads, and its one other line may be R/W.
        let released = all
            .iter()
            .filter(|it| !it.is_stray)
            .fold(0, |lines, it| lines | it.released);
        let wakes = |row: &[usize; 4]| {
            let nibble = |levels: u64| (0..4).map(|bit| (levels >> row[bit] & 1) << bit).sum();
            let nibbles = opening.clone().map(|latch| -> u64 { nibble(latch.lines) });
            !row.contains(&enable) && bits::mask_of(*row) & released == 0 && nibbles.eq(NIBBLES)
        };
        let rows = spare.array_windows();
        let rows = rows.flat_map(|&[a, b, c, d]| [[a, b, c, d], [d, c, b, a]]);
        let wirings = rows.filter(wakes);
        found.extend(wirings.filter_map(|row| with_select(known, lines, enable, row)));
    }
    let hypothesis = |wiring: Wiring| {
        let support = Support::new("its wake-up", lines.tidiness(&wiring));
        lines.hypothesis(wiring, support.even_for_nonsense())
    };
    // Nothing would tell two of them apart.
    let only = found.pop().filter(|_| found.is_empty());
    Ok(Vec::from_iter(only.map(hypothesis).filter(goes_on_with_a_command)).into())
}

/// A line that moves straight after the wake-up is more likely the R/W of a driver that polls.
fn goes_on_with_a_command(hypothesis: &Hypothesis) -> bool {
    let meant = hypothesis.latches.iter().filter(|it| !it.is_stray);
    let mut selects = meant
        .take(NIBBLES.len() + 1)
        .map(|it| it.pins().has(Pin::Rs));
    let first = selects.next();
    selects.all(|it| Some(it) == first)
}

/// RS is the one other line that pulses, or else one that moves once, or else the nearest to E.
fn with_select(
    known: &Wiring,
    lines: &Lines<'_>,
    enable: usize,
    row: [usize; 4],
) -> Option<Wiring> {
    let mut wiring = known.clone();
    wiring.set(Pin::E, Some(Wire::straight(enable)));
    for (pin, line) in Pins::HIGH_DATA.pins().zip(row) {
        wiring.set(pin, Some(Wire::straight(line)));
    }
    let pulsing = wiring.spare_lines().filter(|&line| lines.edges[line] > 1);
    let select = match Vec::from_iter(pulsing)[..] {
        [] => (wiring.spare_lines()).max_by_key(|&it| (lines.edges[it], !it.abs_diff(enable)))?,
        [only] => only,
        _ => return None,
    };
    wiring.set(Pin::Rs, Some(Wire::straight(select)));
    wiring.absent |= wiring.missing();
    wiring.is_inferred = true;
    Some(wiring)
}
