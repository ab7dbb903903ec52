//! How far a long job has come.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A count of work done. Clones share it. The default has no known total.
#[derive(Debug, Clone, Default)]
pub struct Progress {
    done: Arc<AtomicU64>,
    total: u64,
}

impl Progress {
    /// For a job of `total` units, of any kind.
    pub fn of(total: u64) -> Self {
        Self {
            done: Arc::default(),
            total,
        }
    }

    /// Counts more units as done.
    pub fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Ordering::Relaxed);
    }

    /// From 0 to 1, or `None` when the total is unknown.
    pub fn fraction(&self) -> Option<f64> {
        if self.total == 0 {
            return None;
        }
        let done = self.done.load(Ordering::Relaxed);
        Some((done as f64 / self.total as f64).min(1.0))
    }
}
