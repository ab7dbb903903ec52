//! The processor, by the AVR Instruction Set Manual. It knows its registers and its RAM, and hands
//! anything else back to the chip.

mod arithmetic;
pub(crate) mod code;
pub(crate) mod countdown;
pub(crate) mod decode;
mod execute;
pub(crate) mod exit;
pub(crate) mod op;
pub(crate) mod reads;
pub(crate) mod state;
