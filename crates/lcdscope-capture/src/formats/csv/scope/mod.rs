//! The columns of volts in any program's CSV.
//!
//! Oscilloscopes agree on little but that the rows end up as numbers. So the [`table`] is found
//! from its last rows, and the [`headings`] and [`settings`] above it say what the numbers are.

mod headings;
mod layout;
mod reader;
mod settings;
mod table;
mod times;

pub(super) use self::layout::{HEAD_BYTES, Layout};
pub(super) use self::reader::traces;
