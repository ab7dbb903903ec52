//! One run, on an analyser or on the simulator.

use std::path::{Path, PathBuf};

use lcdscope_capture::record::record;
use lcdscope_core::{Capture, Result, Setting, prose};
use lcdscope_grade::Work;

use crate::bench::board::{Board, Captured};
use crate::bench::session::{self, Session};
use crate::features::sim::Simulation;
use crate::judge::{Judge, Judged};
use crate::output::PendingFile;
use crate::scratch::private_folder;

pub enum Rig {
    Analyser(Box<Board>),
    /// The firmware, and what reports call it if that is not its path.
    Simulator(PathBuf, Option<String>),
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
            Self::Analyser(board) if judge.target.scenarios.is_empty() => {
                stream(board, judge, save)
            }
            Self::Analyser(board) => play_scenarios(board, judge, save),
            Self::Simulator(firmware, name) => simulate(firmware, name.as_deref(), judge, save),
        };
        run.unwrap_or_else(|error| Run {
            outcome: Err(error),
            capture: None,
        })
    }
}

fn simulate(
    firmware: &Path,
    name: Option<&str>,
    judge: &Judge,
    save: Option<&Path>,
) -> Result<Run> {
    let simulation = Simulation::new(firmware, &judge.target, &judge.options)?;
    let judged = |capture| judge.judge_simulated(capture, &simulation);
    let mut capture = simulation.capture();
    capture.name = name.map_or(capture.name, str::to_owned);
    judge_and_save(capture, save, judged)
}

/// Judges the samples as they arrive.
fn stream(board: &mut Board, judge: &Judge, save: Option<&Path>) -> Result<Run> {
    let judged = |capture: Capture| judge.judge(Work::Observed(capture.into()), None);
    let read = |capture, _: &[usize]| judge_and_save(capture, save, judged);
    let Captured {
        read: mut run,
        has_ended_early,
        ..
    } = board.capture(&judge.options, board.duration, &[], read)??;
    if let (Ok(judged), true) = (&mut run.outcome, has_ended_early) {
        judged.report.notes.push(prose![
            "The capture ended before the reset command did, ",
            "so it may have missed start-up. Raise ",
            Setting::Duration,
            ".",
        ]);
    }
    Ok(run)
}

fn play_scenarios(board: &mut Board, judge: &Judge, save: Option<&Path>) -> Result<Run> {
    let (scratch, scenarios) = (private_folder()?, &judge.target.scenarios);
    let shots = session::shots(board, scenarios);
    let session = Session {
        takes: session::shoot(board, &shots, &judge.options, scratch.path(), || Ok(Ok(())))??,
        scenarios,
        name: &board.spec,
    };
    let capture = session.open(session.main_take(&judge.options))?;
    judge_and_save(capture, save, |capture| {
        judge.judge_session(capture, &session)
    })
}

fn judge_and_save(
    capture: Capture,
    save: Option<&Path>,
    judged: impl FnOnce(Capture) -> Result<Judged>,
) -> Result<Run> {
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
