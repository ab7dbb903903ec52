//! The KS0073, whose second table has a mode with four lines, 0x20 apart.

use super::kind::{DialectKind, Meaning, Modes, Sign, by_function_set};
use crate::instruction::{Instruction, masks};

pub(super) const KIND: DialectKind = DialectKind {
    id: "ks0073",
    meaning,
    has_width_pins: false,
    paired_opening: None,
    sign: Some(Sign {
        is_in: asks_for_four_lines,
        words: "asks for four lines from a second table of instructions, as on a KS0073",
    }),
};

/// Function set's RE, and the mode that it chooses. It is an HD44780's font bit.
const SECOND_TABLE: u8 = masks::TALL_FONT;
/// The extended function set's NW, and the mode that it chooses.
const FOUR_LINES: u8 = 0x01;
const AT_ICONS: u8 = 0x80;

fn meaning(modes: &mut Modes, usual: Meaning) -> Meaning {
    let meaning = match usual.instruction {
        Instruction::WriteData if modes.has(AT_ICONS) => usual.instead(&"icons"),
        Instruction::WriteData | Instruction::Nop | Instruction::Clear => usual,
        Instruction::FunctionSet => set_function(modes, usual),
        _ if modes.has(SECOND_TABLE) => in_second_table(modes, usual),
        _ => usual,
    };
    if meaning.sets_address() {
        modes.set(AT_ICONS, false);
    }
    meaning
}

fn set_function(modes: &mut Modes, usual: Meaning) -> Meaning {
    modes.set(SECOND_TABLE, usual.acts_as & SECOND_TABLE != 0);
    let mut plain = usual.acting_as(usual.acts_as & !SECOND_TABLE);
    if modes.has(FOUR_LINES) {
        let four_lines = plain.acts_as | masks::TWO_LINES | masks::SHORT_LINES;
        plain = plain.acting_as(four_lines).also(&"which is four lines");
    }
    if modes.has(SECOND_TABLE) {
        plain.also(&"second table")
    } else {
        plain
    }
}

/// As with the pin IE high, which adds to the table that it has when low.
fn in_second_table(modes: &mut Modes, usual: Meaning) -> Meaning {
    usual.instead(match usual.instruction {
        Instruction::Home => &"power down",
        Instruction::EntryMode => &"direction of the segments",
        Instruction::DisplayControl => {
            modes.set(FOUR_LINES, usual.acts_as & FOUR_LINES != 0);
            &"font width, cursor and lines"
        }
        Instruction::Shift => &"lines that shift or scroll",
        Instruction::SetCgramAddress => {
            modes.set(AT_ICONS, true);
            &"icon address"
        }
        _ => &"scroll quantity",
    })
}

/// A driver for one line of the tall font would not leave that font again at once.
fn asks_for_four_lines(commands: &[u8]) -> bool {
    let is_request = |command: &u8| command & 0xF9 == 0x08 | FOUR_LINES;
    let sets: Vec<(u8, &[u8])> = by_function_set(commands).collect();
    sets.array_windows().any(|&[(set, after), (next, _)]| {
        set & SECOND_TABLE != 0 && after.first().is_some_and(is_request) && next & SECOND_TABLE == 0
    })
}
