//! DWARF, which Microchip Studio, the Arduino IDE and PlatformIO write.

use addr2line::Context;
use addr2line::gimli::{self, EndianSlice, LittleEndian};

use super::frame::Frame;

/// Deeper inlining than this is a damaged file's.
const MOST_FRAMES: usize = 32;

pub(super) struct Dwarf<'a>(Context<EndianSlice<'a, LittleEndian>>);

impl<'a> Dwarf<'a> {
    pub fn new(section: impl Fn(&str) -> &'a [u8]) -> Option<Self> {
        let load = |id: gimli::SectionId| {
            Ok::<_, gimli::Error>(EndianSlice::new(section(id.name()), LittleEndian))
        };
        let sections = gimli::Dwarf::load(load).ok()?;
        Context::from_dwarf(sections).ok().map(Self)
    }

    /// Innermost first.
    pub fn frames(&self, address: u32) -> Vec<Frame> {
        let mut found = Vec::new();
        let Ok(mut frames) = self.0.find_frames(address.into()).skip_all_loads() else {
            return found;
        };
        while let Ok(Some(frame)) = frames.next()
            && found.len() < MOST_FRAMES
        {
            let location = frame.location.as_ref();
            let name = frame.function.as_ref().and_then(|it| it.raw_name().ok());
            found.push(Frame {
                file: location.and_then(|at| at.file).map(str::to_owned),
                line: location.and_then(|at| at.line),
                function: name.map(String::from),
                address,
            });
        }
        found
    }
}
