//! Every guess about a capture: its wiring, its bridge, where the controller stood, which probes
//! are loose, and what the driver meant. Knows no limits and no verdicts.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! [`decode`] drives one pass. It holds back a bounded stretch at the start to settle the wiring
//! and the state that the controller starts in, replays that stretch, and from then on streams:
//! through any bridge, past the `lookahead`, and onto the bus.

mod dump;
mod inference;
mod lookahead;
mod pass;
mod probes;
mod settle;
mod traces;
mod unattached;
mod wiring;

pub use inference::second_enable::reads_as_text;
pub use pass::{Decoded, Outcome, decode};
pub use probes::{Probes, Suspicion, Symptom};
pub use traces::join_traces;
pub use unattached::{FoundBus, find_bus, find_i2c_lines, find_sure_bus, reads_as_driver};
pub use wiring::plan::choose_channels;
