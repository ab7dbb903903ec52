//! Which bits of a register a read is after.

use crate::opcode::{Opcode, Operand, fetch, sweep};

/// A compiler tests what it has read within this many instructions.
const LOOK_AHEAD: usize = 4;

/// How an instruction reads an I/O register.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Read {
    /// All of them, unless the code shows otherwise. None, if the value is thrown away.
    pub bits: u8,
    /// How many of its cycles come before the one that reads.
    pub delay: u64,
}

impl Read {
    /// For the instruction `at`, which has just run and left these `registers`.
    pub fn of(flash: &[u8], at: usize, registers: &[u8]) -> Self {
        let whole = Self {
            bits: u8::MAX,
            delay: 0,
        };
        let Some(fetched) = fetch(flash, at) else {
            return whole;
        };
        let (target, delay) = match fetched.opcode {
            Opcode::TestIoBit { bit } => {
                return Self {
                    bits: 1 << bit,
                    ..whole
                };
            }
            Opcode::In { register, .. } => (register, 0),
            Opcode::Load { register, .. } => (register, 1),
            _ => return whole,
        };
        let mut after = sweep(flash, fetched.next).map(|next| next.opcode);
        let is_read_again = match (fetched.opcode, fetch(flash, fetched.next)) {
            (
                Opcode::In { .. }
                | Opcode::Load {
                    from: Operand::Direct(_),
                    ..
                },
                Some(next),
            ) => next.opcode == fetched.opcode,
            _ => false,
        };
        if is_read_again {
            return Self { bits: 0, delay };
        }
        let tested = after.by_ref().take(LOOK_AHEAD).find_map(|next| match next {
            Opcode::AndImmediate { register, value } if register == target => Some(value),
            Opcode::TestRegisterBit { register, bit } if register == target => Some(1 << bit),
            Opcode::And { register, other } if register == other => None,
            Opcode::And { register, other } if register == target => Some(registers[other]),
            Opcode::And { register, other } if other == target => Some(registers[register]),
            // It may have been copied, or be on its way to a caller.
            Opcode::Other | Opcode::Return | Opcode::Store { .. } => Some(u8::MAX),
            _ => None,
        });
        Self {
            bits: tested.unwrap_or(u8::MAX),
            delay,
        }
    }
}
