//! A place in the firmware, which the simulator adds to a finding or to a wait.

/// A place in the firmware, as far as its debug data tell.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourcePlace {
    /// From the working directory if it is there, or else its bare name.
    pub file: Option<String>,
    /// Whether it is there.
    pub is_in_project: bool,
    /// From 1.
    pub line: Option<u32>,
    /// The innermost, if it was inlined.
    pub function: Option<String>,
    /// Of the instruction, in bytes.
    pub address: u32,
}
