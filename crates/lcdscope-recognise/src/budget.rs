//! A bound on the work of one search, so that a capture with no bus in it is refused quickly.
//!
//! It counts steps and not time, so every machine comes to the same result. A *step* is one latch
//! read once, or one change looked at by a search that does little with it.

pub(crate) struct Budget {
    steps_left: usize,
}

impl Budget {
    /// It lasts about half a second.
    pub fn new() -> Self {
        Self::of(12_000_000)
    }

    pub fn of(steps: usize) -> Self {
        Self { steps_left: steps }
    }

    pub fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }

    pub fn is_spent(&self) -> bool {
        self.steps_left == 0
    }
}
