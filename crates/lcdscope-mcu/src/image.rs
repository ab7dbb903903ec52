//! The contents of a firmware file, whatever its format and whatever processor it is for.

use std::collections::BTreeMap;
use std::ops::Range;

/// What unwritten flash reads as.
const ERASED: u8 = 0xFF;

/// Bytes that lie together.
#[derive(Debug, Clone)]
pub struct Segment {
    /// Of the first, as the file gives it.
    pub address: u32,
    /// Never empty.
    pub bytes: Vec<u8>,
}

impl Segment {
    /// The addresses that it fills.
    pub fn span(&self) -> Range<u64> {
        let start = u64::from(self.address);
        start..start + self.bytes.len() as u64
    }
}

/// A firmware file's contents.
#[derive(Debug, Clone, Default)]
pub struct Image {
    /// In the file's order. Where two overlap, the later counts.
    pub segments: Vec<Segment>,
    /// An ELF's `e_machine`.
    pub machine: Option<u16>,
    /// A UF2's family ID.
    pub uf2_family: Option<u32>,
    /// An ELF's small sections by name, since toolchains leave notes in them.
    pub sections: BTreeMap<String, Vec<u8>>,
    /// The addresses of an ELF's static variables, section by section.
    pub variables: Vec<Range<u64>>,
}

impl Image {
    /// Adds `bytes` at `address`.
    pub fn place(&mut self, address: u32, bytes: &[u8]) {
        match self.segments.last_mut() {
            _ if bytes.is_empty() => {}
            Some(last) if last.span().end == u64::from(address) => last.bytes.extend(bytes),
            _ => self.segments.push(Segment {
                address,
                bytes: bytes.to_vec(),
            }),
        }
    }

    /// Whether it has any byte in `range`.
    pub fn has_bytes_in(&self, range: Range<u64>) -> bool {
        let mut spans = self.segments.iter().map(Segment::span);
        spans.any(|span| span.start < range.end && range.start < span.end)
    }

    /// The memory from the start of `range` to the last byte that the file has in it. Gaps are
    /// erased.
    pub fn memory(&self, range: Range<u64>) -> Vec<u8> {
        let mut memory = Vec::new();
        for segment in &self.segments {
            let span = segment.span();
            let (from, to) = (span.start.max(range.start), span.end.min(range.end));
            if from < to {
                let within = |start: u64| (from - start) as usize..(to - start) as usize;
                memory.resize(memory.len().max(within(range.start).end), ERASED);
                memory[within(range.start)].copy_from_slice(&segment.bytes[within(span.start)]);
            }
        }
        memory
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_memory_has_its_gaps_erased_and_ends_at_its_last_byte() {
        let mut image = Image::default();
        image.place(0x0E, &[1, 2]);
        image.place(0x10, &[3]);
        image.place(0x13, &[4]);
        image.place(u32::MAX, &[5, 6]);
        assert_eq!(image.segments.len(), 3);
        assert_eq!(image.memory(0x0F..0x100), [2, 3, 0xFF, 0xFF, 4]);
        assert!(!image.has_bytes_in(0x11..0x13));
    }
}
