//! Where a sample falls in a short cycle. Division would take most of an estimate's time.

/// The longest cycle that is looked for.
pub(super) const LONGEST_CYCLE: usize = 64;
/// A cycle must fit this often into the repeats to be looked for.
pub(super) const FEWEST_CYCLES: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Cycle {
    length: u64,
    /// How far one sample goes round it, in 2⁻⁶⁴ turns, rounded up.
    step: u64,
}

impl Cycle {
    /// `length` is from 1 to [`LONGEST_CYCLE`].
    pub fn new(length: usize) -> Self {
        let length = length as u64;
        Self {
            length,
            step: (u64::MAX / length).wrapping_add(1),
        }
    }

    /// The remainder of `sample`. It is exact up to 2⁵⁸ samples, which is nine years at 1 GHz.
    #[inline]
    pub fn place_of(self, sample: u64) -> usize {
        let turned = self.step.wrapping_mul(sample);
        let place = (u128::from(turned) * u128::from(self.length)) >> u64::BITS;
        // This only tells the compiler how large it can be.
        place as usize % LONGEST_CYCLE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_is_the_remainder() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 1..=LONGEST_CYCLE {
            let far = (0..500).map(|_| random.u64(..1 << 58));
            for sample in (0..200).chain(far).chain([(1 << 58) - 1]) {
                let place = Cycle::new(length).place_of(sample);
                assert_eq!(place as u64, sample % length as u64, "{sample} in {length}");
            }
        }
    }
}
