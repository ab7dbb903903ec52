//! Plays every scenario, and adds what they show to the report on the run that has no steps.

use lcdscope_check::steps::Scenario;
use lcdscope_check::{CheckOptions, Report, Verdict, check};
use lcdscope_core::{ErrorKind, Result};

use crate::blame;
use crate::simulation::Simulation;
use crate::source::IsFile;
use crate::stage::{Played, play_on};

/// `board` has none of any scenario's inputs.
pub(crate) fn add_to(
    report: &mut Report,
    scenarios: &[Scenario],
    board: &Simulation,
    options: &CheckOptions,
    is_file: IsFile,
) -> Result<()> {
    let options = options.for_scenario();
    for scenario in scenarios {
        let Played {
            outcome, replay, ..
        } = play_on(board, scenario)?;
        if scenario.has_acts() || replay.end() > report.capture.end {
            match check(replay.capture(), &options) {
                Ok(own) => {
                    let locate = |own: &mut Report| blame::add_lines(&replay, own, is_file);
                    report.take_faults(own, &scenario.name, locate)?;
                }
                // The outcome tells of a crash, and a run with no strobe breaks no rule.
                Err(error) => match error.kind() {
                    ErrorKind::Invalid(_) | ErrorKind::NothingToJudge(_) => {}
                    _ => return Err(error),
                },
            }
        }
        report.add_outcome(outcome);
    }
    Ok(())
}

/// A bench's scenario is inconclusive if it comes out otherwise under another value of an open
/// setting. A criterion is marked under each.
pub(crate) fn doubt_disputed(report: &mut Report) {
    let outcomes = report.scenarios.iter_mut().enumerate();
    for (index, outcome) in outcomes.filter(|(_, outcome)| !outcome.is_criterion) {
        for open in &report.open_settings {
            let mut others = open.reports.iter().flat_map(|it| it.scenarios.get(index));
            if others.any(|other| other.verdict != outcome.verdict) {
                let (key, shown) = (open.setting.key(), &open.shown);
                outcome.verdict = Verdict::Inconclusive;
                outcome.sentence = format!(
                    "it depends on the {key}. With {shown}, {}",
                    outcome.sentence
                );
            }
        }
    }
}
