//! A queue whose contents are one slice.

use std::ops::{Deref, DerefMut};

/// What has been taken stays until there is this much of it, so that the rest seldom has to move.
const SLACK_BYTES: usize = 128 << 10;

pub(super) struct Sliding<T> {
    items: Vec<T>,
    /// How many of the first of them have been taken.
    taken: usize,
    /// How many of the last that were taken can still be seen.
    kept: usize,
}

impl<T> Sliding<T> {
    pub fn keeping(kept: usize) -> Self {
        Self {
            items: Vec::new(),
            taken: 0,
            kept,
        }
    }

    /// To append to, and for nothing else.
    pub fn end(&mut self) -> &mut Vec<T> {
        let outdated = self.taken.saturating_sub(self.kept);
        if outdated * size_of::<T>() >= SLACK_BYTES {
            self.items.drain(..outdated);
            self.taken -= outdated;
        }
        &mut self.items
    }

    pub fn take_first(&mut self, count: usize) -> &[T] {
        let first = self.taken;
        self.taken += count;
        &self.items[first..self.taken]
    }

    /// Its contents, after the last that were taken.
    pub fn with_kept(&self) -> &[T] {
        &self.items[self.taken.saturating_sub(self.kept)..]
    }
}

impl<T> Deref for Sliding<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[self.taken..]
    }
}

impl<T> DerefMut for Sliding<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[self.taken..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_that_is_wanted_is_lost_as_it_slides() {
        const KEPT: u64 = 400;

        let mut random = fastrand::Rng::with_seed(1);
        let mut queue = Sliding::keeping(KEPT as usize);
        let (mut taken, mut added) = (0, 0);
        for _ in 0..300 {
            let more = random.u64(..1_000);
            queue.end().extend(added..added + more);
            added += more;
            let count = random.u64(..=added - taken);
            let first = queue.take_first(count as usize);
            assert!(first.iter().copied().eq(taken..taken + count));
            taken += count;
            assert!(queue.iter().copied().eq(taken..added));
            let kept_from = taken.saturating_sub(KEPT);
            assert!(queue.with_kept().iter().copied().eq(kept_from..added));
        }
        assert!(queue.items.len() < added as usize / 4);
    }
}
