//! Judges firmware on each chip that its file suits equally well, so that a verdict holds on all.
//! A chip is known by its *label*, which is usually its part's name.

use lcdscope_check::{Report, Trials};
use lcdscope_core::{Error, Result, Setting};

use crate::simulation::Simulation;

/// The report on each chip that `board` may have, as `judge` makes it from a label. `None` if its
/// own chip is the only one, or stands for them all.
pub(crate) fn try_each(
    board: &Simulation,
    judge: impl Fn(&str) -> Result<Report>,
) -> Result<Option<Trials<String>>> {
    let (own, mut others) = (&board.target.part().name, board.target.rivals());
    others.retain(|(_, it)| (board.module_pins() - it.part().pins.all()).is_empty());
    if others.is_empty() {
        return Ok(None);
    }
    let mut standings = Vec::new();
    let judge_one = |label: &String| {
        // The firmware is not meant for a rival on which it crashes.
        let report = judge(label).map_err(|error| match label == own {
            true => error,
            false => Error::nothing_to_judge(error.message()),
        })?;
        let rules = report.findings.iter().map(|finding| finding.rule);
        let broken = Vec::from_iter(rules.map(|rule| (rule, report.result(rule).verdict)));
        standings.push((report.verdict, broken));
        Ok(report)
    };
    let labels = [own.clone()]
        .into_iter()
        .chain(others.into_iter().map(|(label, _)| label));
    let trials = Trials::run(Setting::Mcu, labels, judge_one)?;
    // Why the likeliest chip has nothing to judge is told, and no rival stands in for it.
    if trials.verdicts().iter().all(|(label, _)| label != own) {
        return Ok(None);
    }
    standings.dedup();
    Ok((standings.len() > 1 || trials.shown() != own).then_some(trials))
}
