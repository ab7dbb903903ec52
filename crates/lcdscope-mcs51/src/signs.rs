//! The signs by which a file is told to be an 8051's. Tables and text would read as instructions,
//! so only what can be reached from reset is looked at.

use lcdscope_mcu::{Confidence, Image};

use crate::cpu::opcodes::{self, CODE_BYTES, Flow};
use crate::registers::{place_of_bit, port_at};

/// Code of another family is unlikely to use a port this often and never run into a dead end.
const MANY_PORT_USES: usize = 4;
const LJMP: u8 = 0x02;

#[derive(Default)]
struct Signs {
    port_uses: usize,
    /// Instructions that are none, and jumps to where the file has nothing.
    dead_ends: usize,
}

/// How sure it is that a file with no header is for an 8051.
pub(crate) fn confidence(image: &Image) -> Confidence {
    const WHOLE: u64 = CODE_BYTES as u64;

    if image.has_bytes_in(WHOLE..u64::MAX) || !image.has_bytes_in(0..WHOLE) {
        return Confidence::None;
    }
    let code = image.memory(0..WHOLE);
    let signs = follow_every_path(&code);
    let jumps_within = matches!(*code, [LJMP, high, low, ..]
        if (3..code.len()).contains(&u16::from_be_bytes([high, low]).into()));
    let is_sound = signs.dead_ends <= signs.port_uses / MANY_PORT_USES;
    match signs.port_uses {
        _ if jumps_within => Confidence::Strong,
        MANY_PORT_USES.. if signs.dead_ends == 0 => Confidence::Strong,
        2.. if is_sound => Confidence::Likely,
        _ => Confidence::Possible,
    }
}

fn follow_every_path(code: &[u8]) -> Signs {
    let mut signs = Signs::default();
    let mut is_seen = vec![false; code.len()];
    let mut to_visit = vec![0_u16];
    while let Some(at) = to_visit.pop() {
        // A program in assembler may simply end.
        let Some(unseen) = is_seen.get_mut(usize::from(at)).filter(|it| !**it) else {
            continue;
        };
        *unseen = true;
        let bytes = [0, 1, 2].map(|offset| *code.get(usize::from(at) + offset).unwrap_or(&0));
        let Flow { next, target } = opcodes::flow(at, bytes);
        let is_lost = target.is_some_and(|target| usize::from(target) > code.len());
        signs.dead_ends += usize::from(is_lost || bytes[0] == opcodes::UNDEFINED);
        signs.port_uses += usize::from(writes_port(bytes));
        to_visit.extend(next.into_iter().chain(target));
    }
    signs
}

fn writes_port([opcode, first, second]: [u8; 3]) -> bool {
    let written = match opcode {
        // `mov`, `cpl`, `clr` and `setb`, of a bit.
        0x92 | 0xB2 | 0xC2 | 0xD2 => place_of_bit(first).0,
        // `mov`, to a direct address.
        0x75 | 0x86..=0x8F | 0xF5 => first,
        0x85 => second,
        _ => return false,
    };
    port_at(written).is_some()
}
