//! Single bits of a word.

/// Whether bit `index` of `word` is 1. `index` is below 64.
#[inline]
pub fn is_set(word: impl Into<u64>, index: usize) -> bool {
    (word.into() >> index) & 1 == 1
}

/// The indices of the bits of `word` that are 1, lowest first.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if word == 0 {
            return None;
        }
        let index = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(index)
    })
}

/// The word that has a 1 at each of `indices`, which are below 64.
pub fn mask_of(indices: impl IntoIterator<Item = usize>) -> u64 {
    indices.into_iter().fold(0, |mask, index| mask | 1 << index)
}

/// Each line's last known level, so that an edge by way of `x` or `z` counts once.
#[derive(Debug, Clone, Copy, Default)]
pub struct KnownLevels {
    levels: u64,
    /// The lines that have had one.
    seen: u64,
}

impl KnownLevels {
    /// Takes the next levels, and returns the lines that make an edge.
    #[inline]
    pub fn follow(&mut self, high: u64, unknown: u64) -> u64 {
        let levels = (self.levels & unknown) | high;
        let flipped = (levels ^ self.levels) & self.seen;
        self.levels = levels;
        self.seen |= !unknown;
        flipped
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mask_gives_its_indices_back() {
        assert_eq!(ones(mask_of([63, 0, 5])).collect::<Vec<_>>(), [0, 5, 63]);
        assert!(is_set(0b10u8, 1) && !is_set(0b10u8, 0));
    }
}
