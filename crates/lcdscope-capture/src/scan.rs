//! Finds the changes in a run of samples. Nearly all samples repeat the last, so this is where the time goes.

const BLOCK: usize = 64;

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
            #[target_feature(enable = "avx2")]
            fn with_avx2(scanner: &mut Scanner, bytes: &[u8], found: &mut Vec<(u64, u64)>) -> usize {
                scanner.compare_blocks(bytes, found)
            }
            #[allow(unsafe_code)]
            // SAFETY: the processor was just seen to have AVX2, which is all that the function needs.
            return unsafe { with_avx2(self, bytes, found) };
        }
        self.compare_blocks(bytes, found)
    }

    /// Compares each block with itself a sample earlier, in a shape that compiles to vector instructions.
    #[inline(always)]
    fn compare_blocks(&mut self, bytes: &[u8], found: &mut Vec<(u64, u64)>) -> usize {
        let bits = 8 * self.unit as u32;
        let lanes_mask = (0..64).step_by(bits as usize).fold(0, |lanes, shift| lanes | self.mask << shift);
        let sample_ones = u64::MAX >> (64 - bits);
        let (blocks, _) = bytes.get(self.unit..).unwrap_or_default().as_chunks::<BLOCK>();
        let (earlier, _) = bytes.as_chunks::<BLOCK>();
        let words = |block: &[u8; BLOCK]| -> [u64; 8] {
            let (words, _) = block.as_chunks::<8>();
            std::array::from_fn(|index| u64::from_le_bytes(words[index]))
        };
        for (index, (block, earlier)) in blocks.iter().zip(earlier).enumerate() {
            let (now, before) = (words(block), words(earlier));
            if (0..8).fold(0, |any, word| any | (now[word] ^ before[word])) & lanes_mask == 0 {
                continue;
            }
            for (word, (now, before)) in words(std::hint::black_box(block)).into_iter().zip(words(earlier)).enumerate()
            {
                let mut moved = (now ^ before) & lanes_mask;
                while moved != 0 {
                    let shift = moved.trailing_zeros() & !(bits - 1);
                    let bit = (index * BLOCK + word * 8) as u64 * 8 + u64::from(shift);
                    let value = now >> shift & self.mask;
                    found.push((self.next_sample + (bit >> bits.trailing_zeros()), value));
                    self.last = Some(value);
                    moved &= !(sample_ones << shift);
                }
            }
        }
        self.next_sample += (blocks.len() * BLOCK / self.unit) as u64;
        blocks.len() * BLOCK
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
        }
    }
}
