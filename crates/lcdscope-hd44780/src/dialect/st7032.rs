//! The ST7032, whose second table sets the supply and the contrast of the glass.

use super::kind::{DialectKind, Meaning, Modes, Sign, by_function_set};
use crate::instruction::{Instruction, masks};

pub(super) const KIND: DialectKind = DialectKind {
    id: "st7032",
    meaning,
    has_width_pins: false,
    paired_opening: None,
    sign: Some(Sign {
        is_in: powers_the_glass,
        words: "powers the panel from a second table of instructions, as on an ST7032 or an ST7036",
    }),
};

/// Function set's IS, and the mode that it chooses.
pub(super) const SECOND_TABLE: u8 = 0x01;
const AT_ICONS: u8 = 0x80;
/// A driver stays in the second table for no more commands.
const MOST_STEPS: usize = 6;

pub(super) fn meaning(modes: &mut Modes, usual: Meaning) -> Meaning {
    let byte = usual.acts_as;
    let meaning = match usual.instruction {
        Instruction::FunctionSet => {
            modes.set(SECOND_TABLE, byte & SECOND_TABLE != 0);
            // The font bit is double height.
            let plain = usual.acting_as(byte & !masks::TALL_FONT);
            match (modes.has(SECOND_TABLE), byte & masks::TALL_FONT != 0) {
                (true, _) => plain.also(&"second table"),
                (false, true) => plain.also(&"double height"),
                (false, false) => plain,
            }
        }
        Instruction::Shift | Instruction::SetCgramAddress if modes.has(SECOND_TABLE) => {
            modes.set(AT_ICONS, modes.has(AT_ICONS) || byte >> 4 == 4);
            usual.instead(match byte >> 4 {
                1 => &"oscillator and bias",
                4 => &"icon address",
                5 => &"power, icons and contrast",
                6 => &"follower",
                _ => &"contrast",
            })
        }
        Instruction::WriteData if modes.has(AT_ICONS) => usual.instead(&"icons"),
        _ => usual,
    };
    if meaning.sets_address() {
        modes.set(AT_ICONS, false);
    }
    meaning
}

/// A driver may leave the contrast until later.
fn powers_the_glass(commands: &[u8]) -> bool {
    let is_sent = |high_half: u8| {
        let mut in_table = by_function_set(commands).filter(|(set, _)| set & 0x03 == SECOND_TABLE);
        in_table.any(|(_, after)| {
            after
                .iter()
                .take(MOST_STEPS)
                .any(|byte| byte >> 4 == high_half)
        })
    };
    is_sent(1) && is_sent(5) && is_sent(6)
}
