//! What every signal of a dump does, for choosing a few of them before it is read.

use crate::time::Time;

/// The summary of a whole dump, with the first changes of each narrow variable.
#[derive(Debug, Clone, Default)]
pub struct Survey {
    /// One for each channel.
    pub lines: Vec<SurveyedLine>,
    /// By variable. Empty for one that is wider than a [`Step`].
    pub tracks: Vec<Vec<Step>>,
    /// The last time in the dump.
    pub end: Time,
}

/// One channel, over the whole dump.
#[derive(Debug, Clone, Copy, Default)]
pub struct SurveyedLine {
    /// Equal for channels that never differ.
    pub fingerprint: u64,
    /// Changes between 0 and 1, by way of `x` or not.
    pub edges: u64,
    /// The variable that it is a bit of.
    pub variable: usize,
    /// Which bit, counted from the right.
    pub place: u32,
}

/// A variable's value from some time on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    /// When it took effect.
    pub at: Time,
    /// The bits at 1.
    pub high: u16,
    /// The bits at `x` or `z`.
    pub unknown: u16,
}

impl Survey {
    /// The first changes of a channel's variable, with that channel alone in bit 0.
    pub fn steps_of(&self, channel: usize) -> impl Iterator<Item = Step> {
        let SurveyedLine {
            variable, place, ..
        } = self.lines[channel];
        self.tracks[variable].iter().map(move |step| Step {
            at: step.at,
            high: step.high >> place & 1,
            unknown: step.unknown >> place & 1,
        })
    }
}
