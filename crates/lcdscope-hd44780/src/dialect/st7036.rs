//! The ST7036, which has the ST7032's tables and a third.

use super::kind::{DialectKind, Meaning, Modes};
use super::st7032;
use crate::instruction::Instruction;

pub(super) const KIND: DialectKind = DialectKind {
    id: "st7036",
    meaning,
    has_width_pins: false,
    paired_opening: None,
    sign: None,
};

/// Function set's IS2, and the mode that it chooses.
const THIRD_TABLE: u8 = 0x02;

fn meaning(modes: &mut Modes, usual: Meaning) -> Meaning {
    if usual.instruction == Instruction::FunctionSet {
        modes.set(THIRD_TABLE, usual.acts_as & THIRD_TABLE != 0);
    }
    if !modes.has(THIRD_TABLE) {
        return st7032::meaning(modes, usual);
    }
    match usual.instruction {
        Instruction::FunctionSet => st7032::meaning(modes, usual).also(&"third table"),
        Instruction::Shift => usual.instead(&"place of the double height"),
        Instruction::SetCgramAddress => usual.instead(&"reserved"),
        _ => st7032::meaning(modes, usual),
    }
}
