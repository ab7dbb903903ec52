//! Puts doubt on the strobes that sampling may have spoilt, and on no others.

mod signs;
#[cfg(test)]
mod tests;

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{
    Doubt, Instruction, Interpreter, Loss, PairedByte, Part, Pin, Pins, Setup, StartReason,
    TypicalTimings, Width,
};

use self::signs::{Sampling, Thinness};
use super::seen::{Neighbourhood, PULSES_BEHIND, SeenPulse};

/// Where pulses fall between samples, this many on each side of one that was seen are in doubt.
const THIN_REACH: usize = 8;
/// A wake-up pairs its nibbles as it happens to find the controller. Sent as bytes it is this long.
const WAKE_UP_PULSES: usize = 8;
/// After this many bytes that pair cleanly, with a change of RS or R/W between two of them, the
/// reading is sure again.
const CLEAN_BYTES: usize = 4;

pub(super) struct LossFinder {
    sampling: Sampling,
    has_low_lines: bool,
    lanes: [Lane; 2],
}

/// Follows one controller, pairing nibbles as the bus will.
#[derive(Clone, Copy)]
struct Lane {
    interpreter: Interpreter<Option<Doubt>>,
    /// Pulses still to be doubted, for being near a loss.
    doubted_ahead: usize,
    wake_up_left: usize,
    /// While the controller's width or phase is unsure: what has been seen to settle it.
    recovery: Option<Recovery>,
    /// Where the controller stood was inferred from the levels. Until as many bytes as this have
    /// borne it out, a doubt of their levels is a doubt of that too.
    bytes_to_prove_start: usize,
    /// The last pulse stood for a whole byte.
    is_byte_complete: bool,
    /// Between the halves of the last byte.
    inner_gap: Option<Span>,
    shortest_pulse: Span,
    has_lost_gap: bool,
    /// The driver has sent half a byte too many or too few, with no sign of a loss.
    has_slipped: bool,
}

#[derive(Clone, Copy, Default)]
struct Recovery {
    clean_bytes: usize,
    control: Option<Pins>,
    has_control_changed: bool,
}

impl Lane {
    fn new(interpreter: Interpreter<Option<Doubt>>) -> Self {
        Self {
            interpreter,
            doubted_ahead: 0,
            wake_up_left: 0,
            recovery: None,
            bytes_to_prove_start: 0,
            is_byte_complete: false,
            inner_gap: None,
            shortest_pulse: Span::MAX,
            has_lost_gap: false,
            has_slipped: false,
        }
    }

    /// Whether it is sure of the bus and between two bytes, so that a poll leaves it as it is.
    #[inline]
    fn is_at_rest(&self) -> bool {
        let pulses_to_count = self.doubted_ahead + self.wake_up_left + self.bytes_to_prove_start;
        self.interpreter.next_part() != Part::Low && self.recovery.is_none() && pulses_to_count == 0
    }

    /// Follows a byte that has been paired, towards being sure again or away from it.
    #[inline]
    fn take(&mut self, paired: &PairedByte<Option<Doubt>>, last: &SeenPulse, has_low_lines: bool) {
        let width = self.interpreter.width();
        self.interpreter.execute(paired);
        let is_doubted = paired.first.or(last.marks.doubt).is_some();
        self.has_slipped |=
            !is_doubted && self.wake_up_left == 0 && !paired.halves_differ.is_empty();
        let is_start_unproven = self.bytes_to_prove_start > 0;
        self.bytes_to_prove_start = self.bytes_to_prove_start.saturating_sub(1);
        if is_doubted {
            let changes_width = paired.meaning.instruction == Instruction::FunctionSet
                && self.interpreter.width() != width;
            let may_hide_switch = width == Width::Eight && !has_low_lines;
            if changes_width || may_hide_switch || is_start_unproven {
                self.recovery = Some(Recovery::default());
                return;
            }
        }
        let Some(recovery) = &mut self.recovery else {
            return;
        };
        let is_clean = !is_doubted
            && paired.halves_differ.is_empty()
            && (width == Width::Four || has_low_lines);
        if !is_clean {
            *recovery = Recovery::default();
            return;
        }
        recovery.clean_bytes += 1;
        recovery.has_control_changed |= recovery
            .control
            .replace(last.control())
            .is_some_and(|control| control != last.control());
        if recovery.has_control_changed && recovery.clean_bytes >= CLEAN_BYTES {
            self.recovery = None;
        }
    }
}

impl LossFinder {
    pub fn new(setup: &Setup, period: Span, typical: &TypicalTimings) -> Self {
        let mut lanes = setup.interpreters().map(Lane::new);
        if setup.start_reason == StartReason::BestFit {
            for lane in &mut lanes {
                lane.bytes_to_prove_start = CLEAN_BYTES;
            }
        }
        Self {
            sampling: Sampling::new(period, typical),
            has_low_lines: setup.wired.intersects(Pins::LOW_DATA),
            lanes,
        }
    }

    /// Takes in the whole polls that `pulses` open with, as far as they need no mark, and returns
    /// how many pulses they are.
    #[inline]
    pub fn pass_over_polls(&mut self, pulses: &[SeenPulse]) -> usize {
        let [lane, _] = &mut self.lanes;
        if !lane.is_at_rest() {
            return 0;
        }
        // The shortest pulse matters only at a coarse rate, at which any pulse may be spoilt.
        let is_harmless =
            |pulse: &&SeenPulse| pulse.is_plain_poll && !self.sampling.may_spoil(pulse);
        let count = pulses.iter().take_while(is_harmless).count();
        if lane.interpreter.width() == Width::Eight {
            return count;
        }
        let (polls, _) = pulses[..count].as_chunks();
        lane.inner_gap = polls.last().map(|[_, low]| low.gap).or(lane.inner_gap);
        2 * polls.len()
    }

    /// Marks the pulse at `index`, and may put doubt on those just before it.
    #[inline]
    pub fn mark(&mut self, pulses: &mut [SeenPulse], index: usize) {
        let pulse = &pulses[index];
        let lane = &mut self.lanes[usize::from(pulse.controller)];
        if (pulse.moved & pulse.levels).has(Pin::Vdd) {
            *lane = Lane::new(lane.interpreter.after_power_on());
        }
        if pulse.marks.opens_wake_up {
            lane.wake_up_left = WAKE_UP_PULSES;
            lane.recovery = None;
        }
        if pulse.marks.stray.is_some() && pulse.follows_loss.is_some() {
            lane.recovery = Some(Recovery::default());
            pulses[index].marks.loss = pulse.follows_loss;
        } else if pulse.marks.stray.is_none() {
            lane.shortest_pulse = lane.shortest_pulse.min(pulse.width());
            if self.sampling.may_spoil(pulse)
                || pulse.follows_loss.is_some()
                || lane.recovery.is_some()
                || lane.doubted_ahead > 0
            {
                look_for_loss(&self.sampling, lane, pulses, index);
            }
        }

        let pulse = &mut pulses[index];
        if lane.interpreter.next_part() == Part::Low {
            lane.inner_gap = Some(pulse.gap);
        }
        let is_unsure = lane.recovery.is_some();
        if let Some(paired) = lane.interpreter.latch(pulse.levels, pulse.marks.doubt) {
            lane.take(&paired, pulse, self.has_low_lines);
        }
        lane.wake_up_left = lane.wake_up_left.saturating_sub(1);
        if is_unsure {
            pulse.marks.doubt = Some(Doubt::Sequence);
        }
    }

    /// Whether a sound driver's pulse can fall between two samples.
    pub fn is_coarse(&self) -> bool {
        self.sampling.is_coarse
    }

    /// The capture is over at `end`.
    pub fn finish(&mut self, pulses: &mut [SeenPulse], end: Time) {
        if !self.sampling.is_sampled() {
            return;
        }
        for (controller, lane) in (0..).zip(&self.lanes) {
            let Some(index) = pulses
                .iter()
                .rposition(|pulse| pulse.controller == controller)
            else {
                continue;
            };
            let last = &pulses[index];
            let is_open = lane.interpreter.holds_high_nibble() && last.marks.stray.is_none();
            let usual = lane.inner_gap.map(|gap| gap + last.width());
            if is_open
                && !lane.has_slipped
                && usual.is_some_and(|usual| signs::is_far_longer(end - last.fall, usual + usual))
            {
                pulses[index].marks.loss.get_or_insert(Loss::HalfByte);
                doubt_run(pulses, index);
            }
        }
    }
}

#[inline(never)]
fn look_for_loss(sampling: &Sampling, lane: &mut Lane, pulses: &mut [SeenPulse], index: usize) {
    let around = Neighbourhood::new(pulses, index);
    let pulse = *around.pulse;
    let thinness = sampling.thinness(around, lane.has_lost_gap);
    let follows_lost_pulse = sampling.follows_lost_pulse(around, lane.shortest_pulse);
    // A frame that a reset cut off does no harm to the wake-up after it.
    let is_harmless = |loss: &Loss| *loss == Loss::Frame && pulse.marks.opens_wake_up;
    let follows_loss = pulse.follows_loss.filter(|loss| !is_harmless(loss));
    if follows_loss.is_some() {
        lane.recovery = Some(Recovery::default());
    }
    let is_near_loss =
        thinness != Thinness::Wide || lane.doubted_ahead > 0 || lane.recovery.is_some();
    let may_lose_strobes = is_near_loss || sampling.may_lose_strobes(around);
    let follows_half_byte = lane.interpreter.holds_high_nibble()
        && lane.wake_up_left == 0
        && (std::mem::take(&mut lane.is_byte_complete)
            || (may_lose_strobes && signs::opens_byte(around)));
    if follows_half_byte {
        lane.interpreter.open_byte();
    }
    let part = lane.interpreter.next_part();
    let is_two_strobes = sampling.is_two_strobes(around, part, lane.shortest_pulse);
    let own_doubt = sampling.own_doubt(around, part, lane.has_lost_gap);
    let previous = pulses[..index]
        .iter()
        .rposition(|other| other.controller == pulse.controller);

    let mut marks = pulse.marks;
    marks.opens_byte = follows_half_byte;
    marks.doubt = own_doubt;
    marks.loss = follows_loss;
    if lane.doubted_ahead > 0 || follows_half_byte {
        lane.doubted_ahead = lane.doubted_ahead.saturating_sub(1);
        marks.doubt = Some(Doubt::Sequence);
    }
    if let Some(previous) = previous
        && (follows_half_byte || follows_loss.is_some())
    {
        if sampling.is_sampled() {
            pulses[previous].marks.loss.get_or_insert(Loss::HalfByte);
        }
        doubt_run(pulses, previous);
    }
    if thinness != Thinness::Wide || follows_lost_pulse {
        marks.doubt = Some(Doubt::Sequence);
        let loses_pulses = thinness == Thinness::AllThin || follows_lost_pulse;
        marks.loss = loses_pulses.then_some(Loss::Pulses).or(follows_loss);
        lane.doubted_ahead = THIN_REACH;
        for earlier in &mut pulses[index.saturating_sub(THIN_REACH)..index] {
            earlier.marks.doubt = Some(Doubt::Sequence);
        }
    }
    if is_two_strobes {
        marks.doubt = Some(Doubt::Sequence);
        marks.loss.get_or_insert(Loss::Gap);
        lane.has_lost_gap = true;
        lane.is_byte_complete = part == Part::High;
        lane.doubted_ahead = lane.doubted_ahead.max(1);
    }
    pulses[index].marks = marks;
}

/// For a capture that ends in a `loss`.
pub(super) fn doubt_last_run(pulses: &mut [SeenPulse], loss: Loss) {
    if let Some(last) = pulses.len().checked_sub(1) {
        pulses[last].marks.loss.get_or_insert(loss);
        doubt_run(pulses, last);
    }
}

/// Doubts the pulse at `last`, and those before it back to the last place where a byte surely
/// began.
fn doubt_run(pulses: &mut [SeenPulse], last: usize) {
    let controller = pulses[last].controller;
    for index in (last.saturating_sub(PULSES_BEHIND - 1)..=last).rev() {
        if pulses[index].controller != controller {
            continue;
        }
        pulses[index].marks.doubt = Some(Doubt::Sequence);
        if signs::surely_began_byte(Neighbourhood::new(pulses, index)) {
            return;
        }
    }
}
