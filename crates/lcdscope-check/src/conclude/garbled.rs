//! Text that a fault has garbled says nothing of the text that the driver meant.

use lcdscope_core::BoardFacts;

use crate::rule::definition::Traits;
use crate::rules::RuleId;
use crate::verdict::Verdict;
use crate::watch::Observations;

/// The faults after which no reading of the bus is sure to be the driver's.
const GARBLING: [RuleId; 8] = [
    RuleId::NibbleSync,
    RuleId::Glitch,
    RuleId::UnknownLevel,
    RuleId::ControlStable,
    RuleId::Nack,
    RuleId::WidthChange,
    RuleId::TextAsCommands,
    RuleId::Reentry,
];

/// Takes back the findings on text, where the text is garbled.
pub(super) fn withdraw_findings(seen: &mut Observations) {
    let is_garbled = GARBLING
        .into_iter()
        .any(|rule| seen.tallies[rule].verdict() > Some(Verdict::Pass));
    let judges_text = |rule: &RuleId| rule.has(Traits::JUDGES_TEXT);
    for rule in RuleId::ALL.into_iter().filter(judges_text) {
        let tally = &mut seen.tallies.0[rule as usize];
        if tally.inconclusive > 0 && tally.failed == 0 || is_garbled && tally.failed > 0 {
            tally.withdraw();
        }
    }
}

/// Whether the lines that carry the text had no level. Such a line is read as 0, so the text could
/// look right where no module would show it.
pub(super) fn is_text_undriven(seen: &Observations, board: Option<&BoardFacts>) -> bool {
    /// One strobe in so many is more than a slip at the start.
    const OFTEN: u64 = 4;

    let levels = &seen.tallies[RuleId::UnknownLevel];
    let has_input = board.is_some_and(|board| !board.never_outputs.is_empty());
    levels.failed > 0 && (has_input || levels.failed * OFTEN > levels.checked)
}

pub(super) fn blank_screens(seen: &mut Observations) {
    let columns = usize::from(seen.screen.size.columns());
    seen.screen.codes.fill(vec![b' '; columns]);
    seen.screen.rows.fill(" ".repeat(columns));
    seen.screens.clear();
    seen.module_screen = None;
}
