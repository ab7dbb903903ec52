//! All of a running chip but its processor: the peripherals and the board, kept in step.

pub(crate) mod bus;
mod intent;
mod pins;
mod remarks;
pub(crate) mod state;
