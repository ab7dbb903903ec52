//! One run, on an analyser or on the simulator.

use std::path::{Path, PathBuf};
use std::thread;

use lcdscope_capture::record::record;
use lcdscope_check::CheckOptions;
use lcdscope_core::{Capture, Error, Rate, Result, Setting, Span, prose};
use lcdscope_grade::Work;
use lcdscope_live::Device;
use lcdscope_recognise::choose_channels;

use super::step::Step;
use crate::features::sim::Simulation;
use crate::judge::{Judge, Judged};
use crate::output::PendingFile;

pub enum Rig {
    Analyser(Box<Analyser>),
    Simulator(PathBuf),
}

pub struct Analyser {
    pub spec: String,
    pub rate: Option<Rate>,
    pub duration: Span,
    pub watchdog: Span,
    pub reset: Option<Step>,
    /// Found on the first run.
    pub device: Option<Device>,
}

/// A capture is worth keeping even when it cannot be judged: that is when it most needs looking at.
pub struct Run {
    pub outcome: Result<Judged>,
    pub capture: Option<PendingFile>,
}

impl Rig {
    pub fn is_analyser(&self) -> bool {
        matches!(self, Self::Analyser(_))
    }

    pub fn device_spec(&self) -> Option<&str> {
        if let Self::Analyser(analyser) = self {
            Some(&analyser.spec)
        } else {
            None
        }
    }

    pub fn run(&mut self, judge: &Judge, save: Option<&Path>) -> Run {
        let run = match self {
            Self::Analyser(analyser) => analyser.run(judge, save),
            Self::Simulator(firmware) => simulate(firmware, judge, save),
        };
        run.unwrap_or_else(|error| Run {
            outcome: Err(error),
            capture: None,
        })
    }
}

fn simulate(firmware: &Path, judge: &Judge, save: Option<&Path>) -> Result<Run> {
    let simulation = Simulation::new(firmware, &judge.target, &judge.options)?;
    judge_and_save(simulation.capture(), judge, Some(&simulation), save)
}

impl Analyser {
    fn arm(&mut self, options: &CheckOptions) -> Result<Capture> {
        let found = match &mut self.device {
            Some(device) => device,
            none => none.insert(lcdscope_live::find(&self.spec, self.watchdog)?),
        };
        let mut device = found.clone();
        let wanted = choose_channels(&mut device.channels, &options.decode)
            .map_err(|error| error.in_file(&self.spec))?;
        lcdscope_live::arm(&device, &wanted, self.rate, self.duration, self.watchdog)
    }

    fn run(&mut self, judge: &Judge, save: Option<&Path>) -> Result<Run> {
        let capture = self.arm(&judge.options)?;
        let Some(reset) = &self.reset else {
            return judge_and_save(capture, judge, None, save);
        };
        // Only now, so that start-up is in the capture; and beside it, since the samples will not
        // wait.
        thread::scope(|scope| {
            let reset = scope.spawn(|| reset.run());
            let mut run = judge_and_save(capture, judge, None, save)?;
            if let Ok(judged) = &mut run.outcome
                && !reset.is_finished()
            {
                judged.report.notes.push(prose![
                    "The capture ended before the reset command did, ",
                    "so it may have missed start-up. Raise ",
                    Setting::Duration,
                    ".",
                ]);
            }
            let outcome = reset
                .join()
                .map_err(|_| Error::internal("the reset command was lost"))?;
            outcome.map(|()| run)
        })
    }
}

fn judge_and_save(
    capture: Capture,
    judge: &Judge,
    simulated: Option<&Simulation>,
    save: Option<&Path>,
) -> Result<Run> {
    let judged = |capture: Capture| match simulated {
        Some(simulation) => {
            let at_clock = |clock| simulation.at_clock(clock);
            judge.judge(Work::Simulated(capture.into(), &at_clock), Some(simulation))
        }
        None => judge.judge(Work::Observed(capture.into()), None),
    };
    let Some(path) = save else {
        return Ok(Run {
            outcome: judged(capture),
            capture: None,
        });
    };
    let pending = PendingFile::create(path)?;
    let (capture, recording) = record(capture, pending.file()?, path);
    let outcome = judged(capture);
    Ok(Run {
        outcome,
        capture: recording.is_complete().then_some(pending),
    })
}
