//! The simulated board as a stage for steps, and what it can tell of a step that has failed.

use lcdscope_check::Verdict;
use lcdscope_check::steps::{Act, Outcome, Scenario, Sight, Stage, play};
use lcdscope_core::text::joined;
use lcdscope_core::{Error, Interval, Result, Span, Time};
use lcdscope_mcu::{Part, PinSet, State};

use crate::input::Input;
use crate::log::Log;
use crate::reads::Reads;
use crate::run::Run;
use crate::simulation::Simulation;

/// An input can come this much later than the screen that it follows.
const STRIDE: Span = Span::from_ms(5);
/// Longer than any list of steps, which is what ends the run.
const ENDLESS: Span = Span::from_ms(24 * 3_600_000);
/// Once the steps are over: how long the program gets for each further input, and for all of them.
const TIME_TO_READ: Span = Span::from_ms(1_000);
const LONGEST_REST: Span = Span::from_ms(10_000);

struct SimulatedStage<'a> {
    run: Run,
    part: &'a Part,
    /// All that the steps have given.
    given: Vec<Input>,
}

/// A scenario that has been played.
pub(crate) struct Played {
    pub outcome: Outcome,
    /// The board that makes the same run by itself.
    pub replay: Simulation,
    pub has_text: bool,
}

impl<'a> SimulatedStage<'a> {
    fn new(board: &'a Simulation) -> Self {
        Self {
            run: board.with_inputs(&[], ENDLESS).filmed_run(),
            part: board.target.part(),
            given: Vec::new(),
        }
    }

    fn reads<'b>(&'b self, board: &'b Simulation, log: &'b Log) -> Reads<'b> {
        Reads {
            board,
            given: &self.given,
            log,
            devices: &self.run.board.devices,
        }
    }

    /// Gives any inputs that the steps did not reach, and time in which to read them.
    fn give_the_rest(&mut self, scenario: &Scenario) -> Result<()> {
        let rest = scenario.timetable_with(TIME_TO_READ).into_iter();
        let mut rest = rest.skip(self.given.len()).peekable();
        let first = rest.peek().map(|&(at, _)| at).unwrap_or_default();
        let start = self.run.now();
        let mut end = start + TIME_TO_READ;
        for (at, act) in rest.take_while(|(at, _)| *at - first <= LONGEST_REST) {
            end = self.give(&act, start + (at - first))?.to + TIME_TO_READ;
        }
        while self.run.now() < end && matches!(self.watch()?, Sight::Look(_)) {}
        Ok(())
    }
}

impl Stage for SimulatedStage<'_> {
    fn give(&mut self, act: &Act, at: Time) -> Result<Interval> {
        let at = at.max(self.run.now());
        let mut input = Input::of_act(act, self.part)?;
        input.at = input.at.max(at);
        self.run.board.schedule(input.clone());
        self.given.push(input);
        Ok(at.until(at))
    }

    fn watch(&mut self) -> Result<Sight> {
        loop {
            let now = self.run.now();
            let film = self.run.board.film();
            let film = film.ok_or_else(|| Error::internal("no module is filmed"))?;
            film.wait_until(now);
            if let Some(look) = film.take() {
                return Ok(Sight::Look(look));
            }
            if let State::Crashed(crash) = self.run.mcu.state() {
                let why = format!(
                    "the program crashed after {:.0} ms: {}",
                    now.since_zero().ratio(Span::from_ms(1)),
                    crash.cause
                );
                return Ok(Sight::End(why));
            }
            if self.run.is_over() {
                return Ok(Sight::End("the run ended".to_owned()));
            }
            self.run.stride_by(STRIDE)?;
            self.run.board.trace.take_settled();
        }
    }
}

/// When the module first has anything to show, if that is by `limit`.
pub(crate) fn first_text(board: &Simulation, limit: Time) -> Result<Option<Time>> {
    let mut stage = SimulatedStage::new(board);
    while let Sight::Look(look) = stage.watch()? {
        if !look.is_blank() {
            return Ok(Some(look.since).filter(|&since| since <= limit));
        }
        if look.until > limit {
            break;
        }
    }
    Ok(None)
}

/// Plays `scenario` from reset.
pub(crate) fn play_on(board: &Simulation, scenario: &Scenario) -> Result<Played> {
    let mut stage = SimulatedStage::new(board);
    let mut outcome = play(scenario, &mut stage)?;
    let log = stage.run.log();
    let replay = board.with_inputs(&stage.given, log.end.since_zero());
    if !log.chip.unmodelled.is_empty() {
        let registers = joined(&log.chip.unmodelled, " and ");
        outcome.verdict = Verdict::Inconclusive;
        outcome.sentence += &format!("; but the program uses {registers}, which is not modelled");
    }
    let has_failed = outcome.verdict == Verdict::Fail;
    let reads = stage.reads(board, &log);
    let mut clauses = if has_failed {
        reads.too_seldom()?
    } else {
        Vec::new()
    };
    if has_failed || !reads.never(&[])?.is_empty() {
        stage.give_the_rest(scenario)?;
    }
    let whole = board.log_of(&stage.run)?;
    // A list with no inputs of its own may be about any of the board's.
    let standing = if has_failed && !scenario.has_acts() {
        &board.target.inputs[..]
    } else {
        &[]
    };
    clauses.extend(stage.reads(board, &whole).never(standing)?);
    if has_failed {
        clauses.extend(whole.sought.iter().map(|it| it.clause(stage.part)));
        let pressed: PinSet = stage
            .given
            .iter()
            .filter_map(|it| it.stimulus.pin())
            .collect();
        clauses.extend((pressed & board.module_pins()).pins().map(|pin| {
            format!(
                "has the module on {}, which the steps drive",
                stage.part.pins.name(pin)
            )
        }));
    }
    outcome.flags.extend(whole.floating_keys.pins().map(|pin| {
        let pin = stage.part.pins.name(pin);
        format!("{pin} floats while its button is up, since nothing pulls it either way")
    }));
    (outcome.flags).extend(clauses.iter().map(|clause| format!("the program {clause}")));
    Ok(Played {
        outcome,
        replay,
        has_text: log.activity.has_text,
    })
}
