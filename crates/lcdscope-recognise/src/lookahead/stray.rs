//! Pulses from before the driver had the pins. Length alone makes none: a stalled or slowly clocked
//! driver's pulses are strobes.

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Pins, Stray};

use super::seen::{Neighbourhood, SeenPulse};

/// No microcontroller comes out of reset and takes its pins sooner.
const SHORTEST_FLOAT: Span = Span::from_us(100);
/// A float is at least this many times as long as the driver's own strobes.
const OUTLASTS_STROBES: f64 = 4.0;
/// Firmware that sets up its ports raises E within this of power-on.
const PORT_SET_UP: Span = Span::from_ms(1);
/// It then leaves E high for all of its wait for the supply.
const SUPPLY_WAIT: Span = Span::from_ms(15);

/// `power_on` is when the supply came up, if that is known.
#[inline]
pub(super) fn of(around: Neighbourhood<'_>, power_on: Option<Time>) -> Option<Stray> {
    let pulse = around.pulse;
    if pulse.at_start {
        return Some(Stray::HighAtStart);
    }
    if pulse.others_floated && has_floated(around) {
        return Some(Stray::Floating);
    }
    let is_from_port_set_up = pulse.is_first()
        && power_on.is_some_and(|at| pulse.rise - at < PORT_SET_UP)
        && pulse.width() >= SUPPLY_WAIT
        && outlasts_next(around);
    is_from_port_set_up.then_some(Stray::HighFromPowerOn)
}

/// RS and the data are also all high for the last nibble of an `o`, so that takes more to show.
fn has_floated(around: Neighbourhood<'_>) -> bool {
    let pulse = around.pulse;
    if pulse.width() < SHORTEST_FLOAT {
        // A floating pin picks up noise.
        let follows_stray = around
            .before()
            .next()
            .is_some_and(|last| last.marks.stray.is_some());
        return follows_stray && leads_to_start_up(around);
    }
    let control_was_taken = pulse.moved_inside.intersects(Pins::CONTROL);
    outlasts_next(around) && (pulse.is_first() || control_was_taken || leads_to_start_up(around))
}

fn outlasts_next(around: Neighbourhood<'_>) -> bool {
    let next_driven = around.after().find(|next| !next.others_floated);
    let other = next_driven.or_else(|| around.before().next());
    other.is_none_or(|other| around.pulse.width() >= other.width().times(OUTLASTS_STROBES))
}

/// Whether the next thing that the driver sends is a function set, or a wake-up's step sent as a
/// byte.
fn leads_to_start_up(around: Neighbourhood<'_>) -> bool {
    let mut driven = around
        .after()
        .skip_while(|next| next.others_floated)
        .map(SeenPulse::command_nibble);
    matches!(
        (driven.next().flatten(), driven.next().flatten()),
        (Some(2 | 3), Some(_)) | (Some(0), Some(2 | 3))
    )
}
