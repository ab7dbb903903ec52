//! The parts, as data. A part has a generated `table` of its memories and registers, and belongs to
//! a `series`, which has what only the datasheet says.

pub(crate) mod catalogue;
pub(crate) mod config;
pub(crate) mod series;
pub(crate) mod table;
