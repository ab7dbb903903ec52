//! One run, on an analyser or on the simulator.

use std::path::{Path, PathBuf};
use std::thread;

use lcdscope_capture::output::PendingFile;
use lcdscope_capture::record::record;
use lcdscope_capture::{Capture, Error, Rate, Result, Span};
use lcdscope_check::CheckOptions;
use lcdscope_live::Device;

use super::bench::Step;
use crate::features::sim;
use crate::judge::{Judge, Judged};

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
    /// Of the files that its captures are saved as.
    pub fn extension(&self) -> &'static str {
        if matches!(self, Self::Analyser(_)) { "sr" } else { "vcd" }
    }

    pub fn device_spec(&self) -> Option<&str> {
        if let Self::Analyser(analyser) = self { Some(&analyser.spec) } else { None }
    }

    pub fn run(&mut self, judge: &Judge, save: Option<&Path>) -> Result<Run> {
        match self {
            Self::Analyser(analyser) => analyser.run(judge, save),
            Self::Simulator(firmware) => {
                let (capture, options, simulation) = sim::start(firmware, &judge.target, &judge.options)?;
                let mut run = judge_and_save(capture, judge, &options, save);
                if let Ok(judged) = &mut run.outcome {
                    simulation.annotate(&mut judged.report);
                }
                Ok(run)
            }
        }
    }
}

impl Analyser {
    fn run(&mut self, judge: &Judge, save: Option<&Path>) -> Result<Run> {
        let device = match &mut self.device {
            Some(device) => device,
            none => none.insert(lcdscope_live::find(&self.spec, self.watchdog)?),
        };
        let mut channels = device.channels.clone();
        let wanted = lcdscope_hd44780::choose_channels(&mut channels, &judge.options.decode)
            .map_err(|error| error.in_file(&self.spec))?;
        let capture = lcdscope_live::arm(
            &Device { channels, ..device.clone() },
            &wanted,
            self.rate,
            self.duration,
            self.watchdog,
        )?;

        // Only now, so that start-up is in the capture; and beside it, since the samples will not wait.
        thread::scope(|scope| {
            let reset = self.reset.as_ref().map(|reset| scope.spawn(|| reset.run()));
            let mut run = judge_and_save(capture, judge, &judge.options, save);
            let Some(reset) = reset else { return Ok(run) };
            if let Some(judged) = run.outcome.as_mut().ok().filter(|_| !reset.is_finished()) {
                judged.report.notes.push(
                    "The capture ended before the reset command did, so it may have missed start-up. Raise --duration."
                        .to_owned(),
                );
            }
            reset.join().unwrap_or_else(|_| Err(Error::new("the reset command was lost")))?;
            Ok(run)
        })
    }
}

fn judge_and_save(capture: Capture, judge: &Judge, options: &CheckOptions, save: Option<&Path>) -> Run {
    let Some(path) = save else { return Run { outcome: judge.judge(capture, options), capture: None } };
    let (capture, recording) = record(capture, path);
    Run { outcome: judge.judge(capture, options), capture: recording.into_file() }
}
