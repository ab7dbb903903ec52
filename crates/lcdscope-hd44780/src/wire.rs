//! One line of a capture, as something is wired to it.

use lcdscope_core::Change;

/// A line, as it reaches a pin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wire {
    /// The bit in a [`Change`].
    pub line: usize,
    /// There is an inverter on the way.
    pub inverted: bool,
}

impl Wire {
    /// With no inverter.
    pub fn straight(line: usize) -> Self {
        Self {
            line,
            inverted: false,
        }
    }

    /// The level at the far end.
    #[inline]
    pub fn is_high(self, change: &Change) -> bool {
        change.is_high(self.line) != self.inverted
    }
}
