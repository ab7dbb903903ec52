//! The shape of the glass, and where its cells are in the display RAM.

/// The address at which the controller's second line begins.
const SECOND_LINE: u8 = 0x40;

/// The glass of one controller. A 40x4 module is two of 40x2, each with an E line of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Size {
    columns: u8,
    rows: u8,
    /// A row that is two lines of the controller, side by side.
    is_split: bool,
}

impl Size {
    /// The commonest module.
    pub const S16X2: Self = Self {
        columns: 16,
        rows: 2,
        is_split: false,
    };
    /// The next commonest.
    pub const S20X4: Self = Self {
        columns: 20,
        rows: 4,
        is_split: false,
    };
    /// The rarer kind of 16x1, whose addresses run straight on. `Size::new(16, 1)` is the usual
    /// kind, an 8x2 inside.
    pub const S16X1_UNSPLIT: Self = Self {
        columns: 16,
        rows: 1,
        is_split: false,
    };

    /// 1, 2 or 4 rows of up to 40 columns, with 80 cells at most.
    pub const fn new(columns: u8, rows: u8) -> Option<Self> {
        match (columns, rows) {
            (1..=40, 1 | 2) | (1..=20, 4) => Some(Self {
                columns,
                rows,
                is_split: columns == 16 && rows == 1,
            }),
            _ => None,
        }
    }

    /// The number of columns.
    pub const fn columns(self) -> u8 {
        self.columns
    }

    /// The number of rows.
    pub const fn rows(self) -> u8 {
        self.rows
    }

    pub(crate) fn has_two_lines(self) -> bool {
        self.rows > 1 || self.is_split
    }

    pub(crate) fn address(self, row: u8, column: u8) -> u8 {
        if self.is_split {
            column / 8 * SECOND_LINE + column % 8
        } else {
            row % 2 * SECOND_LINE + row / 2 * self.columns + column
        }
    }
}
