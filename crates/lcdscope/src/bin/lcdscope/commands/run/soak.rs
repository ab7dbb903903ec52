//! Runs once or many times, and keeps the worst.

use std::path::Path;

use lcdscope_capture::output::PendingFile;
use lcdscope_capture::{Error, Result, interrupt};
use lcdscope_check::{Report, Soak, SoakWorst, Verdict};

use super::rig::{Rig, Run};
use crate::console;
use crate::judge::{Judge, Judged};

pub struct Plan {
    /// `None` is until one fails, or Ctrl-C.
    pub runs: Option<u64>,
    pub is_soak: bool,
    pub until_fail: bool,
    /// `--save` was given. Without it, a soak keeps only a capture that did not pass.
    pub keeps_passes: bool,
}

/// The first run with the worst verdict. Its capture is saved at once, so that nothing later can lose it.
pub fn run(mut rig: Rig, judge: &Judge, plan: &Plan, save: Option<&Path>) -> Result<Judged> {
    let (mut soak, mut kept) = (Soak::default(), None::<Judged>);
    let keep = |capture: Option<PendingFile>| -> Result<()> {
        let Some((capture, path)) = capture.zip(save) else { return Ok(()) };
        capture.commit().map(|()| console::note(&format!("the capture is in {}", path.display())))
    };
    while plan.runs.is_none_or(|runs| soak.runs < runs)
        && !(plan.until_fail && soak.failed > 0)
        && !interrupt::is_requested()
    {
        let (judged, capture) =
            match rig.run(judge, save).unwrap_or_else(|error| Run { outcome: Err(error), capture: None }) {
                Run { outcome: Ok(judged), capture } => (judged, capture),
                _ if interrupt::is_requested() && kept.is_some() => break,
                Run { outcome: Err(error), capture } => {
                    keep(capture.filter(|_| soak.failed == 0))?;
                    return Err(if plan.is_soak {
                        error.at(format_args!("run {}, after {} failed", soak.runs + 1, soak.failed))
                    } else {
                        error
                    });
                }
            };
        count(&mut soak, &judged.report);
        if plan.is_soak {
            console::note(&format!("run {}: {}", soak.runs, judged.report.verdict.id()));
        }
        if kept.as_ref().is_none_or(|kept| judged.report.verdict > kept.report.verdict) {
            keep(capture.filter(|_| plan.keeps_passes || judged.report.verdict != Verdict::Pass))?;
            (soak.reported_run, kept) = (soak.runs, Some(judged));
        }
    }
    let mut judged = kept.ok_or_else(|| Error::new("interrupted"))?;
    let report = &mut judged.report;
    if interrupt::is_requested() && plan.runs.is_none_or(|runs| soak.runs < runs) && !report.capture.cut_short {
        (report.verdict, report.capture.cut_short) = (report.verdict.max(Verdict::Inconclusive), true);
        report.notes.push("The soak was cut short, so it cannot pass.".to_owned());
    }
    report.soak = plan.is_soak.then_some(soak);
    Ok(judged)
}

fn count(soak: &mut Soak, report: &Report) {
    soak.runs += 1;
    soak.failed += u64::from(report.verdict == Verdict::Fail);
    soak.inconclusive += u64::from(report.verdict == Verdict::Inconclusive);
    for (rule, interval) in report.results().filter_map(|(rule, result)| Some((rule, result.measured()?))) {
        let this = SoakWorst { run: soak.runs, interval };
        let worst = soak.worst.entry(rule.id.to_owned()).or_insert(this);
        *worst = if interval.margin < worst.interval.margin { this } else { *worst };
    }
}
