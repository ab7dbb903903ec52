//! A running chip: the processor, the peripherals and the board outside, kept in step.
//!
//! `state` has all that a chip holds. Each other file adds one side of its behaviour.

mod access;
pub(crate) mod blueprint;
mod events;
mod pins;
mod power;
mod remarks;
mod run;
pub(crate) mod state;
mod waiting;
