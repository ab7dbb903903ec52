//! Compares samples with those before them, a block at a time, on any processor.

use lcdscope_core::Sample;

/// Compared at once. One bit of a `u64` stands for each.
const BLOCK_BYTES: usize = 64;

pub(super) type Block = [u8; BLOCK_BYTES];

/// Samples of `UNIT` bytes, which is a power of two.
#[derive(Clone, Copy)]
pub(super) struct Blocks<'a, const UNIT: usize> {
    pub now: &'a [Block],
    /// The same, a sample earlier.
    pub earlier: &'a [Block],
    pub first_sample: u64,
    /// The bits of a sample that count.
    pub mask: u64,
}

impl<const UNIT: usize> Blocks<'_, UNIT> {
    /// Appends each sample that differs from the one before.
    pub fn scan(self, found: &mut Vec<Sample>) {
        #[cfg(target_arch = "x86_64")]
        if super::avx2::scan(self, found) {
            return;
        }
        self.scan_by(moved_bytes, found);
    }

    /// `moved_bytes` gives a bit for each byte that differs under a mask.
    #[inline(always)]
    pub fn scan_by(
        self,
        moved_bytes: impl Fn(&Block, &Block, u64) -> u64,
        found: &mut Vec<Sample>,
    ) {
        let repeated_mask = (0..64)
            .step_by(8 * UNIT)
            .fold(0, |lanes, shift| lanes | self.mask << shift);
        for (index, (block, earlier)) in self.now.iter().zip(self.earlier).enumerate() {
            let mut moved = moved_samples::<UNIT>(moved_bytes(block, earlier, repeated_mask));
            let (samples, _) = block.as_chunks::<UNIT>();
            while moved != 0 {
                let place = moved.trailing_zeros() as usize / UNIT;
                found.push(Sample {
                    number: self.first_sample + (index * samples.len() + place) as u64,
                    value: word_of(&samples[place]) & self.mask,
                });
                moved &= moved - 1;
            }
        }
    }
}

/// From up to eight bytes, the lowest first.
#[inline(always)]
pub(super) fn word_of(bytes: &[u8]) -> u64 {
    let mut word = [0; size_of::<u64>()];
    for (to, from) in word.iter_mut().zip(bytes) {
        *to = *from;
    }
    u64::from_le_bytes(word)
}

/// From a bit for each byte that has moved, to one at the first byte of its sample.
#[inline(always)]
fn moved_samples<const UNIT: usize>(moved_bytes: u64) -> u64 {
    let first_bytes = u64::MAX / ((1 << UNIT) - 1);
    (0..UNIT).fold(0, |moved, byte| moved | moved_bytes >> byte) & first_bytes
}

/// The first test compiles to vector instructions, and nearly always ends it.
#[inline(always)]
pub(super) fn moved_bytes(now: &Block, before: &Block, mask: u64) -> u64 {
    let word_at = |block: &Block, index: usize| u64::from_le_bytes(block.as_chunks().0[index]);
    let differences: [u64; 8] =
        std::array::from_fn(|index| word_at(now, index) ^ word_at(before, index));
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
