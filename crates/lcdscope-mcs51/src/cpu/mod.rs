//! The processor: its state, and what each instruction does to it.

mod execute;
pub(crate) mod opcodes;
pub(crate) mod state;
