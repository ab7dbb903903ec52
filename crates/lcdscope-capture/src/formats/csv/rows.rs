//! The rows of data in a file, with blank lines and comments left out.

use std::ops::ControlFlow;

use lcdscope_core::Result;

use super::cells;
use super::preamble::Preamble;
use crate::window::Window;

/// With [`HELD_BYTES`], bounds the start of the file that is held back.
const HELD_ROWS: usize = 50_000;
const HELD_BYTES: usize = 4 << 20;
/// After this many, rows that repeat the levels above them are no longer held.
const HELD_REPEATS: usize = 1_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    pub line: u64,
    /// Among the rows of data, from 0.
    pub row: u64,
}

pub(super) struct HeldRow {
    pub place: Place,
    pub text: Vec<u8>,
}

pub(super) struct Rows {
    pub window: Window,
    line: u64,
    /// Rows of data so far.
    pub count: u64,
}

impl Rows {
    /// The rows after the first, which the preamble has read.
    pub fn after(preamble: &Preamble, window: Window) -> Self {
        Self {
            window,
            line: preamble.lines,
            count: 1,
        }
    }

    /// Calls `visit` on each row until it breaks or the file ends.
    #[inline]
    pub fn each(
        &mut self,
        mut visit: impl FnMut(Place, &[u8]) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        while let Some(line) = self.window.line()? {
            self.line += 1;
            let opens_with_digit = line.first().is_some_and(u8::is_ascii_digit);
            if !opens_with_digit && (cells::is_blank(line) || cells::is_comment(line)) {
                continue;
            }
            let place = Place {
                line: self.line,
                row: self.count,
            };
            self.count += 1;
            if visit(place, line)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Reads the start of the file, from its first row.
    pub fn hold_start(&mut self, preamble: &Preamble) -> Result<Vec<HeldRow>> {
        let opens_with_time = preamble.time_or_index_column() == Some(0);
        let first = HeldRow {
            place: Place {
                line: preamble.lines,
                row: 0,
            },
            text: preamble.first_row.clone(),
        };
        let mut held = vec![first];
        let mut bytes = 0;
        let mut last_levels = Vec::new();
        let mut last_is_repeat = false;
        self.each(|place, line| {
            let time_end = if opens_with_time {
                cells::first_end(line, preamble.separator)
            } else {
                0
            };
            let levels = &line[time_end..];
            let is_repeat = held.len() > HELD_REPEATS && levels == last_levels;
            match held.last_mut() {
                // The latest repeat stays, since it may be the row that closes the file.
                Some(last) if is_repeat && last_is_repeat => {
                    last.place = place;
                    line.clone_into(&mut last.text);
                }
                _ => {
                    bytes += line.len();
                    held.push(HeldRow {
                        place,
                        text: line.to_vec(),
                    });
                    levels.clone_into(&mut last_levels);
                }
            }
            last_is_repeat = is_repeat;
            let is_enough = held.len() >= HELD_ROWS || bytes >= HELD_BYTES;
            Ok(if is_enough {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(held)
    }
}
