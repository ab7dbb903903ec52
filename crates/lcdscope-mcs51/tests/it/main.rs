//! The 8051 against its manual, and against `s51`. The tests need SDCC and its simulator.
#![allow(clippy::unwrap_used)]

mod bench;
mod datasheet;
mod s51;
