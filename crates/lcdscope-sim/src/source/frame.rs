//! A place in a program.

/// A place in a program, as far as its debug data tell.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Frame {
    /// From the working directory if it is there, or else its bare name.
    pub file: Option<String>,
    /// From 1.
    pub line: Option<u32>,
    /// The innermost, if it was inlined.
    pub function: Option<String>,
    /// Of the instruction, in bytes.
    pub address: u32,
}

impl Frame {
    pub(super) fn at(address: u32) -> Self {
        Self {
            file: None,
            line: None,
            function: None,
            address,
        }
    }
}
