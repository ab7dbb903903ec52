//! From volts to levels, and to crossings of thresholds. Knows no files and no LCDs.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! [`read`] gives a sink the changes that a logic analyser would have seen, so that all decoding
//! works as on any capture. Beside them it keeps a [`Log`]. That has each [`Phase`] in which a line
//! was high or low: when it reached and left a valid level, within what bounds, and how it rang.
//!
//! `line` follows one trace, with a `gate` on each threshold. `merge` puts the lines' edges in
//! order. `noise` says how far a sample can be believed, and `health` whether the scope was set
//! wrongly.

mod gate;
mod health;
mod line;
mod log;
mod merge;
mod moment;
mod noise;
mod phase;
mod reading;
mod sketch;
mod thresholds;

pub use self::health::Health;
pub use self::log::{Book, Log};
pub use self::merge::{Input, read};
pub use self::moment::{Moment, Timed};
pub use self::phase::{Phase, Ring};
pub use self::reading::Reading;
pub use self::sketch::Sketch;
pub use self::thresholds::Thresholds;
