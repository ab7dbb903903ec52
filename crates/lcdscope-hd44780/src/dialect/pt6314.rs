//! The PT6314, a fluorescent display's controller, whose function set has the brightness.

use super::kind::{DialectKind, Meaning, Modes, Sign, by_function_set};
use crate::instruction::{Instruction, masks};

pub(super) const KIND: DialectKind = DialectKind {
    id: "pt6314",
    meaning,
    has_width_pins: false,
    paired_opening: None,
    sign: Some(Sign {
        is_in: changes_brightness,
        words: "changes the last two bits of the function set, which are the brightness on a \
                PT6314",
    }),
};

const BRIGHTNESS: u8 = 0x03;

fn meaning(_: &mut Modes, usual: Meaning) -> Meaning {
    if usual.instruction != Instruction::FunctionSet {
        return usual;
    }
    usual.also(match usual.acts_as & BRIGHTNESS {
        0 => &"full brightness",
        1 => &"75 % brightness",
        2 => &"50 % brightness",
        _ => &"25 % brightness",
    })
}

/// A wake-up's steps have any last bits, but never two lines.
fn changes_brightness(commands: &[u8]) -> bool {
    let sets = by_function_set(commands).map(|(set, _)| set);
    let sets: Vec<u8> = sets.filter(|set| set & masks::TWO_LINES != 0).collect();
    sets.array_windows()
        .any(|[one, next]| one != next && (one ^ next) & !BRIGHTNESS == 0)
}
