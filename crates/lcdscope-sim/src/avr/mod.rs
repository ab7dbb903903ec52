//! A safe face on one simavr core. All of this crate's unsafe code is in this folder.
//!
//! The core runs in batches. A batch ends at a deadline, or after an instruction that touches a
//! register which the board watches.
#![allow(unsafe_code)]

pub(crate) mod core;
pub(crate) mod hooks;
pub(crate) mod peripherals;
