//! The processor: its `state`, its `access` to data, and what each instruction does.

mod access;
mod execute;
pub(crate) mod state;
