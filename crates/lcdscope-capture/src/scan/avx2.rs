//! [`Blocks::scan`] with the vectors of x86.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use lcdscope_core::Sample;

use super::blocks::{Block, Blocks};

/// Returns whether the processor could.
pub(super) fn scan<const UNIT: usize>(blocks: Blocks<'_, UNIT>, found: &mut Vec<Sample>) -> bool {
    let is_able = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1");
    if is_able {
        // SAFETY: the processor was just seen to have all that the function needs.
        unsafe { scan_with_vectors(blocks, found) };
    }
    is_able
}

#[target_feature(enable = "avx2,bmi1")]
fn scan_with_vectors<const UNIT: usize>(blocks: Blocks<'_, UNIT>, found: &mut Vec<Sample>) {
    let moved_bytes = |now: &Block, before: &Block, mask: u64| {
        let now = halves_of(now);
        let before = halves_of(before);
        let mask = _mm256_set1_epi64x(mask as i64);
        let low = _mm256_xor_si256(now[0], before[0]);
        let high = _mm256_xor_si256(now[1], before[1]);
        if _mm256_testz_si256(_mm256_or_si256(low, high), mask) == 1 {
            return 0;
        }
        let unmoved_bytes = |half| {
            let is_zero = _mm256_cmpeq_epi8(_mm256_and_si256(half, mask), _mm256_setzero_si256());
            u64::from(_mm256_movemask_epi8(is_zero) as u32)
        };
        !(unmoved_bytes(low) | unmoved_bytes(high) << 32)
    };
    blocks.scan_by(moved_bytes, found);
}

#[inline(always)]
fn halves_of(block: &Block) -> [__m256i; 2] {
    // SAFETY: the sizes are equal, and any bytes are a valid vector.
    unsafe { std::mem::transmute(*block) }
}
