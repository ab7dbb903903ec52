//! Lines and functions by address, as the debug files beside a HEX list them.

use std::collections::BTreeMap;

use super::frame::Frame;

/// Each entry holds from its address up to the next entry.
#[derive(Debug, Default)]
pub(super) struct LineTable {
    /// Each with its file.
    pub lines: BTreeMap<u32, (String, u32)>,
    /// `None` after the end of one.
    pub functions: BTreeMap<u32, Option<String>>,
}

impl LineTable {
    /// `None` for an address that is in no function, if the table knows where functions end.
    pub fn frame(&self, address: u32) -> Option<Frame> {
        let function = match self.functions.range(..=address).next_back() {
            Some((_, function)) => Some(function.clone()?),
            None => None,
        };
        let (_, (file, line)) = self.lines.range(..=address).next_back()?;
        Some(Frame {
            file: Some(file.clone()),
            line: Some(*line),
            function,
            address,
        })
    }
}
