//! From the words of a program to its ops.

mod narrow;
mod wide;

use crate::op::Op;
use crate::part::series::Core;
use crate::part::table::Table;

/// An op for each word of `flash`.
pub(crate) fn decode(flash: &[u16], core: Core, table: &Table) -> Vec<Op> {
    let op_at = |at: usize| match core {
        Core::Pic18 => wide::decode(flash, at, *table.shared.end()),
        _ => narrow::decode(flash[at], at, core, table),
    };
    let mut ops = Vec::from_iter((0..flash.len()).map(op_at));
    for at in 1..ops.len() {
        let is_back = match ops[at] {
            Op::Jump(target) => target as usize == at - 1,
            Op::JumpInPage(target) => usize::from(target) == (at - 1) % narrow::PAGE_WORDS,
            _ => false,
        };
        if let Op::Count {
            file,
            to_file: true,
            step: -1,
            skips_at_zero: true,
        } = ops[at - 1]
            && is_back
        {
            ops[at - 1] = Op::Countdown(file);
        }
    }
    ops
}
