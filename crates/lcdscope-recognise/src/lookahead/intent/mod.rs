//! Follows what the driver meant, and marks the strobes at which the module parts from that.
//!
//! It runs well behind the other marks, so that it knows which strobes are in doubt, and can see
//! how the traffic goes on.

mod cgram;
mod glitch;
mod rhythm;
mod slip;
mod width;

use std::mem;

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{
    Correction, Glitch, Instruction, Interpreter, PairedByte, Part, Pin, Pins, Setup, Stray,
    TypicalTimings, Width,
};

use self::cgram::CgramWatch;
use self::glitch::GlitchFinder;
use self::rhythm::Rhythm;
use super::seen::{Neighbourhood, ONE_SAMPLE, SeenPulse};
use super::wake_up;

pub(super) struct Intent {
    /// `None` behind a bridge, whose outputs are rebuilt and so have no glitch.
    glitches: Option<GlitchFinder>,
    period: Span,
    has_low_lines: bool,
    lanes: [Lane; 2],
    /// It has left some pulse out.
    pub has_left_out: bool,
}

/// One controller, as its driver thinks of it.
#[derive(Clone, Copy)]
struct Lane {
    interpreter: Interpreter<()>,
    /// A wake-up pairs its nibbles as it happens to find the controller.
    is_waking: bool,
    /// Its steps are sent as whole bytes, whose low halves are empty.
    is_padded: bool,
    /// The nibbles since a byte surely began.
    run: usize,
    /// Of the last pulse that the driver meant.
    control: Option<Pins>,
    width: Span,
    fall: Option<Time>,
    rhythm: Rhythm,
    cgram: CgramWatch,
}

impl Lane {
    fn new(interpreter: Interpreter<()>) -> Self {
        Self {
            interpreter,
            is_waking: false,
            is_padded: false,
            run: 0,
            control: None,
            width: Span::MAX,
            fall: None,
            rhythm: Rhythm::default(),
            cgram: CgramWatch::default(),
        }
    }

    /// The next strobe opens a byte, and what the last ones meant is not known.
    fn resume(&mut self) {
        self.interpreter.open_byte();
        self.run = 0;
        self.rhythm.forget_signs();
        self.cgram = CgramWatch::default();
    }
}

/// The byte ends with the pulse at `index`.
#[cold]
fn mark_extended(pulses: &mut [SeenPulse], index: usize, width: Width) {
    let count = width.strobes_in_byte();
    for pulse in pulses[..=index].iter_mut().rev().take(count) {
        pulse.is_extended = true;
    }
}

impl Intent {
    /// `period` is that of the samples of E.
    pub fn new(setup: &Setup, period: Span, typical: &TypicalTimings) -> Self {
        Self {
            glitches: setup
                .via
                .is_none()
                .then(|| GlitchFinder::new(typical, period)),
            period,
            has_low_lines: setup.wired.intersects(Pins::LOW_DATA),
            lanes: setup.interpreters().map(Lane::new),
            has_left_out: false,
        }
    }

    /// Takes in the polls that `pulses` open with, as far as they can get no mark, and returns
    /// how many. It always leaves the last of `pulses`.
    #[inline]
    pub fn pass_over_polls(&mut self, pulses: &[SeenPulse]) -> usize {
        let [lane, _] = &mut self.lanes;
        let width = lane.interpreter.width();
        // A change of R/W may show a slip on a 4-bit bus.
        let is_amid_polls = lane.interpreter.next_part() == Part::High
            && lane.control == Some(Pin::Rw.mask())
            && !lane.is_waking;
        if width == Width::Four && !is_amid_polls {
            return 0;
        }
        let mut last_width = lane.width;
        let is_plain = |[pulse, next]: &&[SeenPulse; 2]| {
            let last_width = mem::replace(&mut last_width, pulse.width());
            let may_be_glitch = |it: &GlitchFinder| it.may_be_at(pulse, last_width, next.gap);
            pulse.is_plain_poll
                && next.controller == pulse.controller
                && !pulse.marks.opens_byte
                && !self.glitches.as_ref().is_some_and(may_be_glitch)
        };
        let count = pulses.array_windows().take_while(is_plain).count();
        let count = count & !(width.strobes_in_byte() - 1);
        if let Some(last) = pulses[..count].last() {
            lane.control = Some(last.control());
            lane.width = last.width();
            lane.fall = Some(last.fall);
            lane.run = if width == Width::Four {
                lane.run + count
            } else {
                0
            };
        }
        count
    }

    /// Takes in the pulse at `index`, and may mark it or one before it.
    #[inline]
    pub fn follow(&mut self, pulses: &mut [SeenPulse], index: usize) {
        let around = Neighbourhood::new(pulses, index);
        let pulse = around.pulse;
        let controller = usize::from(pulse.controller);
        let lane = &mut self.lanes[controller];
        if (pulse.moved & pulse.levels).has(Pin::Vdd) {
            *lane = Lane::new(lane.interpreter.after_power_on());
        }
        if pulse.marks.opens_byte {
            lane.resume();
        }
        if let Some(glitches) = &self.glitches
            && let Some(is_gap) = glitches.at(around, lane.width, lane.interpreter.width())
        {
            return self.mark_glitch(pulses, index, is_gap);
        }
        if pulse.marks.opens_wake_up {
            lane.is_waking = true;
            lane.is_padded = wake_up::is_padded(around);
        }
        if lane.is_waking && lane.is_padded && pulse.command_nibble() == Some(0) {
            pulses[index].marks.correction = Some(Correction::Padding);
            return;
        }
        let is_checked = lane.interpreter.width() == Width::Four && !lane.is_waking;
        let is_taken = !is_checked || self.keep_in_step(pulses, index);

        let pulse = &pulses[index];
        let lane = &mut self.lanes[controller];
        lane.is_waking &= pulse.is_read() || matches!(pulse.command_nibble(), Some(0 | 3));
        lane.fall = Some(pulse.fall);
        if pulse.marks.stray.is_none() {
            lane.control = Some(pulse.control());
            lane.width = pulse.width();
        }
        if is_taken {
            self.latch(pulses, index, is_checked);
        }
    }

    #[inline]
    fn latch(&mut self, pulses: &mut [SeenPulse], index: usize, is_in_run: bool) {
        let pulse = &pulses[index];
        let lane = &mut self.lanes[usize::from(pulse.controller)];
        let paired = lane.interpreter.latch(pulse.levels, ());
        let is_open = lane.interpreter.holds_high_nibble();
        // A run always begins with a high nibble.
        lane.run = if is_in_run && (lane.run > 0 || is_open) {
            lane.run + 1
        } else {
            usize::from(is_open)
        };
        let Some(paired) = paired else { return };
        lane.interpreter.take_modes(&paired);
        if paired.meaning.instruction == Instruction::FunctionSet {
            self.set_function(&paired, pulses, index);
        } else if paired.meaning.instruction == Instruction::Extended {
            mark_extended(pulses, index, lane.interpreter.width());
        } else if !pulse.is_read() {
            lane.cgram.follow(&paired, pulses, index);
        }
    }

    #[cold]
    fn set_function(&mut self, paired: &PairedByte<()>, pulses: &mut [SeenPulse], index: usize) {
        let around = Neighbourhood::new(pulses, index);
        let lane = &mut self.lanes[usize::from(around.pulse.controller)];
        let before = lane.interpreter.width();
        if Width::set_by(paired.meaning.acts_as) == before {
            return;
        }
        let may_be_mistake = !lane.is_waking && paired.halves_differ.is_empty();
        let correction =
            width::correction(around, before, self.has_low_lines).filter(|_| may_be_mistake);
        if correction.is_some() {
            pulses[index].marks.correction = correction;
            if correction == Some(Correction::Character) {
                width::raise_rs(pulses, index, before);
            }
        } else {
            lane.interpreter.execute(paired);
            lane.run = 0;
        }
    }

    /// Looks for a slip on a 4-bit bus. Returns `false` if it has dealt with the pulse at `index`.
    #[inline]
    fn keep_in_step(&mut self, pulses: &mut [SeenPulse], index: usize) -> bool {
        let around = Neighbourhood::new(pulses, index);
        let pulse = around.pulse;
        let lane = &mut self.lanes[usize::from(pulse.controller)];
        if pulse.marks.stray.is_some() {
            return true;
        }
        let part = lane.interpreter.next_part();
        let run = lane.run;
        if lane.control.is_some_and(|last| last != pulse.control()) {
            lane.rhythm.end_run(part);
            if part == Part::High {
                lane.run = 0;
            } else if slip::opens_byte(around) {
                self.correct_slip(pulses, index, index, run);
            }
            return true;
        }
        let Some(fall) = lane.fall.filter(|_| !pulse.is_read()) else {
            return true;
        };
        let Some(signs) = lane.rhythm.hear(part, pulse.rise - fall) else {
            return true;
        };
        let has_slipped = slip::is_shown_by(signs, around);
        !(has_slipped && self.correct_slip(pulses, index, index + 1, run + 1))
    }

    /// Marks the odd one out of the `count` nibbles before `end`, on the E line of the pulse at
    /// `index`. Returns whether it could.
    #[cold]
    fn correct_slip(
        &mut self,
        pulses: &mut [SeenPulse],
        index: usize,
        end: usize,
        count: usize,
    ) -> bool {
        let controller = pulses[index].controller;
        let run = slip::run_before(pulses, end, controller, count);
        let Some(lone) = slip::odd_one_out(pulses, &run) else {
            return false;
        };
        let is_glitch = self.is_glitch(pulses, lone);
        if !is_glitch && slip::is_in_doubt(pulses, &run, index) {
            return false;
        }
        // Whatever was made of the later ones was made of the wrong halves.
        for &later in run.iter().filter(|&&later| later >= lone) {
            pulses[later].marks.correction = None;
        }
        self.lanes[usize::from(controller)].resume();
        if is_glitch {
            self.mark_glitch(pulses, lone, false);
        } else {
            let marks = &mut pulses[lone].marks;
            marks.correction = Some(
                marks
                    .stray
                    .map_or(Correction::LoneNibble, |_| Correction::Unmeant),
            );
            self.has_left_out = true;
        }
        true
    }

    fn is_glitch(&self, pulses: &[SeenPulse], lone: usize) -> bool {
        let around = Neighbourhood::new(pulses, lone);
        let glitches = self.glitches.as_ref();
        glitches.is_some_and(|glitches| glitches.explains_slip(around))
    }

    #[cold]
    fn mark_glitch(&mut self, pulses: &mut [SeenPulse], index: usize, is_gap: bool) {
        let around = Neighbourhood::new(pulses, index);
        let length = match around.after().next() {
            Some(next) if is_gap => next.gap,
            _ => around.pulse.width(),
        };
        let is_one_sample = length < self.period.times(ONE_SAMPLE);
        let marks = &mut pulses[index].marks;
        marks.stray = Some(Stray::Glitch(Glitch {
            is_gap,
            length,
            is_one_sample,
        }));
        marks.correction = (!is_one_sample).then_some(Correction::Unmeant);
        self.has_left_out = true;
    }

    /// The capture is over. Half a byte at its end is no slip, but may show up a glitch.
    pub fn finish(&mut self, pulses: &mut [SeenPulse]) {
        for (controller, lane) in (0..).zip(self.lanes) {
            if !lane.interpreter.holds_high_nibble() {
                continue;
            }
            let run = slip::run_before(pulses, pulses.len(), controller, lane.run);
            if let Some(lone) = slip::odd_one_out(pulses, &run)
                && self.is_glitch(pulses, lone)
            {
                self.mark_glitch(pulses, lone, false);
            }
        }
    }
}
