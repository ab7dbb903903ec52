//! How much the traffic must speak against an odd line.

use super::free_line::Verdict;
use super::suspicion::{Suspicion, Symptom};
use crate::bus::Bus;
use crate::lcd::rom::Rom;
use crate::pin::{Pin, Pins};

/// A line is suspected if freeing it explains the traffic this many bits better.
const SUSPICIOUS_BITS: f32 = 8.0;
/// A data line that has been seen to work needs more, since text may leave it still.
const FELL_OFF_BITS: f32 = 16.0;
/// Short of that, this much is a hint.
const CONTROL_HINT_BITS: f32 = 2.5;
const DATA_HINT_BITS: f32 = 3.0;
/// One command can look like a status by chance.
const FEWEST_SIGNS_OF_POLLING: u32 = 2;
/// A module that fails to answer leaves one or two codes on the bus, and not text.
const FEWEST_UNWRITTEN_CHARACTERS: u32 = 3;

pub(super) enum Evidence {
    None,
    Hint,
    Strong,
}

pub(super) fn weigh(suspicion: Suspicion, verdict: Verdict, bus: &Bus, rom: Rom) -> Evidence {
    let Suspicion {
        pin,
        symptom,
        since,
    } = suspicion;
    if pin == Pin::Rw {
        let reads_unwritten_text = bus.unwritten_characters() >= FEWEST_UNWRITTEN_CHARACTERS;
        match symptom {
            // R/W is tied low on most boards, so only a poll that works speaks against it.
            Symptom::Missing | Symptom::StuckLow
                if verdict.signs_of_polling < FEWEST_SIGNS_OF_POLLING =>
            {
                return Evidence::None;
            }
            Symptom::StuckHigh if reads_unwritten_text => return Evidence::Strong,
            // Then text is read and never written.
            Symptom::Follows(Pin::Rs) => return Evidence::Strong,
            _ => {}
        }
    }
    let (for_hint, for_strong) = match since {
        // That ROM has letters at the codes which otherwise give a lost address away.
        Some(_) if pin == Pin::Rs && symptom == Symptom::StuckHigh && rom == Rom::A02 => {
            (CONTROL_HINT_BITS, f32::INFINITY)
        }
        _ if Pins::CONTROL.has(pin) => (CONTROL_HINT_BITS, SUSPICIOUS_BITS),
        Some(_) => (DATA_HINT_BITS, FELL_OFF_BITS),
        None => (DATA_HINT_BITS, SUSPICIOUS_BITS),
    };
    let ends_in_reads = pin == Pin::Rw && symptom == Symptom::StuckHigh;
    if verdict.gain >= for_strong {
        Evidence::Strong
    } else if verdict.gain >= for_hint || ends_in_reads {
        Evidence::Hint
    } else {
        Evidence::None
    }
}
