//! Whether the module has come to pair the wrong nibbles, and at which strobe that began.

use lcdscope_hd44780::{Doubt, Pins, Start, Stray};

use super::glitch;
use super::rhythm::{self, Signs};
use crate::edits::{Edit, EditSearch};
use crate::lookahead::seen::{Neighbourhood, PULSES_HELD, SeenPulse, latches_of};
use crate::model::{Conditions, TextPrior};
use crate::weights::{Bits, surprise};

/// A stall makes one sign at most, and two stalls in a row are rare.
const HURRIED_SIGNS: u8 = 2;
const UNHURRIED_SIGNS: u8 = 3;

/// The strobes after one, until RS or R/W changes.
struct Rest {
    count: usize,
    ends_in_change: bool,
    ends_capture: bool,
}

impl Rest {
    fn after(around: Neighbourhood<'_>) -> Self {
        let is_alike = |other: &&SeenPulse| other.control() == around.pulse.control();
        let count = around.far_ahead().take_while(is_alike).count();
        let ends_in_change = around.far_ahead().nth(count).is_some();
        Self {
            count,
            ends_in_change,
            ends_capture: !ends_in_change && around.sees_end(),
        }
    }

    fn is_whole_bytes(&self) -> bool {
        self.count.is_multiple_of(2)
    }
}

/// Whether a low nibble whose RS or R/W differs from that of the high one was meant to open a
/// byte. If not, the driver only set that line late.
#[cold]
pub(super) fn opens_byte(around: Neighbourhood<'_>) -> bool {
    let rest = Rest::after(around);
    let makes_whole_bytes = !rest.is_whole_bytes();
    if makes_whole_bytes && (rest.ends_in_change || rest.ends_capture) {
        return true;
    }
    !rhythm::ends_byte(around.pulse.gap, around.next_gap())
}

/// Whether a high nibble that shows these `signs` was meant as a low one.
#[cold]
pub(super) fn is_shown_by(signs: Signs, around: Neighbourhood<'_>) -> bool {
    let rest = Rest::after(around);
    // A capture may end anywhere, so its end speaks only against the weaker signs.
    let end_counts = rest.ends_in_change || (rest.ends_capture && !signs.is_hurried);
    if end_counts && !rest.is_whole_bytes() {
        return false;
    }
    if signs.is_hurried {
        signs.count >= HURRIED_SIGNS || (rest.ends_capture && rest.count == 0)
    } else {
        // A few drivers do pause inside their bytes, so that alone needs half a byte left over.
        signs.count >= UNHURRIED_SIGNS && (signs.is_out_of_character || end_counts)
    }
}

/// The places of the last `count` nibbles before `end`, or of as many as are held: an odd number.
pub(super) fn run_before(
    pulses: &[SeenPulse],
    end: usize,
    controller: u8,
    count: usize,
) -> Vec<usize> {
    let is_nibble = |&index: &usize| {
        let pulse = &pulses[index];
        pulse.controller == controller && !pulse.is_left_out()
    };
    let held = end.saturating_sub(PULSES_HELD)..end;
    let mut run: Vec<usize> = held.rev().filter(is_nibble).take(count).collect();
    if run.len().is_multiple_of(2) {
        run.pop();
    }
    run.reverse();
    run
}

/// Whether a lost strobe may be what makes `run` odd, as seen from the pulse at `index`.
pub(super) fn is_in_doubt(pulses: &[SeenPulse], run: &[usize], index: usize) -> bool {
    let is_doubted = |&index: &usize| pulses[index].marks.doubt == Some(Doubt::Sequence);
    run.iter().chain([&index]).any(is_doubted)
}

/// The nibble of `run` without which the rest read best.
pub(super) fn odd_one_out(pulses: &[SeenPulse], run: &[usize]) -> Option<usize> {
    let context = byte_before(pulses, *run.first()?);
    let nibbles = run.iter().map(|&index| &pulses[index]);
    let mut latches = latches_of(context.iter().copied().chain(nibbles));
    for latch in &mut latches {
        latch.lines &= !u64::from(Pins::LOW_DATA.bits());
    }
    let search = EditSearch {
        latches: &latches,
        starts: &[Start::HighNibble],
        conditions: Conditions {
            trusts_pauses: true,
            ..Conditions::new(false, TextPrior::Plain)
        },
    };
    let pulse_at = |place: usize| Some(run[place.checked_sub(context.len())?]);
    let cost = |place| Some(-oddness(Neighbourhood::new(pulses, pulse_at(place)?)));
    pulse_at(search.best(Edit::DropOne, cost).first_edit?)
}

/// The two strobes before `index`, if they are a command. It tells text from dots.
fn byte_before(pulses: &[SeenPulse], index: usize) -> Vec<&SeenPulse> {
    let around = Neighbourhood::new(pulses, index);
    let mut earlier = around.before();
    match (earlier.next(), earlier.next()) {
        (Some(low), Some(high))
            if !around.pulse.control().is_empty()
                && (low.control() | high.control()).is_empty() =>
        {
            vec![high, low]
        }
        _ => Vec::new(),
    }
}

fn oddness(around: Neighbourhood<'_>) -> Bits {
    // A capture that is triggered on E opens with a strobe of the driver's.
    let is_stray = matches!(
        around.pulse.marks.stray,
        Some(Stray::Floating | Stray::HighFromPowerOn)
    );
    if is_stray || glitch::is_far_shorter(around) {
        surprise::ODD_PULSE
    } else {
        0.0
    }
}
