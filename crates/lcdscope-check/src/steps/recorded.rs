//! A recording as a stage: the screens of a capture, and the times at which a bench gave inputs.

use std::collections::VecDeque;

use lcdscope_core::{Error, Interval, Result, Span, Time};
use lcdscope_hd44780::{Controller, Instruction, Listener, Module, Transfer};
use serde::{Deserialize, Serialize};

use super::film::{Film, Look};
use super::outcome::Outcome;
use super::play::play;
use super::stage::{Act, Sight, Stage};
use super::step::Scenario;
use crate::verdict::Verdict;

/// This bounds memory. Steps that need more screens are left in doubt.
const MOST_LOOKS: usize = 100_000;
/// A bench's commands take about this long, so no list of steps can count on less.
const COMMAND_TIME: Span = Span::from_ms(50);

/// When a bench did what, on the clock of its capture. The fields' names are keys of a stored file.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Cues {
    /// When the command that resets the board had ended.
    pub reset_ns: Time,
    /// When the command for each act began and ended, in order.
    pub acts_ns: Vec<(Time, Time)>,
}

/// Listens to a capture, and keeps its screens.
#[derive(Default)]
pub struct Recorder {
    /// A bench has reset the board during the capture.
    is_of_bench: bool,
    film: Option<Film>,
    looks: VecDeque<Look>,
    first_write: Option<Time>,
    has_start_up: bool,
    has_text: bool,
}

impl Recorder {
    /// For a capture that begins while the board is still at its last run.
    pub fn of_bench() -> Self {
        Self {
            is_of_bench: true,
            ..Self::default()
        }
    }

    /// The capture has ended `at` this time.
    pub fn finish(&mut self, at: Time) {
        let is_full = self.is_full();
        if let Some(film) = self.film.as_mut().filter(|_| !is_full) {
            film.wait_until(at);
            self.take_looks();
        }
    }

    fn is_full(&self) -> bool {
        self.looks.len() >= MOST_LOOKS
    }

    fn take_looks(&mut self) {
        while let Some(look) = self.film.as_mut().and_then(Film::take) {
            self.looks.pop_back_if(|last| last.since == look.since);
            self.looks.push_back(look);
        }
    }

    /// Plays `scenario` on all that was heard. With no `cues`, a failure stands only if the capture
    /// shows the start-up, since each list runs from reset.
    pub fn play(&self, scenario: &Scenario, cues: Option<&Cues>) -> Result<Outcome> {
        let acts = cues.map_or(&[][..], |cues| &cues.acts_ns);
        if acts.len() < scenario.timetable().len() {
            let why = "a capture does not show which inputs were given: hand in the firmware";
            return Ok(Outcome::unsettled(scenario, why));
        }
        let start = self.first_write.unwrap_or_default();
        let reset = cues.map_or(start, |cues| cues.reset_ns);
        let mut stage = Recorded {
            start: start.min(reset).until(start.max(reset)),
            acts: acts.iter(),
            looks: self.looks.iter(),
        };
        let mut outcome = play(scenario, &mut stage)?;
        if outcome.verdict == Verdict::Fail && !self.has_start_up && cues.is_none() {
            outcome.verdict = Verdict::Inconclusive;
            outcome.sentence += "; but the capture does not show the start-up";
        }
        Ok(outcome)
    }
}

impl Listener for Recorder {
    fn transfer(&mut self, transfer: &Transfer, module: &Module) {
        if transfer.rw {
            return;
        }
        let at = transfer.fall;
        if transfer.instruction == Instruction::FunctionSet && !self.has_start_up {
            if self.is_of_bench {
                *self = Self::of_bench();
            }
            self.has_start_up = true;
        }
        if self.is_full() {
            return;
        }
        self.first_write.get_or_insert(at);
        let film = self.film.get_or_insert_with(|| {
            let blank = Module::new(module.glass, module.rom, Controller::after_power_on());
            Film::new(at, blank)
        });
        // The text from before a reset stays on the module, and is none of this run's.
        self.has_text |= transfer.instruction == Instruction::WriteData;
        if self.has_text {
            film.write(at, module, transfer.rs);
            self.take_looks();
        }
    }
}

struct Recorded<'a> {
    start: Interval,
    acts: std::slice::Iter<'a, (Time, Time)>,
    looks: std::collections::vec_deque::Iter<'a, Look>,
}

impl Stage for Recorded<'_> {
    fn start(&self) -> Interval {
        self.start
    }

    fn slack(&self) -> Span {
        COMMAND_TIME
    }

    fn give(&mut self, _: &Act, _: Time) -> Result<Interval> {
        let time = self.acts.next().map(|&(from, to)| from.until(to));
        time.ok_or_else(|| Error::internal("an act has no time"))
    }

    fn watch(&mut self) -> Result<Sight> {
        let ended = || Sight::End("the capture ends too soon to tell".to_owned());
        Ok(self.looks.next().cloned().map_or_else(ended, Sight::Look))
    }
}
