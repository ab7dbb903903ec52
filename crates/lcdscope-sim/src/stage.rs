//! The simulated board as a stage for steps, and what it can tell of a step that has failed.

use lcdscope_check::Verdict;
use lcdscope_check::steps::{Act, Outcome, Scenario, Sight, Stage, play};
use lcdscope_core::text::joined;
use lcdscope_core::{Error, Interval, Result, Span, Time};
use lcdscope_mcu::{Part, State};

use crate::input::{Contact, Input, Stimulus};
use crate::log::Log;
use crate::run::Run;
use crate::simulation::Simulation;

/// An input can come this much later than the screen that it follows.
const STRIDE: Span = Span::from_ms(5);
/// Longer than any list of steps, which is what ends the run.
const ENDLESS: Span = Span::from_ms(24 * 3_600_000);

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
                let why = format!("the program crashed after {now}: {}", crash.cause);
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
    let log = board.log_of(&stage.run)?;
    if !log.chip.unmodelled.is_empty() {
        let registers = joined(&log.chip.unmodelled, " and ");
        outcome.verdict = Verdict::Inconclusive;
        outcome.sentence += &format!("; but the program uses {registers}, which is not modelled");
    }
    let part = stage.part;
    outcome.flags.extend(log.floating_keys.pins().map(|pin| {
        let pin = part.pins.name(pin);
        format!("{pin} floats while its button is up, since nothing pulls it either way")
    }));
    if outcome.verdict != Verdict::Pass {
        let sought = log.sought.iter().map(|it| it.clause(part));
        let clauses = sought.chain(unread_inputs(board, &stage, &log)?);
        (outcome.flags).extend(clauses.map(|clause| format!("the program {clause}")));
    }
    Ok(Played {
        outcome,
        replay: board.with_inputs(&stage.given, log.end.since_zero()),
        has_text: log.activity.has_text,
    })
}

/// In words that can follow "the program", each once.
fn unread_inputs(board: &Simulation, stage: &SimulatedStage<'_>, log: &Log) -> Result<Vec<String>> {
    let mut clauses = Vec::new();
    let mut tried = Vec::new();
    for Input { stimulus, .. } in &stage.given {
        let clause = match *stimulus {
            Stimulus::Pin(pin, contact) | Stimulus::Key(pin, contact) => {
                let is_new = contact != Contact::Open && !tried.contains(&pin);
                let is_read = contact.ends(pin).intersects(log.read_contacts);
                tried.push(pin);
                // An interrupt or a counter can follow a pin that no instruction reads.
                let is_same_pin = |it: &Input| it.stimulus.pin() == Some(pin);
                if !is_new || is_read || has_effect(board, stage, log, is_same_pin)? {
                    continue;
                }
                let name = stage.part.pins.name(pin);
                match contact.ends(pin).intersects(log.read_pins) {
                    true => format!("never read {name} while the steps held it"),
                    false => format!("never read {name}"),
                }
            }
            Stimulus::Adc { channel, .. } if log.unread_channels.contains(&channel) => {
                format!("never read ADC{channel} after it was set")
            }
            Stimulus::Uart { index, .. } if log.unread_uarts.contains(&index) => {
                format!("never read the text on UART{index}")
            }
            Stimulus::Reading(device, _) if !stage.run.board.devices.was_read(device) => {
                format!("never read {device}")
            }
            _ => continue,
        };
        if !clauses.contains(&clause) {
            clauses.push(clause);
        }
    }
    Ok(clauses)
}

/// Whether the module would be sent anything else without the inputs that are `left_out`.
fn has_effect(
    board: &Simulation,
    stage: &SimulatedStage<'_>,
    log: &Log,
    left_out: impl Fn(&Input) -> bool,
) -> Result<bool> {
    let others = stage.given.iter().filter(|it| !left_out(it));
    let others: Vec<Input> = others.cloned().collect();
    let without = board.with_inputs(&others, log.end.since_zero());
    Ok(without.run().finished()?.activity.digest != log.activity.digest)
}
