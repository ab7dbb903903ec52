//! Tells the clock of an Arduino sketch from the core's timer interrupt.
//!
//! At each overflow, every 16,384 cycles, that adds the odd microseconds, in eights, to a fraction
//! of a millisecond, and compares the sum with 125. What it adds gives the clock away.

use lcdscope_core::Rate;

use crate::cpu::decode::Decoder;
use crate::cpu::op::Op;

const CYCLES_PER_OVERFLOW: u32 = 64 * 256;
const EIGHTHS_PER_MILLISECOND: u8 = 125;
const CLOCKS_MHZ: [u32; 6] = [16, 8, 20, 12, 4, 1];
/// How near the comparison the compilers leave the addition and the subtraction.
const NEIGHBOURS: usize = 8;

/// `None` unless the program has the Arduino core in it.
pub(crate) fn arduino_clock(decoder: Decoder<'_>) -> Option<Rate> {
    let program: Vec<Op> = decoder.sweep(0).collect();
    program.windows(2 * NEIGHBOURS + 1).find_map(|near| {
        if !matches!(near[NEIGHBOURS], Op::Cpi { k, .. } if k == EIGHTHS_PER_MILLISECOND) {
            return None;
        }
        let (before, after) = near.split_at(NEIGHBOURS);
        let mhz = CLOCKS_MHZ.into_iter().find(|mhz| {
            let step = (CYCLES_PER_OVERFLOW / mhz % 1_000 / 8) as u8;
            let carried = EIGHTHS_PER_MILLISECOND.wrapping_neg();
            let takes_off = adds(after, carried) || adds(after, carried.wrapping_add(step));
            adds(before, step) && takes_off
        })?;
        Some(Rate::from_khz(mhz * 1_000))
    })
}

/// An AVR adds a constant by loading it, or by subtracting its negative.
fn adds(code: &[Op], constant: u8) -> bool {
    code.iter().any(|op| match *op {
        Op::Ldi { k, .. } => k == constant,
        Op::Subi { k, .. } => k == constant.wrapping_neg(),
        _ => false,
    })
}
