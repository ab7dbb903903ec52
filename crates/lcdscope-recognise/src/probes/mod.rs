//! Whether the probes were on the lines that they are taken for.
//!
//! A line that never moves, or moves only with another, may be innocent: a clock's digits never
//! raise DB6. So each such line is set free, and is suspected only if the traffic then makes far
//! more sense.

mod free_line;
mod strength;
mod suspicion;

use lcdscope_hd44780::{Bus, Pin, Pins, Setup, Width};

use self::free_line::Trial;
use self::strength::{Strength, weigh};
pub use self::suspicion::{Suspicion, Symptom};
use crate::lookahead::history::LineHistory;

/// The pins that a strobe latches.
const LATCHED: Pins = Pins::DATA.union(Pins::CONTROL);
/// Over fewer pulses, any line may keep still or move with another.
const FEWEST_PULSES: usize = 4;

/// What the lines did over a whole capture.
#[derive(Debug, Clone, Default)]
pub struct Probes {
    /// The odd lines that the traffic speaks against, likeliest first.
    pub suspected: Vec<Suspicion>,
    /// Those that it only hints at.
    pub hinted: Vec<Suspicion>,
    /// The other odd lines.
    pub odd: Vec<Suspicion>,
    /// The traffic makes far more sense with the lines in another order.
    pub seem_swapped: bool,
}

/// `bus` has read the whole capture.
pub(crate) fn examine(
    history: &LineHistory,
    setup: &Setup,
    bus: &Bus,
    is_power_on: bool,
) -> Probes {
    let mut probes = Probes::default();
    if history.pulses < FEWEST_PULSES {
        return probes;
    }
    // On a 4-bit bus DB0–3 may do anything. If they are missing on an 8-bit one, that is plain to
    // see.
    let has_low_lines = setup.wired.intersects(Pins::LOW_DATA);
    let lines = if bus.width() == Width::Eight && has_low_lines {
        LATCHED
    } else {
        LATCHED - Pins::LOW_DATA
    };
    for pin in (history.moving_with_enable() & lines).pins() {
        probes.suspected.push(Suspicion {
            pin,
            symptom: Symptom::Follows(Pin::E),
            since: None,
        });
    }

    let trial_of = |latches| Trial::new(latches, is_power_on, has_low_lines);
    let as_seen = trial_of(history.opening());
    let as_meant = history.opening_in_eight_bits();
    let as_meant = as_meant
        .filter(|_| bus.width() == Width::Eight)
        .map(trial_of);
    let mut scored = Vec::new();
    for suspicion in odd_lines(history, setup.wired, lines) {
        let pin = suspicion.pin;
        let freed = match suspicion.since {
            None => {
                // Any free line can make a wrong function set into something else, and so mend all
                // that follows. Only DB4 can have made it wrong.
                let as_meant = as_meant.as_ref().filter(|_| pin != Pin::Db4);
                let opening = as_meant.unwrap_or(&as_seen);
                let mut freed = opening.free(pin, 0);
                freed.gain += opening.variety_against(pin, bus.width());
                // Text that is sent as commands is better explained by RS.
                if pin != Pin::Rs && opening.has_no_data() {
                    freed.gain -= opening.free(Pin::Rs, 0).gain.max(0.0);
                }
                freed
            }
            Some(since) => {
                let (latches, earlier) = history.closing(since);
                Trial::new(latches, false, has_low_lines).free(pin, earlier)
            }
        };
        match weigh(suspicion, freed, bus.unwritten_characters(), setup.rom) {
            Strength::Strong => scored.push((freed.gain, suspicion)),
            Strength::Hint => probes.hinted.push(suspicion),
            Strength::None => probes.odd.push(suspicion),
        }
    }
    scored.sort_by(|(one, _), (other, _)| other.total_cmp(one));
    probes
        .suspected
        .extend(scored.into_iter().map(|(_, suspicion)| suspicion));
    probes
}

fn odd_lines(history: &LineHistory, wired: Pins, lines: Pins) -> Vec<Suspicion> {
    let mut odd = Vec::new();
    for pin in lines.pins() {
        let stuck = if history.last_levels().has(pin) {
            Symptom::StuckHigh
        } else {
            Symptom::StuckLow
        };
        let mut add = |symptom, since| {
            odd.push(Suspicion {
                pin,
                symptom,
                since,
            })
        };
        let Some(last_move) = history.last_move(pin) else {
            add(
                if wired.has(pin) {
                    stuck
                } else {
                    Symptom::Missing
                },
                None,
            );
            continue;
        };
        let moving_others = ((lines | wired & LATCHED) - pin.mask())
            .pins()
            .filter(|&other| history.last_move(other).is_some());
        if let Some(twin) = moving_others
            .into_iter()
            .find(|&other| history.are_alike(pin, other))
        {
            add(Symptom::Follows(twin), None);
        } else if history.has_long_been_still(pin) {
            add(stuck, Some(last_move));
        }
    }
    odd
}
