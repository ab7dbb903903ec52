//! Weighs a program's signs, to tell whether it is an AVR's and which one's.

use lcdscope_mcu::Confidence;

use super::signs::Signs;
use crate::part::catalogue::{AvrPart, PARTS};

// What each sign is worth. The stack is surest; the registers tell parts of one size apart.
const STACK_POINTS: usize = 8;
const TABLE_POINTS: usize = 6;
const PORT_POINTS: usize = 5;
const REGISTER_POINTS: usize = 2;
const MULTIPLY_POINTS: usize = 2;
const PIN_POINTS: usize = 5;
const JUMP_POINTS: usize = 1;

/// The smallest part has ten vectors.
const FEWEST_TABLE_WORDS: u32 = 10;
/// Below this every part has registers. Above it, a store may as well be to a variable.
const SHORT_IO_END: u16 = 0x60;

/// How sure it is that the program is for any AVR.
pub(crate) fn confidence(signs: &Signs) -> Confidence {
    let sets_port = |&at: &u16| PARTS.iter().any(|part| part.sets_port_with(at));
    if signs.table_words >= FEWEST_TABLE_WORDS {
        Confidence::Strong
    } else if signs.dead_ends <= 1 && signs.writes.iter().any(sets_port) {
        Confidence::Likely
    } else {
        Confidence::Possible
    }
}

/// The parts that it suits best, commonest first. There are none if no part can run it.
pub(crate) fn likeliest_parts(signs: &Signs) -> Vec<&'static AvrPart> {
    // Above the I/O space of the smaller parts, a store is to a port of the larger only if it is no
    // variable, which the program would load again.
    let is_telling = |at: &&u16| **at < SHORT_IO_END || !signs.loads.contains(at);
    let writes = Vec::from_iter(signs.writes.iter().filter(is_telling));
    let port_writes = |part: &AvrPart| {
        writes
            .iter()
            .filter(|&&&at| part.sets_port_with(at))
            .count()
    };
    let possible = || PARTS.iter().filter(|part| can_run(signs, part));
    let most_writes = possible().map(port_writes).max().unwrap_or(0).max(1);
    // One stray write is a mistake that students make, so nearly all is as good as all.
    let port_points = |part| (PORT_POINTS * port_writes(part) + most_writes / 2) / most_writes;
    let scored = Vec::from_iter(possible().map(|it| (it, points(signs, it) + port_points(it))));
    let most = scored.iter().map(|&(_, points)| points).max();
    let best = scored
        .into_iter()
        .filter(|&(_, points)| Some(points) == most);
    best.map(|(part, _)| part).collect()
}

fn can_run(signs: &Signs, part: &AvrPart) -> bool {
    let holds_stack = signs.stack.is_none_or(|top| top <= part.ram_end);
    let can_jump = !signs.has_long_jumps || part.vector_words() == 2;
    signs.flash_bytes <= part.flash_bytes && holds_stack && can_jump
}

fn points(signs: &Signs, part: &AvrPart) -> usize {
    let has_table = signs.table_words == part.vectors.len() as u32 * part.vector_words();
    let has_place = |&at: &u16| at >= part.ram_start || part.has_register_at(at);
    let has_pins = (signs.bit_uses.iter()).all(|&(at, mask)| !part.lacks_pin(at, mask));
    // Only a compiler's start-up code, which comes with a whole table, is sure to set EIND.
    let is_compiled = signs.table_words >= FEWEST_TABLE_WORDS;
    let shows_size = is_compiled && signs.sets_eind == part.has_long_addresses();
    let shown = [
        (STACK_POINTS, signs.stack == Some(part.ram_end)),
        (TABLE_POINTS, has_table),
        (REGISTER_POINTS, signs.writes.iter().all(has_place)),
        (PIN_POINTS, has_pins),
        (
            MULTIPLY_POINTS,
            part.core().can_multiply || !signs.multiplies,
        ),
        (JUMP_POINTS, shows_size),
    ];
    let shown = shown.into_iter().filter(|&(_, is_shown)| is_shown);
    shown.map(|(points, _)| points).sum()
}
