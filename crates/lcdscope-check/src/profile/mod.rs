//! A module's limits: what they are, their file, and the built-in ones.

pub(crate) mod catalogue;
pub(crate) mod figure;
mod file;
pub(crate) mod levels;
pub(crate) mod limits;
pub(crate) mod start_up;
