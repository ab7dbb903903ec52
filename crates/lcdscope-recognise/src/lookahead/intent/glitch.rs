//! Pulses and gaps on E that are far shorter than the driver's, and add nothing to its traffic.

use lcdscope_core::Span;
use lcdscope_hd44780::{Pins, TypicalTimings, WAKE_UP_NIBBLE, Width};

use crate::lookahead::seen::{Neighbourhood, ONE_SAMPLE, SeenPulse};

/// A strobe is this many times as long as a glitch.
const FAR_LONGER: i64 = 4;
/// Two times are alike if neither is more than this times the other.
const ALIKE: f64 = 1.25;
/// Fewer say nothing of what a driver's strobes are like.
const FEWEST_STROBES: usize = 2;
/// No driver that waits at all sends two bytes so close together.
const HURRIED: Span = Span::from_us(10);

pub(super) struct GlitchFinder {
    /// The shortest that a sound driver holds E high.
    shortest_pulse: Span,
    /// Where a strobe's gap can fall between samples, strobes run together and make a sound one
    /// look short. Only a pulse below this may then be a glitch.
    longest_glitch: Span,
}

impl GlitchFinder {
    pub fn new(typical: &TypicalTimings, period: Span) -> Self {
        let is_coarse = period > typical.shortest_pulse;
        Self {
            shortest_pulse: typical.shortest_pulse,
            longest_glitch: if is_coarse {
                period.times(ONE_SAMPLE)
            } else {
                Span::MAX
            },
        }
    }

    /// Whether a pulse that is known to be one too many is a glitch, and not the driver's.
    pub fn explains_slip(&self, around: Neighbourhood<'_>) -> bool {
        around.pulse.width() < self.longest_glitch && is_far_shorter(around)
    }

    /// `false` only where [`at`](Self::at) would find nothing.
    #[inline]
    pub fn may_be_at(&self, pulse: &SeenPulse, last_width: Span, next_gap: Span) -> bool {
        is_far_longer(last_width, pulse.width()) || next_gap < self.shortest_pulse
    }

    /// If there is a glitch here: whether it is the gap after the pulse, and not the pulse. The
    /// driver's last strobe lasted `last_width`.
    #[inline]
    pub fn at(&self, around: Neighbourhood<'_>, last_width: Span, bus: Width) -> Option<bool> {
        let pulse = around.pulse;
        let is_hurried = bus == Width::Eight && pulse.gap < HURRIED;
        if (pulse.width() < self.shortest_pulse || is_hurried)
            && pulse.width() < self.longest_glitch
            && is_far_longer(last_width, pulse.width())
            && self.is_extra_pulse(around, bus)
        {
            return Some(false);
        }
        let next_gap = around.next_gap();
        (next_gap < self.shortest_pulse && self.is_split_strobe(around)).then_some(true)
    }

    /// On a 4-bit bus only an echo is found here. Any other pulse shows by the slip that it makes.
    #[inline(never)]
    fn is_extra_pulse(&self, around: Neighbourhood<'_>, bus: Width) -> bool {
        let pulse = around.pulse;
        let is_long = |other: &&SeenPulse| is_far_longer(other.width(), pulse.width());
        let previous = around.before().take(FEWEST_STROBES + 1).find(is_long);
        let next = around.after().take(FEWEST_STROBES + 1).find(is_long);
        let is_new_on = |other: Option<&SeenPulse>| {
            other.map_or(Pins::all(), |other| other.levels ^ pulse.levels)
        };
        let has_own_levels = is_new_on(previous).intersects(is_new_on(next));
        if pulse.marks.stray.is_some() || has_own_levels || !is_unlike_strobes(around) {
            return false;
        }
        let is_beside = |other: Option<&SeenPulse>, gap: Span| {
            let is_near = other.is_some_and(|other| is_far_longer(other.width(), gap));
            is_near && gap < self.shortest_pulse
        };
        let is_echo = is_beside(previous, pulse.gap) || is_beside(next, around.next_gap());
        is_echo || (bus == Width::Eight && !is_needed(around) && breaks_rhythm(around))
    }

    /// Whether this pulse and the next together are as long as one of the driver's strobes.
    #[inline(never)]
    fn is_split_strobe(&self, around: Neighbourhood<'_>) -> bool {
        let pulse = around.pulse;
        let Some(next) = around.after().next() else {
            return false;
        };
        let whole = next.fall - pulse.rise;
        // The data may be set after the gap. Then the first piece still has the last strobe's.
        let has_data_of = |other: &SeenPulse| other.levels.data() == pulse.levels.data();
        let adds_nothing = has_data_of(next) || around.before().take(1).any(has_data_of);
        let is_pair = next.control() == pulse.control()
            && adds_nothing
            && is_far_longer(whole, next.gap)
            && pulse.marks.stray.is_none();
        // An echo is a pulse of its own, and is found when its turn comes.
        if !is_pair || is_far_longer(pulse.width(), next.gap + next.width()) {
            return false;
        }
        let others = around.nearby().filter(|other| {
            other.rise != next.rise
                && other.is_read() == pulse.is_read()
                && other.marks.stray.is_none()
        });
        // The second piece of another split strobe is short too, and follows as brief a gap.
        let (pieces, strobes): (Vec<_>, Vec<_>) = others
            .map(|other| (other.width(), other.gap < self.shortest_pulse))
            .partition(|&(width, _)| !are_alike(width, whole));
        let split_strobes = pieces.iter().filter(|&&(_, follows)| follows).count();
        let shorter = pieces.iter().filter(|&&(width, _)| width < whole).count();
        strobes.len() >= FEWEST_STROBES.max(2 * split_strobes + 1)
            && shorter <= 2 * split_strobes + 1
            && strobes.iter().all(|&(_, follows)| !follows)
    }
}

#[inline]
fn is_far_longer(one: Span, other: Span) -> bool {
    one.ps() / FAR_LONGER >= other.ps()
}

fn are_alike(one: Span, other: Span) -> bool {
    one.max(other).ratio(one.min(other)) <= ALIKE
}

/// Whether the pulse is far shorter than every strobe near it.
pub(super) fn is_far_shorter(around: Neighbourhood<'_>) -> bool {
    let pulse = around.pulse;
    let strobes = around.nearby().filter(|other| other.marks.stray.is_none());
    let is_longer = |other: &SeenPulse| is_far_longer(other.width(), pulse.width());
    pulse.marks.stray.is_none()
        && strobes.clone().count() >= FEWEST_STROBES
        && strobes.into_iter().all(is_longer)
}

/// Whether the driver's strobes are long, and no other short pulse carries anything new. A cable
/// that echoes once may do so every time.
fn is_unlike_strobes(around: Neighbourhood<'_>) -> bool {
    let pulse = around.pulse;
    let mut long = 0;
    for other in around.surroundings() {
        if other.pulse.is_read() != pulse.is_read() || other.pulse.marks.stray.is_some() {
            continue;
        }
        if is_far_longer(other.pulse.width(), pulse.width()) {
            long += 1;
        } else if !repeats_neighbour(other) {
            return false;
        }
    }
    long >= FEWEST_STROBES
}

fn repeats_neighbour(around: Neighbourhood<'_>) -> bool {
    let mut neighbours = around.before().take(1).chain(around.after().take(1));
    neighbours.any(|other| other.levels == around.pulse.levels)
}

/// Whether the traffic on an 8-bit bus would be the worse without an unhurried pulse: it carries a
/// byte that neither neighbour does, or it is a step that the start-up cannot spare.
fn is_needed(around: Neighbourhood<'_>) -> bool {
    const WAKE_UP_STEPS: usize = 3;

    if around.pulse.gap.min(around.next_gap()) < HURRIED {
        return false;
    }
    if !repeats_neighbour(around) {
        return true;
    }
    let is_step = |other: &&SeenPulse| other.command_nibble() == Some(WAKE_UP_NIBBLE);
    if around.pulse.command_nibble() == Some(2) {
        // The switch to 4 bits repeats the high nibble of the function set that follows it.
        let mut after = around
            .after()
            .map(|other| other.command_nibble() == Some(2));
        let leads_to_function_set = after.next() == Some(true) && after.next() == Some(false);
        return around.before().take(1).any(|last| is_step(&last)) && leads_to_function_set;
    }
    let steps = around.before().take_while(is_step).count()
        + 1
        + around.after().take_while(is_step).count();
    // A function set follows the wake-up, and for an 8-bit bus it looks like one more step.
    let next = around.after().find(|other| !is_step(other));
    let stays_wide = next.is_none_or(|next| next.command_nibble() != Some(2));
    is_step(&around.pulse) && steps <= WAKE_UP_STEPS + usize::from(stays_wide)
}

/// Whether a write on an 8-bit bus comes at a time when the driver sends none.
fn breaks_rhythm(around: Neighbourhood<'_>) -> bool {
    let pulse = around.pulse;
    let is_write = |other: Option<&SeenPulse>| other.is_some_and(|other| !other.is_read());
    if pulse.is_read() {
        return false;
    }
    let next = around.after().next();
    let sides = [
        (is_write(around.before().next()), pulse.gap),
        (is_write(next), around.next_gap()),
    ];
    let usual_gaps: Vec<Span> = around
        .surroundings()
        .filter(|other| next.is_none_or(|next| next.rise != other.pulse.rise))
        .filter(|other| !other.pulse.is_read() && is_write(other.before().next()))
        .map(|other| other.pulse.gap)
        .collect();
    let shortest = usual_gaps.iter().min().copied().unwrap_or(Span::MAX);
    let is_crowded = |&(is_to_write, gap): &(bool, Span)| is_to_write && gap < shortest.times(0.5);
    let is_unusual =
        |&(_, gap): &(bool, Span)| !usual_gaps.iter().any(|&usual| are_alike(usual, gap));
    // One part of a wait that it splits may be as long as another wait by chance.
    let splits_a_wait = || {
        let (before, after) = (pulse.gap, around.next_gap());
        let is_whole =
            |&usual: &Span| usual > before.max(after) && are_alike(usual - before, after);
        sides.iter().any(is_unusual) && usual_gaps.iter().any(is_whole)
    };
    let is_off_beat = sides.iter().all(is_unusual) || splits_a_wait();
    sides.iter().any(is_crowded) || (repeats_neighbour(around) && is_off_beat)
}
