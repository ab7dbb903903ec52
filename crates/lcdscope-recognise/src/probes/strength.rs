//! How much the traffic must speak against an odd line.

use lcdscope_hd44780::{Pin, Pins, Rom};

use super::free_line::Freed;
use super::suspicion::{Suspicion, Symptom};
use crate::weights::threshold;

/// One command can look like a status by chance.
const FEWEST_SIGNS_OF_POLLING: u32 = 2;
/// A module that fails to answer leaves one or two codes on the bus, and not text.
const FEWEST_UNWRITTEN_CHARACTERS: u32 = 3;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Strength {
    None,
    Hint,
    Strong,
}

pub(super) fn weigh(
    suspicion: Suspicion,
    freed: Freed,
    unwritten_characters: u32,
    rom: Rom,
) -> Strength {
    let Suspicion {
        pin,
        symptom,
        since,
    } = suspicion;
    if pin == Pin::Rw {
        let reads_unwritten_text = unwritten_characters >= FEWEST_UNWRITTEN_CHARACTERS;
        match symptom {
            // R/W is tied low on most boards, so only a poll that works speaks against it.
            Symptom::Missing | Symptom::StuckLow
                if freed.signs_of_polling < FEWEST_SIGNS_OF_POLLING =>
            {
                return Strength::None;
            }
            Symptom::StuckHigh if reads_unwritten_text => return Strength::Strong,
            // Then text is read and never written.
            Symptom::Follows(Pin::Rs) => return Strength::Strong,
            _ => {}
        }
    }
    let for_strong = match since {
        // That ROM has letters at the codes which otherwise give a lost address away.
        Some(_) if pin == Pin::Rs && symptom == Symptom::StuckHigh && rom == Rom::A02 => {
            f32::INFINITY
        }
        // A data line that has been seen to work needs more, since text may leave it still.
        Some(_) if Pins::DATA.has(pin) => 2.0 * threshold::SUSPICIOUS,
        _ => threshold::SUSPICIOUS,
    };
    let ends_in_reads = pin == Pin::Rw && symptom == Symptom::StuckHigh;
    if freed.gain >= for_strong {
        Strength::Strong
    } else if freed.gain >= threshold::HINT || ends_in_reads {
        Strength::Hint
    } else {
        Strength::None
    }
}

#[cfg(test)]
mod tests {
    use lcdscope_core::Time;

    use super::*;

    fn always(pin: Pin, symptom: Symptom) -> Suspicion {
        Suspicion {
            pin,
            symptom,
            since: None,
        }
    }

    fn lately(pin: Pin, symptom: Symptom) -> Suspicion {
        Suspicion {
            since: Some(Time::ZERO),
            ..always(pin, symptom)
        }
    }

    fn gaining(gain: f32, signs_of_polling: u32) -> Freed {
        Freed {
            gain,
            signs_of_polling,
        }
    }

    /// The least gains, in half bits, that make a hint and strong evidence.
    fn thresholds(suspicion: Suspicion, rom: Rom) -> [Option<f32>; 2] {
        [Strength::Hint, Strength::Strong].map(|wanted| {
            let mut gains = (0..200u8).map(|halves| f32::from(halves) / 2.0);
            gains.find(|&gain| weigh(suspicion, gaining(gain, 0), 0, rom) == wanted)
        })
    }

    #[test]
    fn a_data_line_that_has_worked_needs_the_most_evidence() {
        for (suspicion, hint, strong) in [
            (always(Pin::Rs, Symptom::StuckLow), 3.0, 8.0),
            (lately(Pin::Rs, Symptom::StuckHigh), 3.0, 8.0),
            (always(Pin::Db5, Symptom::StuckLow), 3.0, 8.0),
            (lately(Pin::Db5, Symptom::StuckHigh), 3.0, 16.0),
        ] {
            let found = thresholds(suspicion, Rom::A00);
            assert_eq!(found, [Some(hint), Some(strong)], "{suspicion:?}");
        }
    }

    #[test]
    fn the_european_rom_excuses_only_rs_that_has_lately_stayed_high() {
        let excused = lately(Pin::Rs, Symptom::StuckHigh);
        assert_eq!(thresholds(excused, Rom::A02), [Some(3.0), None]);
        for other in [
            always(Pin::Rs, Symptom::StuckHigh),
            lately(Pin::Rs, Symptom::StuckLow),
            lately(Pin::Db5, Symptom::StuckHigh),
        ] {
            assert_eq!(thresholds(other, Rom::A02), thresholds(other, Rom::A00));
        }
    }

    #[test]
    fn rw_that_is_low_is_suspected_only_on_two_signs_of_polling() {
        for symptom in [Symptom::Missing, Symptom::StuckLow] {
            let evidence = [1, 2]
                .map(|signs| weigh(always(Pin::Rw, symptom), gaining(50.0, signs), 0, Rom::A00));
            assert_eq!(evidence, [Strength::None, Strength::Strong]);
        }
    }

    #[test]
    fn rw_is_suspected_with_no_gain_if_it_reads_text_that_nobody_wrote() {
        let with = |symptom, unwritten| {
            weigh(
                always(Pin::Rw, symptom),
                gaining(0.0, 2),
                unwritten,
                Rom::A00,
            )
        };
        assert_eq!(with(Symptom::StuckHigh, 2), Strength::Hint);
        assert_eq!(with(Symptom::StuckHigh, 3), Strength::Strong);
        assert_eq!(with(Symptom::StuckLow, 3), Strength::None);
        assert_eq!(with(Symptom::Follows(Pin::Rs), 0), Strength::Strong);
    }
}
