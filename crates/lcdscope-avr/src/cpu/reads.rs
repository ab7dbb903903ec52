//! Which bits of an I/O register a read is after.

use super::code::Code;
use super::op::Op;

/// A compiler tests what it has read within this many instructions.
const LOOK_AHEAD: usize = 4;

/// For the load at the word `at`, into the register `loaded`: all the bits, unless the code that
/// follows shows otherwise. None, if the value is thrown away.
pub(crate) fn wanted_bits(code: &Code, at: u32, loaded: u8, registers: &[u8]) -> u8 {
    let mut ops = code.decoder().sweep(at).peekable();
    let own = ops.next();
    let is_direct = matches!(own, Some(Op::In { .. } | Op::Lds { .. }));
    if is_direct && ops.peek() == own.as_ref() {
        return 0;
    }
    let tested = ops.take(LOOK_AHEAD).find_map(|op| match op {
        Op::Andi { d, k } if d == loaded => Some(k),
        Op::SkipOnBit { r, mask, .. } if r == loaded => Some(mask),
        Op::And { d, r } if d == r => None,
        Op::And { d, r } if d == loaded => Some(registers[usize::from(r)]),
        Op::And { d, r } if r == loaded => Some(registers[usize::from(d)]),
        Op::Ldi { .. }
        | Op::Cpi { .. }
        | Op::Subi { .. }
        | Op::Andi { .. }
        | Op::And { .. }
        | Op::SkipOnBit { .. }
        | Op::SkipOnIoBit { .. }
        | Op::In { .. }
        | Op::Out { .. }
        | Op::WriteIoBit { .. }
        | Op::Ld { .. }
        | Op::Lds { .. }
        | Op::Call { .. } => None,
        // It may have been copied, or be on its way to a caller.
        _ => Some(u8::MAX),
    });
    tested.unwrap_or(u8::MAX)
}
