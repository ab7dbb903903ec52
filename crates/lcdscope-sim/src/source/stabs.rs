//! Stabs, which is what `-g` means to older builds of avr-gcc. It has lines, and no inlining.

use super::frame::Frame;

const ENTRY_BYTES: usize = 12;

// The kinds of entry.
const FUNCTION: u8 = 0x24;
const LINE: u8 = 0x44;
const SOURCE_FILE: u8 = 0x64;
const INCLUDED_FILE: u8 = 0x84;

struct Entry {
    name_offset: u32,
    kind: u8,
    line: u16,
    value: u32,
}

impl Entry {
    fn of(bytes: &[u8; ENTRY_BYTES]) -> Self {
        let word_at = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| bytes[at + byte]));
        Self {
            name_offset: word_at(0),
            kind: bytes[4],
            line: u16::from_le_bytes([bytes[6], bytes[7]]),
            value: word_at(8),
        }
    }

    fn name<'a>(&self, strings: &'a [u8]) -> &'a str {
        let rest = strings.get(self.name_offset as usize..).unwrap_or_default();
        let name = rest.split(|&byte| byte == 0).next().unwrap_or_default();
        str::from_utf8(name).unwrap_or_default()
    }
}

fn from_folder(folder: &str, name: &str) -> String {
    let is_absolute = name.starts_with(['/', '\\']) || name.contains(':');
    if is_absolute {
        name.to_owned()
    } else {
        format!("{folder}{name}")
    }
}

/// `start` is that of the function that holds `address`. Stabs need not say where a function ends.
pub(super) fn frame(entries: &[u8], strings: &[u8], start: u32, address: u32) -> Option<Frame> {
    let mut folder = "";
    let mut file = None;
    let mut function = None;
    let mut frame = None;
    for entry in entries.as_chunks().0.iter().map(Entry::of) {
        match entry.kind {
            // The folder that the compiler ran in comes before the file, with a final slash.
            SOURCE_FILE if entry.name(strings).ends_with(['/', '\\']) => {
                folder = entry.name(strings)
            }
            SOURCE_FILE | INCLUDED_FILE => file = Some(entry.name(strings)),
            LINE if function.is_some() && entry.value <= address - start => {
                frame = Some(Frame {
                    file: file.map(|name| from_folder(folder, name)),
                    line: Some(entry.line.into()),
                    function: function.map(str::to_owned),
                    address,
                });
            }
            FUNCTION => {
                // Its type follows its name. One with no name only ends the one before.
                let name = entry.name(strings).split(':').next();
                function = name.filter(|name| !name.is_empty() && entry.value == start);
            }
            _ => {}
        }
    }
    frame
}
