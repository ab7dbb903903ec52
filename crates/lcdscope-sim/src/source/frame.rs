//! A place in a program.

/// A place in a program, as far as its debug data tell.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Frame {
    /// As the compiler recorded it.
    pub file: Option<String>,
    /// From 1.
    pub line: Option<u32>,
    /// The innermost, if it was inlined.
    pub function: Option<String>,
    /// Of the instruction, in bytes.
    pub address: u32,
}

impl Frame {
    /// The last part of its file's path.
    pub fn file_name(&self) -> Option<&str> {
        self.file.as_ref()?.rsplit(['/', '\\']).next()
    }

    pub(super) fn at(address: u32) -> Self {
        Self {
            file: None,
            line: None,
            function: None,
            address,
        }
    }
}
