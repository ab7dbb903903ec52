//! The visible window onto the display RAM.

use std::fmt;
use std::str::FromStr;

use lcdscope_core::{Error, Result};
use serde::{Deserialize, Serialize};

use super::controller::{Cursor, DDRAM_CELLS, LINE_CELLS, SHORT_LINE_CELLS};

/// A size of glass, written as `20x4`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Glass {
    columns: u8,
    rows: u8,
}

/// A character's place on the glass, from the top left.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Place {
    /// From 0.
    pub row: u8,
    /// From 0.
    pub column: u8,
}

impl Glass {
    /// The commonest module.
    pub const DEFAULT: Self = Self {
        columns: 16,
        rows: 2,
    };
    /// The usual module with four rows.
    pub const FOUR_ROWS: Self = Self {
        columns: 20,
        rows: 4,
    };
    /// The usual module with two E lines.
    pub const TWO_CONTROLLERS: Self = Self {
        columns: 40,
        rows: 4,
    };
    /// Usually an 8x2 inside.
    const SPLIT_ROW: Self = Self {
        columns: 16,
        rows: 1,
    };

    /// Characters in a row.
    pub fn columns(self) -> u8 {
        self.columns
    }

    /// Rows of characters.
    pub fn rows(self) -> u8 {
        self.rows
    }

    /// Two, where it shows more than one controller's RAM holds.
    pub fn controllers(self) -> u8 {
        if self.rows * self.columns > DDRAM_CELLS {
            2
        } else {
            1
        }
    }

    /// Whether it needs the controller's two-line mode to show everything.
    pub fn wants_two_lines(self) -> bool {
        self.rows > 1 || self == Self::SPLIT_ROW
    }

    pub(super) fn controller_of(self, row: u8) -> u8 {
        if self.controllers() == 2 { row / 2 } else { 0 }
    }

    /// The DDRAM cell that shows at a place, if any does.
    pub(super) fn cell_at(self, Place { row, column }: Place, cursor: Cursor) -> Option<u8> {
        if cursor.short_lines > 0 {
            let is_shown = row < cursor.short_lines && column < SHORT_LINE_CELLS;
            let shifted = (column + cursor.shift) % SHORT_LINE_CELLS;
            return is_shown.then(|| row * SHORT_LINE_CELLS + shifted);
        }
        let mut line = row % 2;
        let mut offset = column;
        if self == Self::SPLIT_ROW && cursor.two_lines {
            line = column / 8;
            offset = column % 8;
        } else if self.controllers() == 1 {
            // Rows 3 and 4 carry on from rows 1 and 2.
            offset += row / 2 * self.columns;
        }
        let shifted = offset + cursor.shift;
        if cursor.two_lines {
            return Some(line * LINE_CELLS + shifted % LINE_CELLS);
        }
        (line == 0).then_some(shifted % DDRAM_CELLS)
    }

    /// Where a controller's cursor shows.
    pub fn place_of(self, controller: u8, cursor: Cursor) -> Option<Place> {
        let rows = (0..self.rows).filter(|&row| self.controller_of(row) == controller);
        let mut places =
            rows.flat_map(|row| (0..self.columns).map(move |column| Place { row, column }));
        places.find(|&place| self.cell_at(place, cursor) == Some(cursor.cell()))
    }

    fn parse(text: &str) -> Option<Self> {
        let (columns, rows) = text.split_once(['x', 'X', '×'])?;
        let glass = Self {
            columns: columns.trim().parse().ok()?,
            rows: rows.trim().parse().ok()?,
        };
        matches!(
            glass,
            Self {
                columns: 8..=40,
                rows: 1 | 2 | 4
            } | Self {
                columns: 8..=SHORT_LINE_CELLS,
                rows: 3
            }
        )
        .then_some(glass)
    }
}

impl FromStr for Glass {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text).ok_or_else(|| {
            Error::invalid(format!("`{text}` is not a size of display"))
                .help("give 8 to 40 columns by 1, 2 or 4 rows, as in 20x4, or up to 20 by 3")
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
        let cursor = Cursor {
            address,
            in_cgram: false,
            is_known: true,
            two_lines,
            short_lines: 0,
            shift,
        };
        let place = size.parse::<Glass>().unwrap().place_of(0, cursor)?;
        Some((place.row, place.column))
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
