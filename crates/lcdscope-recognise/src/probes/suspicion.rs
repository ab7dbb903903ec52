//! What can be odd about a line.

use lcdscope_core::Time;
use lcdscope_hd44780::Pin;

/// A line that the capture may not show as the module saw it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Suspicion {
    /// The line.
    pub pin: Pin,
    /// What is odd about it.
    pub symptom: Symptom,
    /// When it last behaved, if it ever did.
    pub since: Option<Time>,
}

/// What is odd about a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Symptom {
    /// It stays high.
    StuckHigh,
    /// It stays low.
    StuckLow,
    /// It is not in the capture.
    Missing,
    /// It always has the level of this other line.
    Follows(Pin),
}
