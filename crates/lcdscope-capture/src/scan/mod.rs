//! Finds the changes in a run of samples. Nearly all samples repeat the last, so this is where the
//! time goes.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod blocks;
#[cfg(test)]
mod tests;

use lcdscope_core::Sample;

use self::blocks::{Blocks, word_of};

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
            self.scan_plainly(&sample, self.unit, found);
            bytes = rest;
        }
        let (whole, partial) = bytes.split_at(bytes.len() - bytes.len() % self.unit);
        match self.unit {
            1 => self.scan::<1>(whole, found),
            2 => self.scan::<2>(whole, found),
            4 => self.scan::<4>(whole, found),
            8 => self.scan::<8>(whole, found),
            unit => self.scan_plainly(whole, unit, found),
        }
        self.partial.extend_from_slice(partial);
    }

    /// One sample at a time. `unit` is the scanner's own, and a constant where speed matters.
    #[inline(always)]
    fn scan_plainly(&mut self, bytes: &[u8], unit: usize, found: &mut Vec<Sample>) {
        let mask = self.mask;
        let mut last = self.last;
        for (sample, number) in bytes.chunks_exact(unit).zip(self.next_sample..) {
            let value = word_of(sample) & mask;
            if last.replace(value) != Some(value) {
                found.push(Sample { number, value });
            }
        }
        self.last = last;
        self.next_sample += (bytes.len() / unit) as u64;
    }

    /// Compares each whole block with itself a sample earlier.
    fn scan<const UNIT: usize>(&mut self, bytes: &[u8], found: &mut Vec<Sample>) {
        let Some((first, later)) = bytes.split_at_checked(UNIT) else {
            return;
        };
        self.scan_plainly(first, UNIT, found);
        let (now, rest) = later.as_chunks();
        let blocks = Blocks::<UNIT> {
            now,
            earlier: bytes.as_chunks().0,
            first_sample: self.next_sample,
            mask: self.mask,
        };
        blocks.scan(found);
        let (samples, _) = now.as_flattened().as_chunks::<UNIT>();
        if let Some(last) = samples.last() {
            self.last = Some(word_of(last) & self.mask);
        }
        self.next_sample += samples.len() as u64;
        self.scan_plainly(rest, UNIT, found);
    }
}
