//! The wake-up, which brings a controller from any state to 8-bit mode.

use lcdscope_core::Span;

use super::seen::{Neighbourhood, SeenPulse};

/// As the datasheet has it. The bytes 0x33 0x32 open the same way.
const AS_NIBBLES: &[u8] = &[3, 3, 3];
/// The byte 0x03, three times.
const AS_BYTES: &[u8] = &[0, 3, 0, 3, 0, 3];
/// The datasheet's nibbles, mistaken for the bytes 0x30, 0x30, 0x30 and 0x20.
const PADDED: &[u8] = &[3, 0, 3, 0, 3, 0, 2, 0];

/// Drivers wait longer than this for the supply, and less between the steps.
const SHORTEST_RESET: Span = Span::from_ms(12);

/// Whether the pulse is the first of a wake-up.
#[inline]
pub(super) fn opens(around: Neighbourhood<'_>, is_stray: bool) -> bool {
    matches!(around.pulse.command_nibble(), Some(0 | 3)) && opens_with_pattern(around, is_stray)
}

/// Whether the wake-up that the pulse opens has a 0 after each of its nibbles.
pub(super) fn is_padded(around: Neighbourhood<'_>) -> bool {
    opens_with(around.pulse, around.after(), PADDED)
}

fn opens_with_pattern(around: Neighbourhood<'_>, is_stray: bool) -> bool {
    let pulse = around.pulse;
    let Some(pattern) = [AS_NIBBLES, AS_BYTES, PADDED]
        .into_iter()
        .find(|pattern| opens_with(pulse, around.after(), pattern))
    else {
        return false;
    };
    // A step that is repeated opens no second wake-up.
    let is_step = |other: &&SeenPulse| {
        other
            .command_nibble()
            .is_some_and(|nibble| pattern.contains(&nibble))
    };
    let recent = around.before().take(2 * AS_BYTES.len());
    let mut run_so_far = recent.filter(|other| !other.is_read()).take_while(is_step);
    if run_so_far.any(|other| other.marks.opens_wake_up) {
        return false;
    }
    // The last nibble before a reset, or a stray pulse, may be a 3 by chance. It counts only if it
    // is needed to make three.
    let mut after = around.after();
    let Some(next) = after.next() else {
        return false;
    };
    let is_needed = !opens_with(next, after, pattern);
    let precedes_reset = next.gap > pulse.gap.max(SHORTEST_RESET);
    is_needed || !(is_stray || precedes_reset)
}

fn opens_with<'a>(
    first: &'a SeenPulse,
    rest: impl Iterator<Item = &'a SeenPulse>,
    pattern: &[u8],
) -> bool {
    let writes = std::iter::once(first)
        .chain(rest)
        .filter(|pulse| !pulse.is_read());
    let nibbles = writes.map(SeenPulse::command_nibble).take(pattern.len());
    nibbles.eq(pattern.iter().copied().map(Some))
}
