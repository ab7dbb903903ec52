//! Finds the changes in a run of samples. Nearly all samples repeat the last, so this is where the time goes.

const BLOCK: usize = 64;

type Block = [u8; BLOCK];

/// Scans little-endian samples of 1 to 8 bytes, given in pieces of any length.
#[derive(Debug, Clone)]
pub struct Scanner {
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
        Self { unit, mask, last: None, next_sample: first_sample, partial: Vec::new() }
    }

    pub fn samples(&self) -> u64 {
        self.next_sample
    }

    pub fn is_inside_sample(&self) -> bool {
        !self.partial.is_empty()
    }

    /// Appends the number and masked value of the first sample, and of each that differs from the one before.
    pub fn feed(&mut self, mut bytes: &[u8], found: &mut Vec<(u64, u64)>) {
        if self.is_inside_sample() {
            let (head, rest) = bytes.split_at(bytes.len().min(self.unit - self.partial.len()));
            self.partial.extend_from_slice(head);
            if self.partial.len() < self.unit {
                return;
            }
            let sample = std::mem::take(&mut self.partial);
            self.scan_plainly(&sample, found);
            bytes = rest;
        }
        let (whole, partial) = bytes.split_at(bytes.len() - bytes.len() % self.unit);
        let (first, _) = whole.split_at(whole.len().min(self.unit));
        self.scan_plainly(first, found);
        let done = if self.unit.is_power_of_two() { self.scan_blocks(whole, found) } else { 0 };
        self.scan_plainly(&whole[first.len() + done..], found);
        self.partial.extend_from_slice(partial);
    }

    fn scan_plainly(&mut self, bytes: &[u8], found: &mut Vec<(u64, u64)>) {
        for sample in bytes.chunks_exact(self.unit) {
            let value = sample.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)) & self.mask;
            if self.last != Some(value) {
                self.last = Some(value);
                found.push((self.next_sample, value));
            }
            self.next_sample += 1;
        }
    }

    /// Scans whole blocks after the first sample, and returns the bytes that they cover.
    fn scan_blocks(&mut self, bytes: &[u8], found: &mut Vec<(u64, u64)>) -> usize {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            #[allow(unsafe_code)]
            // SAFETY: the processor was just seen to have AVX2, which is all that the function needs.
            return unsafe { avx2::scan_blocks(self, bytes, found) };
        }
        self.compare_blocks(bytes, found, moved_bytes)
    }

    /// Compares each block with itself a sample earlier. `moved` gives a bit for each byte that differs under a mask.
    #[inline(always)]
    fn compare_blocks(
        &mut self,
        bytes: &[u8],
        found: &mut Vec<(u64, u64)>,
        moved: impl Fn(&Block, &Block, u64) -> u64,
    ) -> usize {
        let (unit, mask, first) = (self.unit, self.mask, self.next_sample);
        let lanes_mask = (0..64).step_by(8 * unit).fold(0, |lanes, shift| lanes | mask << shift);
        let later = bytes.get(unit..).unwrap_or_default();
        let (blocks, earlier) = (later.as_chunks::<BLOCK>().0, bytes.as_chunks::<BLOCK>().0);
        let already = found.len();
        for (index, (block, earlier)) in blocks.iter().zip(earlier).enumerate() {
            let mut moved = moved(block, earlier, lanes_mask);
            while moved != 0 {
                let offset = moved.trailing_zeros() as usize & !(unit - 1);
                let word = u64::from_le_bytes(block.as_chunks::<8>().0[offset / 8 % 8]);
                let sample = (index * BLOCK + offset) as u64 >> unit.trailing_zeros();
                found.push((first + sample, word >> (offset % 8 * 8) & mask));
                moved &= !(((1 << unit) - 1) << offset);
            }
        }
        self.last = found[already..].last().map(|change| change.1).or(self.last);
        self.next_sample += (blocks.len() * BLOCK / unit) as u64;
        blocks.len() * BLOCK
    }
}

/// For any processor. The first test compiles to vector instructions, and nearly always ends it.
#[inline(always)]
fn moved_bytes(now: &Block, before: &Block, mask: u64) -> u64 {
    let words = |block: &Block| -> [u64; 8] {
        std::array::from_fn(|index| u64::from_le_bytes(block.as_chunks::<8>().0[index]))
    };
    let (now, before) = (words(now), words(before));
    if (0..8).fold(0, |any, word| any | (now[word] ^ before[word])) & mask == 0 {
        return 0;
    }
    let bytes = (0..8).flat_map(|word| ((now[word] ^ before[word]) & mask).to_le_bytes());
    bytes.enumerate().fold(0, |moved, (index, byte)| moved | u64::from(byte != 0) << index)
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Block, Scanner};

    #[target_feature(enable = "avx2")]
    pub(super) fn scan_blocks(scanner: &mut Scanner, bytes: &[u8], found: &mut Vec<(u64, u64)>) -> usize {
        scanner.compare_blocks(bytes, found, |now: &Block, before: &Block, mask| {
            #[allow(unsafe_code)]
            // SAFETY: a block is two vectors long, the read is unaligned, and any bytes are a valid vector.
            let [now, before] =
                [now, before].map(|block| unsafe { block.as_ptr().cast::<[__m256i; 2]>().read_unaligned() });
            let mask = _mm256_set1_epi64x(mask as i64);
            let (low, high) = (_mm256_xor_si256(now[0], before[0]), _mm256_xor_si256(now[1], before[1]));
            if _mm256_testz_si256(_mm256_or_si256(low, high), mask) == 1 {
                return 0;
            }
            let same = |half| {
                _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_and_si256(half, mask), _mm256_setzero_si256())) as u32
            };
            !(u64::from(same(low)) | u64::from(same(high)) << 32)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_scan_agrees_with_the_plain_one() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..400 {
            let (unit, mask) = (random.usize(1..=8), random.u64(..));
            let mut bytes = Vec::new();
            for _ in 0..random.usize(..60) {
                let sample = random.u64(..).to_le_bytes();
                let longest = if random.bool() { 3 } else { 300 };
                bytes.extend(sample[..unit].repeat(random.usize(1..longest)));
            }
            let mut expected = Vec::new();
            Scanner::new(unit, mask, 7).scan_plainly(&bytes, &mut expected);

            let (mut scanner, mut found) = (Scanner::new(unit, mask, 7), Vec::new());
            bytes.chunks(random.usize(1..2000)).for_each(|piece| scanner.feed(piece, &mut found));
            assert_eq!(found, expected, "unit {unit}");
            assert_eq!(scanner.samples(), 7 + (bytes.len() / unit) as u64);

            // The portable comparison, which this processor may not have used above.
            if unit.is_power_of_two() && !bytes.is_empty() {
                let (mut scanner, mut found) = (Scanner::new(unit, mask, 7), Vec::new());
                scanner.scan_plainly(&bytes[..unit], &mut found);
                let done = scanner.compare_blocks(&bytes, &mut found, moved_bytes);
                scanner.scan_plainly(&bytes[unit + done..], &mut found);
                assert_eq!(found, expected, "unit {unit}");
            }
        }
    }
}
