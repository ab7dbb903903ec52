//! A real board, with an analyser on its bus and the bench's commands to work it.

use std::thread;
use std::time::{Duration, Instant};

use lcdscope_capture::interrupt;
use lcdscope_check::CheckOptions;
use lcdscope_check::steps::{Act, Cues, Scenario};
use lcdscope_core::{Capture, Error, Rate, Result, Span, Time};
use lcdscope_live::Device;
use lcdscope_recognise::choose_channels;

use super::command::{BenchCommand, Done};

/// How often a wait for the next act looks for Ctrl-C.
const INTERRUPT_CHECKS: Duration = Duration::from_millis(50);

pub struct Board {
    pub spec: String,
    pub rate: Option<Rate>,
    pub duration: Span,
    pub watchdog: Span,
    pub commands: Commands,
    /// Found on the first run.
    pub device: Option<Device>,
}

#[derive(Debug, Clone)]
pub struct Commands {
    pub reset: Option<BenchCommand>,
    pub press: Option<BenchCommand>,
    pub release: Option<BenchCommand>,
    pub set: Option<BenchCommand>,
}

/// What came of reading one capture.
pub struct Captured<T> {
    pub read: T,
    pub cues: Cues,
    /// The capture was over before the commands were.
    pub has_ended_early: bool,
}

impl Commands {
    /// Refuses if they cannot play each of the `scenarios`.
    pub fn require_able(&self, scenarios: &[Scenario]) -> Result<()> {
        if self.reset.is_none() && !scenarios.is_empty() {
            let error = Error::missing("steps run from reset, and the bench has no [reset]");
            return Err(error.help("give it a command that resets the board"));
        }
        let require = |act: &Act| self.for_act(act).map(drop);
        (scenarios.iter()).try_for_each(|scenario| scenario.check_acts(require))
    }

    /// With the act's name and value filled in.
    pub fn for_act(&self, act: &Act) -> Result<BenchCommand> {
        let (command, table) = match act {
            Act::Set(_) => (&self.set, "set"),
            Act::Press(_) => (&self.press, "press"),
            Act::Release(_) => (&self.release, "release"),
        };
        let refuse = |why: &str| Error::unsupported(format!("a real board cannot {act}: {why}"));
        let Some(command) = command else {
            let error = refuse(&format!("the bench has no [{table}] command"));
            return Err(
                error.help("give the bench one that drives the input, or use the simulator")
            );
        };
        let (name, value) = match (act.text().split_once('='), act) {
            (Some(both), _) => both,
            (None, Act::Set(_)) => return Err(refuse("it has no `=`").help("write NAME=VALUE")),
            (None, _) => (act.text(), "0"),
        };
        if (value.rsplit_once('@')).is_some_and(|(_, time)| time.trim().parse::<Time>().is_ok()) {
            let error = refuse("a command cannot be held to a time");
            return Err(error.help("give the input in a step, after a `see` or a `pause`"));
        }
        let command = command.with("{name}", name.trim());
        Ok(command.with("{value}", value.trim()))
    }

    /// Resets the board, and then does each act, no sooner after the last than `timetable` says.
    fn perform(&self, timetable: &[(Time, Act)], armed: Instant) -> Result<Done<Cues>> {
        let now = || Time::ZERO + Span::from_us(armed.elapsed().as_micros() as i64);
        if let Some(Err(error)) = self.reset.as_ref().map(BenchCommand::run).transpose()? {
            return Ok(Err(error));
        }
        let mut cues = Cues {
            reset_ns: now(),
            acts_ns: Vec::new(),
        };
        let (mut planned, mut done) = (Time::ZERO, cues.reset_ns);
        for (at, act) in timetable {
            let due = done + (*at - planned);
            while now() < due && !interrupt::is_requested() {
                let left = (due - now()).max(Span::ZERO);
                thread::sleep(left.to_duration().min(INTERRUPT_CHECKS));
            }
            if interrupt::is_requested() {
                return Err(Error::interrupted());
            }
            let begun = now();
            if let Err(error) = self.for_act(act)?.run()? {
                return Ok(Err(error));
            }
            (planned, done) = (*at, now());
            cues.acts_ns.push((begun, done));
        }
        Ok(Ok(cues))
    }
}

impl Board {
    /// Captures for `length` from a reset, and does the acts of `timetable` meanwhile. `read` gets
    /// the capture and the channels that are wanted of it.
    pub fn capture<T>(
        &mut self,
        options: &CheckOptions,
        length: Span,
        timetable: &[(Time, Act)],
        read: impl FnOnce(Capture, &[usize]) -> Result<T>,
    ) -> Result<Done<Captured<T>>> {
        let found = match &mut self.device {
            Some(device) => device,
            none => none.insert(lcdscope_live::find(&self.spec, self.watchdog)?),
        };
        let mut device = found.clone();
        let wanted = choose_channels(&mut device.channels, &options.decode)
            .map_err(|error| error.in_file(&self.spec))?;
        let capture = lcdscope_live::arm(&device, &wanted, self.rate, length, self.watchdog)?;
        let armed = Instant::now();
        // Only now, so that start-up is in the capture; and beside it, since the samples will not
        // wait.
        thread::scope(|scope| {
            let performer = scope.spawn(|| self.commands.perform(timetable, armed));
            let read = read(capture, &wanted)?;
            let has_ended_early = self.commands.reset.is_some() && !performer.is_finished();
            let lost = |_| Error::internal("the bench's commands were lost");
            Ok(performer.join().map_err(lost)??.map(|cues| Captured {
                read,
                cues,
                has_ended_early,
            }))
        })
    }
}
