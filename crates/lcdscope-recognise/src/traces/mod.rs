//! Channels that were recorded in volts, which are called *traces*.
//!
//! Those that the user means [`join`] the capture's channels, and are decoded like the others.

mod join;
mod traced;

pub use self::join::join_traces;
pub(crate) use self::join::{Joined, inputs};
pub(crate) use self::traced::Traced;
