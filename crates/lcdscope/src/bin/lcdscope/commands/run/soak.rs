//! Runs once or many times, and keeps the worst.

use std::path::PathBuf;

use lcdscope_capture::interrupt;
use lcdscope_check::{Soak, Verdict};
use lcdscope_core::{Error, Result};

use super::rig::{Rig, Run};
use super::save;
use crate::console;
use crate::judge::{Judge, Judged};
use crate::output::PendingFile;

pub struct Plan {
    /// `None` is until one fails, or Ctrl-C.
    pub runs: Option<u64>,
    pub is_soak: bool,
    pub until_fail: bool,
    /// Where the capture of the reported run goes.
    pub save: Option<PathBuf>,
    /// `--save` was given. Without it, a soak keeps only a capture that did not pass.
    pub keeps_passes: bool,
}

impl Plan {
    fn has_runs_left(&self, soak: &Soak) -> bool {
        self.runs.is_none_or(|runs| soak.runs < runs)
    }

    fn wants_another(&self, soak: &Soak) -> bool {
        let has_found_a_failure = self.until_fail && soak.failed > 0;
        self.has_runs_left(soak) && !has_found_a_failure
    }

    fn keep(&self, capture: Option<PendingFile>) -> Result<()> {
        if let Some(capture) = capture
            && let Some(path) = &self.save
        {
            save::keep(capture, path)?;
        }
        Ok(())
    }

    /// Says which run of a soak an error came in.
    fn place(&self, error: Error, soak: &Soak) -> Error {
        if !self.is_soak {
            return error;
        }
        error.at(format_args!(
            "run {}, after {} failed",
            soak.runs + 1,
            soak.failed
        ))
    }
}

/// The first run with the worst verdict. Its capture is saved at once, so that nothing later can
/// lose it.
pub fn run(mut rig: Rig, judge: &Judge, plan: &Plan) -> Result<Judged> {
    let mut soak = Soak::default();
    let mut worst: Option<Judged> = None;
    while plan.wants_another(&soak) && !interrupt::is_requested() {
        let Run { outcome, capture } = rig.run(judge, plan.save.as_deref());
        let judged = match outcome {
            Ok(judged) => judged,
            Err(_) if interrupt::is_requested() && worst.is_some() => break,
            Err(error) => {
                // The capture of a failure is worth more, and stays.
                if soak.failed == 0 {
                    plan.keep(capture)?;
                }
                return Err(plan.place(error, &soak));
            }
        };
        let verdict = judged.report.verdict;
        soak.count(&judged.report);
        if plan.is_soak {
            console::note(format!("run {}: {}", soak.runs, verdict.id()));
        }
        if worst
            .as_ref()
            .is_none_or(|worst| verdict > worst.report.verdict)
        {
            if plan.keeps_passes || verdict != Verdict::Pass {
                plan.keep(capture)?;
            }
            soak.reported_run = soak.runs;
            worst = Some(judged);
        }
    }
    let mut judged = worst.ok_or_else(Error::interrupted)?;
    let report = &mut judged.report;
    if interrupt::is_requested() && plan.has_runs_left(&soak) && !report.capture.cut_short {
        report.verdict = report.verdict.max(Verdict::Inconclusive);
        report.capture.cut_short = true;
        report
            .notes
            .push("The soak was cut short, so it cannot pass.".into());
    }
    report.soak = plan.is_soak.then_some(soak);
    Ok(judged)
}
