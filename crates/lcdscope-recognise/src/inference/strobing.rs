//! Recognises a bridge's output as E by how it moves, whatever the bytes mean.

use std::collections::BTreeSet;

use lcdscope_core::Change;

/// Even a start-up that goes wrong has this many strobes, with this many different levels.
const FEWEST_PULSES: usize = 4;
const FEWEST_VALUES: usize = 2;

/// Whether `line` strobes the other outputs. A driver raises E, and lowers it while the rest stand
/// or go to rest. A counter, a keypad scan or a blinking lamp does not.
pub(crate) fn strobes(changes: &[Change], line: usize) -> bool {
    let others = |change: &Change| change.high & !(1 << line);
    let mut moves = 0;
    let mut falls = 0;
    let mut steady_falls = 0;
    let mut latched = BTreeSet::new();
    let mut after_falls = BTreeSet::new();
    for [earlier, before, after] in changes.array_windows() {
        moves += usize::from(before.high != after.high);
        if before.is_high(line) && !after.is_high(line) {
            falls += 1;
            // The module pulls lines low while it is read, and lets go at the fall.
            let was_read = earlier.is_high(line) && others(earlier) == others(after);
            steady_falls += usize::from(was_read || others(before) == others(after));
            latched.insert(others(before));
            after_falls.insert(others(after));
        }
    }
    // A strobe takes two writes, and setting the lines for it up to three more.
    let takes_its_share = 5 * falls >= moves;
    let others_stand = 4 * steady_falls >= 3 * falls;
    // With RS high, or low.
    let others_rest = after_falls.len() <= 2 && latched.len() > 2 * after_falls.len();
    falls >= FEWEST_PULSES
        && latched.len() >= FEWEST_VALUES
        && takes_its_share
        && (others_stand || others_rest)
}
