//! Finds what nobody said, the wiring and the starting state, by which reading of the traffic makes
//! most sense.

pub(crate) mod infer;
pub(crate) mod latch;
pub(crate) mod likelihood;
mod search;
pub(crate) mod second_enable;
pub(crate) mod start;
pub(crate) mod strobing;
mod weights;
