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

pub(super) fn frame(entries: &[u8], strings: &[u8], address: u32) -> Option<Frame> {
    let mut file = None;
    let mut function: Option<Entry> = None;
    // In the function at hand: the last line that starts at or before `address`, and its file.
    let mut latest: Option<(u16, Option<&str>)> = None;
    for entry in entries.as_chunks().0.iter().map(Entry::of) {
        let start = function.as_ref().map(|function| function.value);
        let offset = start.and_then(|start| address.checked_sub(start));
        match entry.kind {
            SOURCE_FILE | INCLUDED_FILE => file = Some(entry.name(strings)),
            LINE if offset.is_some_and(|offset| entry.value <= offset) => {
                latest = Some((entry.line, file));
            }
            // One with no name ends the function, and gives its size.
            FUNCTION if entry.name(strings).is_empty() => {
                if let Some((line, file)) = latest
                    && offset.is_some_and(|offset| offset < entry.value)
                {
                    let name_and_type = function?.name(strings);
                    return Some(Frame {
                        file: file.map(str::to_owned),
                        line: Some(line.into()),
                        function: name_and_type.split(':').next().map(str::to_owned),
                        address,
                    });
                }
            }
            FUNCTION => {
                function = Some(entry);
                latest = None;
            }
            _ => {}
        }
    }
    None
}
