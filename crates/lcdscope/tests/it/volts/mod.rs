//! Traces from scopes and circuit simulators.

mod bad_input;
pub mod bench;
mod formats;
mod rules;
mod soundness;
mod spice;
