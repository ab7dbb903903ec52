//! Channels that were recorded in volts.
//!
//! Those that the user means [`join`] the capture's channels, and are decoded like the others. A
//! [`Scope`] then moves each end of an interval to the threshold that the datasheet draws it at.

mod join;
mod scope;
mod traced;

pub use self::join::join_traces;
pub(crate) use self::join::{Joined, inputs};
pub use self::scope::{Edge, Scope, Timing};
pub(crate) use self::traced::Traced;
