//! What a firmware file says of itself, with nothing run.

use lcdscope_core::Result;

use crate::firmware;
use crate::request::Request;
use crate::source::DebugData;
use crate::source::frame::Frame;
use crate::target::Target;

/// The chip that it is for, and the source of the instruction in the middle of its program.
pub fn describe(file: Vec<u8>) -> Result<(Target, Vec<Frame>)> {
    let firmware = firmware::parse(file)?;
    let middle = (firmware.flash.len() / 2) as u32 & !1;
    let frames = DebugData::new(&firmware.elf).frames(middle);
    Ok((Target::new(&firmware, &Request::default())?, frames))
}
