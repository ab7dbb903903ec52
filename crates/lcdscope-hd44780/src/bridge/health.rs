//! How the serial link to a bridge fared.

use lcdscope_core::Time;

const MOST_LISTED: usize = 20;

/// How the link to a bridge fared over a whole capture.
#[derive(Debug, Clone, Default)]
pub struct LinkHealth {
    /// The bytes that the chip acknowledged.
    pub acknowledged: u64,
    /// The writes to it that it did not.
    pub refused: u64,
    /// When the first few of those came.
    pub first_refused: Vec<Time>,
}

impl LinkHealth {
    pub(super) fn refuse(&mut self, at: Time) {
        self.refused += 1;
        if self.first_refused.len() < MOST_LISTED {
            self.first_refused.push(at);
        }
    }
}
