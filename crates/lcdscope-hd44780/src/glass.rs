//! The visible window onto the display RAM.

use std::fmt;
use std::str::FromStr;

use lcdscope_capture::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::Cursor;
use crate::controller::{DDRAM_CELLS, LINE_CELLS};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Glass {
    columns: u8,
    rows: u8,
}

impl Glass {
    pub const DEFAULT: Self = Self { columns: 16, rows: 2 };
    pub const TWO_CONTROLLERS: Self = Self { columns: 40, rows: 4 };

    pub fn columns(self) -> u8 {
        self.columns
    }

    pub fn rows(self) -> u8 {
        self.rows
    }

    pub fn controllers(self) -> u8 {
        if self.rows == 4 && self.columns > 20 { 2 } else { 1 }
    }

    /// Whether it needs the controller's two-line mode to show everything. A 16x1 is usually an 8x2 inside.
    pub fn wants_two_lines(self) -> bool {
        self.rows > 1 || self.columns == 16
    }

    pub(crate) fn controller_of(self, row: u8) -> u8 {
        if self.controllers() == 2 { row / 2 } else { 0 }
    }

    /// The DDRAM cell that shows at a place, if any does.
    pub(crate) fn cell_at(self, row: u8, column: u8, cursor: Cursor) -> Option<u8> {
        let (line, offset) = match (self.rows, self.columns) {
            (1, 16) if cursor.two_lines => (column / 8, column % 8),
            _ if self.controllers() == 2 => (row % 2, column),
            _ => (row % 2, row / 2 * self.columns + column),
        };
        match (cursor.two_lines, line) {
            (true, _) => Some(line * LINE_CELLS + (offset + cursor.shift) % LINE_CELLS),
            (false, 0) => Some((offset + cursor.shift) % DDRAM_CELLS),
            (false, _) => None,
        }
    }

    /// The row and column, from 0, where a controller's cursor shows.
    pub fn place_of(self, controller: u8, cursor: Cursor) -> Option<(u8, u8)> {
        let rows = (0..self.rows).filter(|&row| self.controller_of(row) == controller);
        let mut places = rows.flat_map(|row| (0..self.columns).map(move |column| (row, column)));
        places.find(|&(row, column)| self.cell_at(row, column, cursor) == Some(cursor.cell()))
    }
}

impl FromStr for Glass {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let (columns, rows) = text.split_once(['x', 'X', '×'])?;
            Some(Self { columns: columns.trim().parse().ok()?, rows: rows.trim().parse().ok()? })
        };
        parse().filter(|glass| (8..=40).contains(&glass.columns) && [1, 2, 4].contains(&glass.rows)).ok_or_else(|| {
            Error::new(format!("`{text}` is not a size of glass"))
                .help("give 8 to 40 columns by 1, 2 or 4 rows, as in 20x4")
        })
    }
}

impl fmt::Display for Glass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.columns, self.rows)
    }
}

impl From<Glass> for String {
    fn from(glass: Glass) -> Self {
        glass.to_string()
    }
}

impl TryFrom<String> for Glass {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(size: &str, address: u8, two_lines: bool, shift: u8) -> Option<(u8, u8)> {
        size.parse::<Glass>()
            .unwrap()
            .place_of(0, Cursor { address, in_cgram: false, is_known: true, two_lines, shift })
    }

    #[test]
    fn rows_sit_where_modules_put_them() {
        assert_eq!(place("20x4", 0x14, true, 0), Some((2, 0)));
        assert_eq!(place("16x4", 0x50, true, 0), Some((3, 0)));
        assert_eq!(place("16x1", 0x40, true, 0), Some((0, 8)));
        assert_eq!(place("16x1", 0x08, false, 0), Some((0, 8)));
        assert_eq!(place("16x2", 0x10, true, 0), None);
        assert_eq!(place("16x2", 0x40, false, 0), None);
    }

    #[test]
    fn each_line_rotates_within_itself() {
        assert_eq!(place("16x2", 0x67, true, 79), Some((1, 0)));
        assert_eq!(place("16x2", 0x00, true, 39), Some((0, 1)));
    }
}
