//! A capture that is not the whole bus can make a sound driver look faulty, and must not fail it.
//!
//! Each such fault leaves `probe` inconclusive, so this never makes a pass.

use lcdscope_hd44780::{Pin, Pins};
use lcdscope_recognise::{Suspicion, Symptom};

use crate::measure::lines::LineFault;
use crate::measure::tally::Tally;
use crate::rule::definition::{Rule, Traits};
use crate::rules::RuleId;
use crate::watch::Tallies;

pub(super) fn spoilt_rules(tallies: &mut Tallies, faults: &[LineFault]) {
    for &fault in faults {
        let since = match fault {
            LineFault::Suspect(suspicion) => suspicion.since,
            LineFault::Flat(writes) => Some(writes.since),
            _ => None,
        };
        for (id, tally) in RuleId::ALL.into_iter().zip(&mut tallies.0) {
            if spoils(fault, id.rule()) {
                let reaches_back = id == RuleId::NibbleSync && breaks_run_of_polls(fault, tally);
                tally.distrust(since.filter(|_| !reaches_back));
            }
        }
    }
}

/// A control line that fails in the middle of a poll leaves an odd number of reads, and the slip
/// is then dated from the first of them.
fn breaks_run_of_polls(fault: LineFault, slips: &Tally) -> bool {
    let is_control = |odd: Suspicion| odd.pin.mask().intersects(Pins::CONTROL);
    let subject = slips.worst.as_ref().and_then(|worst| worst.subject);
    matches!(fault, LineFault::Suspect(odd) if is_control(odd))
        && subject.is_some_and(|subject| subject.strobe.rw)
}

fn spoils(fault: LineFault, rule: &Rule) -> bool {
    let needs_reading = rule
        .traits
        .intersects(Traits::NEEDS_BYTES | Traits::NEEDS_EVERY_STROBE);
    match fault {
        LineFault::Suspect(suspicion) => needs_reading || spoils_timing(suspicion, rule),
        // Without DB0–3 a Clear reads as something quicker, never the other way round.
        LineFault::LowLinesMissing { may_be_wired, .. } => {
            may_be_wired && needs_reading && !rule.traits.contains(Traits::NEEDS_EVERY_STROBE)
        }
        LineFault::NoDirections
        | LineFault::SecondEnable
        | LineFault::Unmodelled
        | LineFault::RivalReading => false,
        LineFault::Swapped | LineFault::Flat(_) => needs_reading,
        LineFault::NoAnswers => rule.traits.contains(Traits::NEEDS_EVERY_STROBE),
        LineFault::TooFew(_) => rule.traits.contains(Traits::NEEDS_BYTES),
    }
}

/// A line that is stuck hides edges. One that follows another shows edges that are not its own.
fn spoils_timing(Suspicion { pin, symptom, .. }: Suspicion, rule: &Rule) -> bool {
    if rule.bus_interval().is_none() {
        return false;
    }
    // With R/W wrong, the module's answers are timed as the host's data, or the other way round.
    let mistakes_direction = |line: Pin| line == Pin::Rw && rule.pins.intersects(Pins::DATA);
    match symptom {
        Symptom::Follows(Pin::E) => true,
        Symptom::Follows(other) => {
            let involves_control = (pin.mask() | other.mask()).intersects(Pins::CONTROL);
            involves_control && !rule.pins.is_empty()
        }
        Symptom::StuckHigh | Symptom::StuckLow | Symptom::Missing => mistakes_direction(pin),
    }
}
