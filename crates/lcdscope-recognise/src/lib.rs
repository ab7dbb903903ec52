//! Every guess about a capture: its wiring, its bridge, where the controller stood, which probes
//! are loose, and what the driver meant. Knows no limits and no verdicts.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! [`decode`] drives one `pass`. It holds back a bounded stretch at the start, which is the
//! `evidence`. Proposers (`propose`) each suggest a few hypotheses for it, one `model` scores them
//! all by one table of `weights`, and one function ranks them (`rank`). The best gives the set-up
//! (`settle`). Any that is about as good is followed beside it, and if none stands there is a
//! `refusal`. A design's dump and a microcontroller's pins (`firmware`) take the same route.
//!
//! The pass then replays that stretch and streams on: through any bridge, past the `lookahead`, and
//! onto the bus. What the driver meant, and which `probes` are loose, are asked of the same model
//! by one search with `edits`.

mod budget;
mod edits;
mod evidence;
mod firmware;
mod hypothesis;
mod latch;
mod lookahead;
mod model;
mod pass;
mod probes;
mod propose;
mod rank;
mod refusal;
#[cfg(test)]
mod scripts;
mod search;
mod settle;
mod traces;
mod weights;
mod wiring;

pub use firmware::{BusSearch, FirmwareBus, PinRecord};
pub use model::{reads_as_traffic, reads_far_better};
pub use pass::{Decoded, Outcome, RivalReading, decode, decode_with_rivals};
pub use probes::{Probes, Suspicion, Symptom};
pub use traces::join_traces;
pub use wiring::plan::choose_channels;
