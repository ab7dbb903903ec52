//! A CSV as the places of its cells, so that one can be replaced and every other byte left as it
//! was.

use std::ops::Range;

use lcdscope_capture::text;
use lcdscope_core::{Error, Result};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(super) struct Grid {
    bytes: Vec<u8>,
    separator: u8,
    rows: Vec<Vec<Range<usize>>>,
}

impl Grid {
    /// UTF-16, which neither platform imports, becomes UTF-8. Any other encoding is kept.
    pub fn new(bytes: &[u8], separator: u8) -> Result<Self> {
        let is_utf16 = bytes.contains(&0);
        let bytes = if is_utf16 {
            [BYTE_ORDER_MARK, text::read(bytes)?.as_bytes()].concat()
        } else {
            bytes.to_vec()
        };
        let rows = find_cells(&bytes, separator)?;
        Ok(Self {
            bytes,
            separator,
            rows,
        })
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    /// The text of each cell, without its quotes and outer blanks.
    pub fn row(&self, row: usize) -> Vec<String> {
        let cell = |range: &Range<usize>| {
            let raw = text::decode(&self.bytes[range.clone()]);
            let raw = raw.trim();
            match raw
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'))
            {
                Some(quoted) => quoted.replace("\"\"", "\"").trim().to_owned(),
                None => raw.to_owned(),
            }
        };
        self.rows[row].iter().map(cell).collect()
    }

    /// The file, with these numbers in `column`. Rows must be in rising order.
    pub fn with(&self, column: usize, numbers: impl Iterator<Item = (usize, String)>) -> Vec<u8> {
        let mut filled = Vec::new();
        let mut copied_to = 0;
        for (row, number) in numbers {
            let cells = &self.rows[row];
            let row_end = cells.last().map_or(copied_to, |last| last.end);
            let place = cells.get(column).cloned().unwrap_or(row_end..row_end);
            filled.extend_from_slice(&self.bytes[copied_to..place.start]);
            // A spreadsheet may have dropped the empty cells at the end of the row.
            let dropped = (column + 1).saturating_sub(cells.len());
            filled.extend(std::iter::repeat_n(self.separator, dropped));
            let needs_quotes = number.as_bytes().contains(&self.separator);
            let cell = if needs_quotes {
                format!("\"{number}\"")
            } else {
                number
            };
            filled.extend(cell.bytes());
            copied_to = place.end;
        }
        filled.extend_from_slice(&self.bytes[copied_to..]);
        filled
    }
}

fn find_cells(bytes: &[u8], separator: u8) -> Result<Vec<Vec<Range<usize>>>> {
    let mut cell_start = if bytes.starts_with(BYTE_ORDER_MARK) {
        BYTE_ORDER_MARK.len()
    } else {
        0
    };
    let mut rows = Vec::new();
    let mut row = Vec::new();
    let mut is_quoted = false;
    for (index, &byte) in bytes.iter().enumerate().skip(cell_start) {
        // A quote counts only in a cell that opens with one.
        if byte == b'"' && bytes[cell_start..].trim_ascii_start().starts_with(b"\"") {
            is_quoted = !is_quoted;
        }
        let ends_row = byte == b'\n' || byte == b'\r';
        if is_quoted || !(ends_row || byte == separator) {
            continue;
        }
        row.push(cell_start..index);
        cell_start = index + 1;
        if ends_row {
            rows.push(std::mem::take(&mut row));
        }
    }
    if is_quoted {
        return Err(Error::cut_short("a quoted cell"));
    }
    row.push(cell_start..bytes.len());
    rows.push(row);
    Ok(rows)
}
