//! The US2066, an OLED controller whose mode bits choose among four tables.

use super::kind::{DialectKind, Meaning, Modes, Sign, by_function_set};
use crate::instruction::{Instruction, masks};

pub(super) const KIND: DialectKind = DialectKind {
    id: "us2066",
    meaning,
    has_width_pins: true,
    paired_opening: None,
    sign: Some(Sign {
        is_in: enters_panel_table,
        words: "sets up an OLED panel from another table of instructions, as on a US2066",
    }),
};

/// Function set's IS and RE, and the modes that they choose.
const IS: u8 = 0x01;
const RE: u8 = 0x02;
/// SD.
const PANEL_TABLE: u8 = 0x04;
/// The next byte belongs to the last command.
const AWAITS_VALUE: u8 = 0x08;
/// NW, which makes three lines of one, and four of two.
const MORE_LINES: u8 = 0x10;
const AT_ICONS: u8 = 0x20;

const LEAVE_PANEL_TABLE: u8 = 0x78;
const ENTER_PANEL_TABLE: u8 = 0x79;

fn meaning(modes: &mut Modes, usual: Meaning) -> Meaning {
    if modes.has(AWAITS_VALUE) {
        modes.set(AWAITS_VALUE, false);
        return usual.instead(&"the last command's value");
    }
    let meaning = match usual.instruction {
        Instruction::WriteData if modes.has(AT_ICONS) => usual.instead(&"icons"),
        Instruction::WriteData | Instruction::Nop => usual,
        _ if modes.has(PANEL_TABLE) => in_panel_table(modes, usual),
        Instruction::FunctionSet => set_function(modes, usual),
        Instruction::Clear => usual,
        _ if modes.has(RE) => in_second_table(modes, usual),
        Instruction::SetCgramAddress if modes.has(IS) => {
            modes.set(AT_ICONS, true);
            usual.instead(&"icon address")
        }
        _ => usual,
    };
    if meaning.sets_address() {
        modes.set(AT_ICONS, false);
    }
    meaning
}

fn set_function(modes: &mut Modes, usual: Meaning) -> Meaning {
    let byte = usual.acts_as;
    let mut plain = usual.acting_as(byte & !masks::TALL_FONT);
    if modes.has(MORE_LINES) {
        let lines = match byte & masks::TWO_LINES {
            0 => &"which is three lines",
            _ => &"which is four lines",
        };
        plain = plain
            .acting_as(plain.acts_as | masks::SHORT_LINES)
            .also(lines);
    }
    modes.set(RE, byte & RE != 0);
    if modes.has(RE) {
        return plain.also(&"second table");
    }
    modes.set(IS, byte & IS != 0);
    plain
}

fn in_second_table(modes: &mut Modes, usual: Meaning) -> Meaning {
    let byte = usual.acts_as;
    usual.instead(match byte {
        0x04..=0x07 => &"direction of the panel",
        0x08..=0x0F => {
            modes.set(MORE_LINES, byte & 1 != 0);
            &"font width, cursor and lines"
        }
        0x10..=0x1F => &"double height and scrolling",
        0x71 | 0x72 => {
            modes.set(AWAITS_VALUE, true);
            &"regulator or character ROM"
        }
        LEAVE_PANEL_TABLE | ENTER_PANEL_TABLE => {
            modes.set(PANEL_TABLE, byte == ENTER_PANEL_TABLE);
            &"the panel's table"
        }
        0x80.. => &"scroll quantity",
        _ => &"reserved",
    })
}

fn in_panel_table(modes: &mut Modes, usual: Meaning) -> Meaning {
    let name = match usual.acts_as {
        LEAVE_PANEL_TABLE | ENTER_PANEL_TABLE => return in_second_table(modes, usual),
        0x81 => &"contrast",
        0x23 => &"fade and blink",
        0xD5 | 0xD9..=0xDC => &"drive of the panel",
        _ => return usual.instead(&"reserved"),
    };
    modes.set(AWAITS_VALUE, true);
    usual.instead(name)
}

fn enters_panel_table(commands: &[u8]) -> bool {
    by_function_set(commands)
        .any(|(set, after)| set & RE != 0 && after.first() == Some(&ENTER_PANEL_TABLE))
}
