//! The `.cod` file that gpasm and gplink write. It is in blocks of 512 bytes, and the first says
//! which blocks hold each table. A string has its length before it.

use super::line_table::LineTable;

const BLOCK_BYTES: usize = 512;
// Where the first block has the first and the last block of a table.
const FILE_NAMES: usize = 0x1AE;
const LINES: usize = 0x1B2;
const SYMBOLS: usize = 0x1CE;
/// A file's name has one slot of this size, or four in later versions.
const SLOT_BYTES: usize = 64;
const LINE_BYTES: usize = 6;
/// The flags of a line that has code.
const HAS_CODE: u8 = 0x80;
/// The type of a symbol that is a place in the program.
const LABEL: [u8; 2] = [46, 0];

/// `None` if `file` is not one. Only the first 64 Ki addresses are read.
pub(super) fn read(file: &[u8]) -> Option<LineTable> {
    let ([directory, ..], []) = file.as_chunks::<BLOCK_BYTES>() else {
        return None;
    };
    let table_at = |place: usize| {
        let block = |at: usize| usize::from(u16::from_le_bytes([directory[at], directory[at + 1]]));
        let bytes = block(place) * BLOCK_BYTES..(block(place + 2) + 1) * BLOCK_BYTES;
        file.get(bytes).filter(|_| block(place) > 0)
    };
    let names = file_names(table_at(FILE_NAMES)?);
    let mut table = LineTable::default();
    for block in table_at(LINES)?.chunks(BLOCK_BYTES) {
        for &[file, flags, line @ .., low, high] in block.as_chunks::<LINE_BYTES>().0 {
            if let Some(name) = names.get(usize::from(file)).filter(|_| flags == HAS_CODE) {
                let place = (name.clone(), u16::from_le_bytes(line).into());
                (table.lines).insert(u16::from_le_bytes([low, high]).into(), place);
            }
        }
    }
    for mut rest in table_at(SYMBOLS).unwrap_or_default().chunks(BLOCK_BYTES) {
        while let Some((name, after_name)) = string(rest)
            && let Some((&[kind @ .., a, b, c, d], after)) = after_name.split_first_chunk::<6>()
        {
            if kind == LABEL {
                (table.functions).insert(u32::from_be_bytes([a, b, c, d]), Some(name));
            }
            rest = after;
        }
    }
    Some(table)
}

/// With what follows it. `None` for one that is empty.
fn string(bytes: &[u8]) -> Option<(String, &[u8])> {
    let (&length, rest) = bytes.split_first().filter(|(length, _)| **length > 0)?;
    let (text, rest) = rest.split_at_checked(length.into())?;
    Some((String::from_utf8_lossy(text).into_owned(), rest))
}

fn file_names(mut table: &[u8]) -> Vec<String> {
    let mut names = Vec::new();
    while let Some(&length) = table.first() {
        names.extend(string(table).map(|(name, _)| name));
        let slots = (1 + usize::from(length)).next_multiple_of(SLOT_BYTES);
        table = table.get(slots..).unwrap_or_default();
    }
    names
}
