//! A function set that changes the width, while the driver goes on as before.

use lcdscope_hd44780::{Correction, INSIDE_BYTE, Pin, Pins, Width};

use crate::lookahead::seen::{Neighbourhood, SeenPulse};

/// Fewer writes may look like either width.
const FEWEST_WRITES: usize = 4;

/// For the last strobe of a function set that leaves the width `before`.
pub(super) fn correction(
    around: Neighbourhood<'_>,
    before: Width,
    has_low_lines: bool,
) -> Option<Correction> {
    let strobes = before.strobes_in_byte();
    let mut own = std::iter::once(around.pulse).chain(around.before());
    let is_sure = |pulse: &SeenPulse| pulse.marks.doubt.is_none() && pulse.marks.stray.is_none();
    let writes: Vec<&SeenPulse> = around.after().filter(|next| !next.is_read()).collect();
    if !own.clone().take(strobes).all(is_sure) || writes.len() < FEWEST_WRITES {
        return None;
    }
    let goes_on = match before {
        Width::Eight => has_low_lines && are_whole_bytes(&writes),
        Width::Four => are_nibbles(&writes),
    };
    let is_text = |pulse: &SeenPulse| pulse.levels.has(Pin::Rs);
    let previous = own.by_ref().skip(strobes).take(strobes * 8);
    let follows_text = previous
        .into_iter()
        .find(|pulse| !pulse.is_read())
        .is_some_and(is_text);
    goes_on.then_some(if follows_text && is_text(writes[0]) {
        Correction::Character
    } else {
        Correction::KeepWidth
    })
}

fn low_lines_move(writes: &[&SeenPulse]) -> bool {
    writes
        .array_windows()
        .any(|[one, next]| (one.levels ^ next.levels).intersects(Pins::LOW_DATA))
}

fn has_hurried_pair(writes: &[&SeenPulse]) -> bool {
    writes
        .array_windows()
        .any(|[one, next]| next.rise - one.fall < INSIDE_BYTE)
}

fn are_whole_bytes(writes: &[&SeenPulse]) -> bool {
    let data = |pulse: &SeenPulse| pulse.levels.data();
    // A 4-bit driver that writes a whole port leaves each low nibble on DB0–3 before it sends it.
    let (pairs, _) = writes.as_chunks::<2>();
    let is_shifted = pairs
        .iter()
        .all(|[high, low]| data(high) & 0x0F == data(low) >> 4);
    let is_ordinary = |pulse: &&SeenPulse| {
        if pulse.levels.has(Pin::Rs) {
            matches!(data(pulse), b' '..=b'~')
        } else {
            matches!(data(pulse), 0x01..=0x0F | 0x80..=0xA7 | 0xC0..=0xE7)
        }
    };
    low_lines_move(writes)
        && !is_shifted
        && !has_hurried_pair(writes)
        && writes.iter().all(is_ordinary)
}

fn are_nibbles(writes: &[&SeenPulse]) -> bool {
    // Another start-up passes through 8-bit mode on its way back.
    let after_steps = writes
        .iter()
        .find(|pulse| !matches!(pulse.command_nibble(), Some(0 | 3)));
    let switches_back = after_steps.is_some_and(|pulse| pulse.command_nibble() == Some(2));
    // No character's high half is any of these.
    let is_low_half = |pulse: &&SeenPulse| {
        pulse.levels.has(Pin::Rs) && matches!(pulse.levels.data() >> 4, 0 | 1 | 8 | 9)
    };
    let (pairs, _) = writes.as_chunks::<2>();
    let has_pauses_between = pairs
        .array_windows()
        .all(|[[_, low], [high, _]]| super::rhythm::ends_byte(low.gap, high.gap));
    !switches_back
        && !low_lines_move(writes)
        && (has_pauses_between || has_hurried_pair(writes) || writes.iter().any(is_low_half))
}

/// Makes the byte that ends at `index` a character again, or the probes would be blamed for what
/// follows it.
pub(super) fn raise_rs(pulses: &mut [SeenPulse], index: usize, width: Width) {
    let controller = pulses[index].controller;
    let own = pulses[..=index]
        .iter_mut()
        .filter(|pulse| pulse.controller == controller);
    for pulse in own.rev().take(width.strobes_in_byte()) {
        pulse.levels |= Pin::Rs.mask();
    }
}
