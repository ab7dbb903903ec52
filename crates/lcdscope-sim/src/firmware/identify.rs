//! Tells which part a program was built for, from its vector table, its stack and its registers.

use std::cmp::Reverse;

use crate::opcode::{Opcode, fetch, sweep};
use crate::part::{PARTS, Part, USUAL_PART};

const SPL: u16 = 0x5D;
const SPH: u16 = 0x5E;
/// Start-up code sets it on a part with more than 128 KiB of flash.
const EIND: u16 = 0x5C;
const WORD_REACH_BYTES: usize = 128 << 10;
/// Start-up code has set the stack by then, even after clearing the RAM.
const START_UP_INSTRUCTIONS: usize = 200;

// What each sign is worth. The stack is surest; the registers tell parts of one size apart.
const STACK_POINTS: usize = 8;
const TABLE_POINTS: usize = 6;
const PORT_POINTS: usize = 5;
const JUMP_POINTS: usize = 1;

/// What a program shows of its part.
struct Signs {
    flash_bytes: usize,
    start_up: StartUp,
    /// The jumps that it opens with.
    table_bytes: usize,
    has_long_jumps: bool,
    /// The address of each write to an I/O register.
    writes: Vec<u16>,
}

#[derive(Default)]
struct StartUp {
    stack_low: Option<u8>,
    stack_high: Option<u8>,
    sets_eind: bool,
}

/// The likeliest part. A program that shows nothing is taken for an Arduino Uno's.
pub(crate) fn likeliest_part(flash: &[u8]) -> &'static Part {
    let signs = Signs::of(flash);
    let port_writes = |part: &Part| {
        let writes = signs.writes.iter();
        writes.filter(|&&at| part.family.sets_port_with(at)).count()
    };
    let possible = || PARTS.iter().filter(|part| signs.allow(part));
    let most_writes = possible().map(port_writes).max().unwrap_or(0).max(1);
    // A table in the flash can read as a few writes, so nearly all is as good as all.
    let port_points = |part| (PORT_POINTS * port_writes(part) + most_writes / 2) / most_writes;
    let best = possible().min_by_key(|part| Reverse(signs.points(part) + port_points(part)));
    best.unwrap_or(USUAL_PART)
}

impl Signs {
    fn of(flash: &[u8]) -> Self {
        let written = |opcode| match opcode {
            Opcode::Out { address, .. } | Opcode::WriteIoBit { address } => Some(address),
            _ => None,
        };
        let opcodes = || sweep(flash, 0).map(|fetched| fetched.opcode);
        Self {
            flash_bytes: flash.len(),
            start_up: StartUp::of(flash),
            table_bytes: table_bytes(flash),
            has_long_jumps: matches!(opcodes().next(), Some(Opcode::Jump(_))),
            writes: opcodes().filter_map(written).collect(),
        }
    }

    fn allow(&self, part: &Part) -> bool {
        let holds_stack = self.start_up.stack().is_none_or(|top| top <= part.ram_end);
        let can_jump = !self.has_long_jumps || part.vector_bytes() == 4;
        self.flash_bytes <= part.flash_bytes && holds_stack && can_jump
    }

    fn points(&self, part: &Part) -> usize {
        let is_large = part.flash_bytes > WORD_REACH_BYTES;
        let signs = [
            (STACK_POINTS, self.start_up.stack() == Some(part.ram_end)),
            (
                TABLE_POINTS,
                self.table_bytes == part.vectors * part.vector_bytes(),
            ),
            (JUMP_POINTS, self.start_up.sets_eind == is_large),
        ];
        let shown = signs.into_iter().filter(|&(_, is_shown)| is_shown);
        shown.map(|(points, _)| points).sum()
    }
}

impl StartUp {
    /// Follows the program from reset, through its jumps and past its branches.
    fn of(flash: &[u8]) -> Self {
        let mut start_up = Self::default();
        let mut registers = [0; 32];
        let mut address = 0;
        for _ in 0..START_UP_INSTRUCTIONS {
            let Some(fetched) = fetch(flash, address) else {
                break;
            };
            // A jump back is a loop, which ends sooner or later.
            let target = jump_target(flash, address).filter(|&target| target > address);
            address = target.unwrap_or(fetched.next);
            match fetched.opcode {
                Opcode::LoadImmediate { register, value } => registers[register] = value,
                Opcode::Out { register, address } => start_up.note(address, registers[register]),
                Opcode::Return => break,
                _ => {}
            }
        }
        start_up
    }

    fn note(&mut self, address: u16, value: u8) {
        match address {
            SPL => _ = self.stack_low.get_or_insert(value),
            SPH => _ = self.stack_high.get_or_insert(value),
            EIND => self.sets_eind = true,
            _ => {}
        }
    }

    fn stack(&self) -> Option<u16> {
        let high = self.stack_high.unwrap_or(0);
        Some(u16::from_le_bytes([self.stack_low?, high]))
    }
}

fn jump_target(flash: &[u8], address: usize) -> Option<usize> {
    /// A relative jump wraps round the flash of the largest part that has no other kind.
    const WRAP_BYTES: i32 = 8 << 10;

    match fetch(flash, address)?.opcode {
        Opcode::Jump(target) => Some(target),
        Opcode::RelativeJump(offset) => match address as i32 + offset {
            target @ 0.. => Some(target as usize),
            below_zero => Some(below_zero.rem_euclid(WRAP_BYTES) as usize),
        },
        _ => None,
    }
}

/// A vector is a jump or a return. A linker may shorten a long jump to a relative one and a `nop`.
fn table_bytes(flash: &[u8]) -> usize {
    let mut end = 0;
    let mut code_start = flash.len();
    while end < code_start
        && let Some(fetched) = fetch(flash, end)
    {
        let target = jump_target(flash, end);
        if target.is_none() && fetched.opcode != Opcode::Return {
            break;
        }
        let is_padded = end % 4 == 0 && flash.get(end + 2..end + 4) == Some(&[0, 0]);
        end = if is_padded { end + 4 } else { fetched.next };
        if let Some(target) = target.filter(|&target| target >= end) {
            code_start = code_start.min(target);
        }
    }
    end
}
