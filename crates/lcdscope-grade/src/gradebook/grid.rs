//! A CSV as the places of its cells, so that one can be replaced and every other byte left as it was.

use std::ops::Range;

use lcdscope_capture::{Error, Result, text};

pub(super) struct Grid {
    bytes: Vec<u8>,
    pub separator: u8,
    rows: Vec<Vec<Range<usize>>>,
}

const MARK: &[u8] = "\u{feff}".as_bytes();

impl Grid {
    /// UTF-16, which neither platform imports, becomes UTF-8. Any other encoding is kept.
    pub fn new(bytes: Vec<u8>, separator: u8) -> Result<Self> {
        let bytes = if bytes.contains(&0) { [MARK, text::read(bytes.as_slice())?.as_bytes()].concat() } else { bytes };
        let mut start = if bytes.starts_with(MARK) { MARK.len() } else { 0 };
        let (mut rows, mut row, mut is_quoted) = (Vec::new(), Vec::new(), false);
        for (index, &byte) in bytes.iter().enumerate().skip(start) {
            // A quote counts only in a cell that opens with one.
            is_quoted ^= byte == b'"' && bytes[start..].trim_ascii_start().starts_with(b"\"");
            if !is_quoted && (byte == separator || byte == b'\n' || byte == b'\r') {
                row.push(start..index);
                start = index + 1;
                if byte != separator {
                    rows.push(std::mem::take(&mut row));
                }
            }
        }
        if is_quoted {
            return Err(Error::cut_short("a quoted cell"));
        }
        row.push(start..bytes.len());
        rows.push(row);
        Ok(Self { bytes, separator, rows })
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, row: usize) -> Vec<String> {
        let cell = |range: &Range<usize>| {
            let raw = text::decode(&self.bytes[range.clone()]);
            let quoted = raw.trim().strip_prefix('"').and_then(|inner| inner.strip_suffix('"'));
            quoted.map_or_else(|| raw.trim().to_owned(), |inner| inner.replace("\"\"", "\"").trim().to_owned())
        };
        self.rows[row].iter().map(cell).collect()
    }

    /// The file, with these numbers in `column`. Rows must be in rising order.
    pub fn with(&self, column: usize, numbers: impl Iterator<Item = (usize, String)>) -> Vec<u8> {
        let (mut filled, mut done) = (Vec::new(), 0);
        for (row, number) in numbers {
            let cells = &self.rows[row];
            let end = cells.last().map_or(done, |last| last.end);
            let place = cells.get(column).cloned().unwrap_or(end..end);
            filled.extend_from_slice(&self.bytes[done..place.start]);
            // A spreadsheet may have dropped the empty cells at the end of the row.
            filled.extend(std::iter::repeat_n(self.separator, (column + 1).saturating_sub(cells.len())));
            filled.extend(
                if number.as_bytes().contains(&self.separator) { format!("\"{number}\"") } else { number }.bytes(),
            );
            done = place.end;
        }
        [&filled, &self.bytes[done..]].concat()
    }
}
