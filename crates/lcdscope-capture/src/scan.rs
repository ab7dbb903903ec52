//! Finds the changes in a run of samples. Nearly all samples repeat the last, so this is where the
//! time goes.

use lcdscope_core::{Change, Emitter, Gather, Result, SampleClock};

/// Compared at once. One bit of a `u64` stands for each.
const BLOCK_BYTES: usize = 64;

type Block = [u8; BLOCK_BYTES];

/// A sample that differs from the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Sample {
    /// Counted from the start of the capture.
    pub number: u64,
    /// The bits that were asked for, in their places.
    pub value: u64,
}

impl Sample {
    /// Timed by `clock`, with its bits put in order by `gather`.
    #[inline]
    pub fn to_change(self, clock: &SampleClock, gather: &Gather) -> Result<Change> {
        Ok(Change::known(
            clock.time_of(self.number)?,
            gather.apply(self.value),
        ))
    }
}

/// The same for all of `samples`, which it empties, in pieces that stay in the processor's cache.
pub fn push_changes(
    samples: &mut Vec<Sample>,
    clock: &SampleClock,
    gather: &Gather,
    out: &mut Emitter<'_>,
) -> Result<()> {
    const PIECE_CHANGES: usize = 1 << 10;

    let last = samples.last().map_or(0, |sample| sample.number);
    // If the last time is within the limit, all are.
    clock.time_of(last)?;
    let change = |sample: &Sample| {
        Change::known(
            clock.known_time_of(sample.number),
            gather.apply(sample.value),
        )
    };
    let mut changes = Vec::with_capacity(PIECE_CHANGES);
    for piece in samples.chunks(PIECE_CHANGES) {
        changes.clear();
        changes.extend(piece.iter().map(change));
        out.push_distinct(&changes)?;
    }
    samples.clear();
    Ok(())
}

/// Scans little-endian samples of 1 to 8 bytes, given in pieces of any length.
#[derive(Debug, Clone)]
pub struct Scanner {
    /// Bytes in a sample.
    unit: usize,
    mask: u64,
    last: Option<u64>,
    next_sample: u64,
    /// The start of a sample that the last piece ended in.
    partial: Vec<u8>,
}

impl Scanner {
    /// Only the bits of `mask` count. `first_sample` is the number of the first sample to be fed.
    pub fn new(unit: usize, mask: u64, first_sample: u64) -> Self {
        let unit = unit.clamp(1, 8);
        let mask = mask & (u64::MAX >> (64 - 8 * unit));
        Self {
            unit,
            mask,
            last: None,
            next_sample: first_sample,
            partial: Vec::new(),
        }
    }

    /// The number of the next sample.
    pub fn samples(&self) -> u64 {
        self.next_sample
    }

    /// Whether the last piece ended inside a sample.
    pub fn is_inside_sample(&self) -> bool {
        !self.partial.is_empty()
    }

    /// Appends the first sample, and each that differs from the one before.
    pub fn feed(&mut self, mut bytes: &[u8], found: &mut Vec<Sample>) {
        if self.is_inside_sample() {
            let missing = self.unit - self.partial.len();
            let (head, rest) = bytes.split_at(bytes.len().min(missing));
            self.partial.extend_from_slice(head);
            if self.partial.len() < self.unit {
                return;
            }
            let sample = std::mem::take(&mut self.partial);
            self.scan_plainly(&sample, found);
            bytes = rest;
        }
        let (whole, partial) = bytes.split_at(bytes.len() - bytes.len() % self.unit);
        let first = &whole[..whole.len().min(self.unit)];
        self.scan_plainly(first, found);
        let done = if self.unit.is_power_of_two() {
            self.scan_blocks(whole, found)
        } else {
            0
        };
        self.scan_plainly(&whole[first.len() + done..], found);
        self.partial.extend_from_slice(partial);
    }

    fn scan_plainly(&mut self, bytes: &[u8], found: &mut Vec<Sample>) {
        for sample in bytes.chunks_exact(self.unit) {
            let word = sample
                .iter()
                .rev()
                .fold(0, |word, &byte| word << 8 | u64::from(byte));
            let value = word & self.mask;
            if self.last != Some(value) {
                self.last = Some(value);
                found.push(Sample {
                    number: self.next_sample,
                    value,
                });
            }
            self.next_sample += 1;
        }
    }

    /// Scans whole blocks after the first sample, and returns the bytes that they cover.
    fn scan_blocks(&mut self, bytes: &[u8], found: &mut Vec<Sample>) -> usize {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            #[allow(unsafe_code)]
            // SAFETY: the processor was just seen to have AVX2, which is all that the function
            // needs.
            return unsafe { avx2::scan_blocks(self, bytes, found) };
        }
        self.compare_blocks(bytes, found, moved_bytes)
    }

    /// Compares each block with itself a sample earlier. `moved_bytes` gives a bit for each byte
    /// that differs under a mask.
    #[inline(always)]
    fn compare_blocks(
        &mut self,
        bytes: &[u8],
        found: &mut Vec<Sample>,
        moved_bytes: impl Fn(&Block, &Block, u64) -> u64,
    ) -> usize {
        let Self {
            unit,
            mask,
            next_sample,
            ..
        } = *self;
        let repeated_mask = (0..64)
            .step_by(8 * unit)
            .fold(0, |lanes, shift| lanes | mask << shift);
        let (blocks, _) = bytes
            .get(unit..)
            .unwrap_or_default()
            .as_chunks::<BLOCK_BYTES>();
        let (earlier_blocks, _) = bytes.as_chunks::<BLOCK_BYTES>();
        let found_before = found.len();
        for (index, (block, earlier)) in blocks.iter().zip(earlier_blocks).enumerate() {
            let mut moved = moved_bytes(block, earlier, repeated_mask);
            while moved != 0 {
                let offset = moved.trailing_zeros() as usize & !(unit - 1);
                let word = word_of(block, offset / 8 % 8);
                let samples_in = (index * BLOCK_BYTES + offset) as u64 >> unit.trailing_zeros();
                found.push(Sample {
                    number: next_sample + samples_in,
                    value: (word >> (offset % 8 * 8)) & mask,
                });
                let bytes_of_sample = ((1 << unit) - 1) << offset;
                moved &= !bytes_of_sample;
            }
        }
        if let Some(latest) = found[found_before..].last() {
            self.last = Some(latest.value);
        }
        let covered = blocks.len() * BLOCK_BYTES;
        self.next_sample += (covered / unit) as u64;
        covered
    }
}

#[inline(always)]
fn word_of(block: &Block, index: usize) -> u64 {
    let (words, _) = block.as_chunks::<8>();
    u64::from_le_bytes(words[index])
}

/// For any processor. The first test compiles to vector instructions, and nearly always ends it.
#[inline(always)]
fn moved_bytes(now: &Block, before: &Block, mask: u64) -> u64 {
    let differences: [u64; 8] =
        std::array::from_fn(|index| word_of(now, index) ^ word_of(before, index));
    let any_difference = differences
        .iter()
        .fold(0, |any, difference| any | difference);
    if any_difference & mask == 0 {
        return 0;
    }
    let bytes = differences
        .iter()
        .flat_map(|difference| (difference & mask).to_le_bytes());
    bytes.enumerate().fold(0, |moved, (index, byte)| {
        moved | u64::from(byte != 0) << index
    })
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Block, Sample, Scanner};

    #[target_feature(enable = "avx2")]
    pub(super) fn scan_blocks(
        scanner: &mut Scanner,
        bytes: &[u8],
        found: &mut Vec<Sample>,
    ) -> usize {
        scanner.compare_blocks(bytes, found, |now: &Block, before: &Block, mask| {
            let now = vectors_of(now);
            let before = vectors_of(before);
            let mask = _mm256_set1_epi64x(mask as i64);
            let low = _mm256_xor_si256(now[0], before[0]);
            let high = _mm256_xor_si256(now[1], before[1]);
            if _mm256_testz_si256(_mm256_or_si256(low, high), mask) == 1 {
                return 0;
            }
            let unmoved_bytes = |half| {
                let is_zero =
                    _mm256_cmpeq_epi8(_mm256_and_si256(half, mask), _mm256_setzero_si256());
                u64::from(_mm256_movemask_epi8(is_zero) as u32)
            };
            !(unmoved_bytes(low) | unmoved_bytes(high) << 32)
        })
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    fn vectors_of(block: &Block) -> [__m256i; 2] {
        // SAFETY: a block is two vectors long, the read is unaligned, and any bytes are a valid
        // vector.
        unsafe { block.as_ptr().cast::<[__m256i; 2]>().read_unaligned() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_scan_agrees_with_the_plain_one() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..400 {
            let unit = random.usize(1..=8);
            let mask = random.u64(..);
            let mut bytes = Vec::new();
            for _ in 0..random.usize(..60) {
                let sample = random.u64(..).to_le_bytes();
                let longest = if random.bool() { 3 } else { 300 };
                bytes.extend(sample[..unit].repeat(random.usize(1..longest)));
            }
            let mut expected = Vec::new();
            Scanner::new(unit, mask, 7).scan_plainly(&bytes, &mut expected);

            let mut scanner = Scanner::new(unit, mask, 7);
            let mut found = Vec::new();
            bytes
                .chunks(random.usize(1..2000))
                .for_each(|piece| scanner.feed(piece, &mut found));
            assert_eq!(found, expected, "unit {unit}");
            assert_eq!(scanner.samples(), 7 + (bytes.len() / unit) as u64);

            // The portable comparison, which this processor may not have used above.
            if unit.is_power_of_two() && !bytes.is_empty() {
                let mut scanner = Scanner::new(unit, mask, 7);
                let mut found = Vec::new();
                scanner.scan_plainly(&bytes[..unit], &mut found);
                let done = scanner.compare_blocks(&bytes, &mut found, moved_bytes);
                scanner.scan_plainly(&bytes[unit + done..], &mut found);
                assert_eq!(found, expected, "unit {unit}");
            }
        }
    }
}
