//! The WS0010, an OLED controller with a graphic mode.

use super::kind::{DialectKind, GRAPHICS, Meaning, Modes, Sign};
use crate::instruction::Instruction;

pub(super) const KIND: DialectKind = DialectKind {
    id: "ws0010",
    meaning,
    has_width_pins: false,
    paired_opening: None,
    sign: Some(Sign {
        is_in: |commands| commands.iter().copied().any(sets_mode),
        words: "sets a mode and the power with a shift code, as on a WS0010",
    }),
};

/// The mode command's G/C, and the mode that it chooses.
const GRAPHIC: u8 = 0x08;

fn sets_mode(command: u8) -> bool {
    command & 0xF3 == 0x13
}

fn meaning(modes: &mut Modes, usual: Meaning) -> Meaning {
    let byte = usual.acts_as;
    match usual.instruction {
        Instruction::Shift if sets_mode(byte) => {
            modes.set(GRAPHIC, byte & GRAPHIC != 0);
            usual.instead(&"graphic mode and power")
        }
        Instruction::FunctionSet if byte & 0x03 != 0 => usual.also(&"another font"),
        Instruction::SetDdramAddress | Instruction::SetCgramAddress if modes.has(GRAPHIC) => {
            usual.instead(&"graphics address")
        }
        Instruction::WriteData if modes.has(GRAPHIC) => usual.instead(&GRAPHICS),
        _ => usual,
    }
}
