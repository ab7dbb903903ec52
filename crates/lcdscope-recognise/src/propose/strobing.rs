//! Recognises a chip's output as E by how it moves, whatever the bytes mean.

use std::collections::BTreeSet;

use lcdscope_core::Change;
use lcdscope_hd44780::Wire;

use crate::latch::pulses;

/// Whether `wire` strobes the other outputs. A driver raises E, and lowers it while the rest stand
/// or go to rest. A counter, a keypad scan or a blinking lamp does not.
pub(super) fn strobes(changes: &[Change], wire: Wire) -> bool {
    let others = |change: &Change| change.high & !(1 << wire.line);
    let moves = changes
        .array_windows()
        .filter(|[one, next]| one.high != next.high);
    let (mut falls, mut steady_falls) = (0, 0);
    let mut latched = BTreeSet::new();
    let mut after_falls = BTreeSet::new();
    for pulse in pulses(changes, wire) {
        // The module pulls lines low while it is read, and lets go at the fall.
        let mut high = pulse.rise.into_iter().chain([pulse.before]);
        steady_falls += usize::from(high.any(|it| others(it) == others(pulse.after)));
        falls += 1;
        latched.insert(others(pulse.before));
        after_falls.insert(others(pulse.after));
    }
    // Even a start-up that goes wrong has a few strobes, which are not all alike.
    let is_enough = falls >= 4 && latched.len() >= 2;
    // A strobe takes two writes, and setting the lines for it up to three more.
    let takes_its_share = 5 * falls >= moves.count();
    let others_stand = 4 * steady_falls >= 3 * falls;
    // With RS high, or low.
    let others_rest = after_falls.len() <= 2 && latched.len() > 2 * after_falls.len();
    is_enough && takes_its_share && (others_stand || others_rest)
}
