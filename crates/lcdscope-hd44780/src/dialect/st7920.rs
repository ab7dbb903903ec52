//! The ST7920, which has a second table for graphics, and two characters at each address.

use super::kind::{DialectKind, GRAPHICS, Meaning, Modes, Sign, by_function_set};
use crate::instruction::{Instruction, masks};

pub(super) const KIND: DialectKind = DialectKind {
    id: "st7920",
    meaning,
    has_width_pins: false,
    paired_opening: Some(&[2, 0, 2, 0]),
    sign: Some(Sign {
        is_in: switches_tables,
        words: "switches to a second table of instructions, as on an ST7920",
    }),
};

/// Function set's RE, and the mode that it chooses. It is an HD44780's font bit.
const SECOND_TABLE: u8 = masks::TALL_FONT;
/// Function set's G.
const GRAPHICS_ON: u8 = 0x02;
const AT_GRAPHICS: u8 = 0x80;
const ADDRESSES_OF_A_LINE: u8 = 0x10;

fn meaning(modes: &mut Modes, usual: Meaning) -> Meaning {
    let byte = usual.acts_as;
    let meaning = match usual.instruction {
        Instruction::FunctionSet => {
            modes.set(SECOND_TABLE, byte & SECOND_TABLE != 0);
            // It always has two lines.
            let plain = usual.acting_as(byte & 0xF0 | masks::TWO_LINES);
            if modes.has(SECOND_TABLE) {
                plain.also(&"second table")
            } else {
                plain
            }
        }
        Instruction::WriteData if modes.has(AT_GRAPHICS) => usual.instead(&GRAPHICS),
        Instruction::WriteData | Instruction::Nop => usual,
        _ if modes.has(SECOND_TABLE) => in_second_table(modes, usual),
        Instruction::SetDdramAddress => usual.acting_as(0x80 | first_cell_at(byte)),
        _ => usual,
    };
    if meaning.sets_address() {
        modes.set(AT_GRAPHICS, false);
    }
    meaning
}

fn in_second_table(modes: &mut Modes, usual: Meaning) -> Meaning {
    usual.instead(match usual.instruction {
        Instruction::Clear => &"stand-by",
        Instruction::Home => &"scroll or RAM address",
        Instruction::EntryMode => &"reverse a line",
        Instruction::SetCgramAddress => &"scroll address",
        Instruction::SetDdramAddress => {
            modes.set(AT_GRAPHICS, true);
            &"graphics address"
        }
        _ => &"reserved",
    })
}

/// The HD44780's address of the same place. The top bit of the address is not used.
fn first_cell_at(command: u8) -> u8 {
    const OFF_THE_GLASS: u8 = 0x20;

    let column = command % ADDRESSES_OF_A_LINE * 2;
    match (command & 0x3F) / ADDRESSES_OF_A_LINE {
        0 => column,
        1 => 0x40 + column,
        _ => OFF_THE_GLASS,
    }
}

/// One line of the tall font is asked for once, and stays.
fn switches_tables(commands: &[u8]) -> bool {
    let enters = |set: u8| set & (masks::TWO_LINES | SECOND_TABLE) == SECOND_TABLE;
    let sets: Vec<(u8, &[u8])> = by_function_set(commands).collect();
    sets.array_windows().any(|&[(set, _), (next, after)]| {
        let leaves = next & 0x0F == 0 && !after.is_empty();
        enters(set) && (leaves || enters(next) && next & GRAPHICS_ON != 0)
    })
}
