//! Ink is any dot that a character darkens. A space has none, nor has a code that the ROM leaves
//! blank, nor a custom character whose rows are all zero.

use super::module::{Module, Screen};

impl Screen {
    /// Whether a row may have ink, were its display on. A custom character that the capture does
    /// not define may have any dots.
    pub fn may_have_ink(&self, row: usize) -> bool {
        let has_ink = |&code: &u8| self.dots(row, code) != Some([0; 8]);
        self.codes[row].iter().any(has_ink)
    }
}

impl Module {
    /// Whether there may be ink on a display that is not known to be off.
    pub fn may_show_ink(&self) -> bool {
        // Drawing the screen is slow.
        self.may_show_text() && {
            let screen = self.screen();
            (0..screen.codes.len()).any(|row| !screen.is_dark[row] && screen.may_have_ink(row))
        }
    }
}
