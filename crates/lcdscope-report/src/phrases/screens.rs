//! Words on a report's screens: which there are, and how far a real module would show them.

use lcdscope_check::{Group, Report, RuleId};
use lcdscope_hd44780::Screen;

/// The caption of [`Report::module_screen`].
pub const MODULE_SCREEN: &str = "On the simulated module";
/// The caption of [`Report::screen`], where there is a [`MEANT_SCREEN`] too.
pub const TAKEN_SCREEN: &str = "As the module took it";
/// The caption of [`Report::meant_screen`].
pub const MEANT_SCREEN: &str = "As the driver meant it";
/// The caption of [`Report::screen`], where a module would show something else.
const SENT_SCREEN: &str = "As sent";

/// Each of a report's screens, with any caption.
pub(crate) fn captioned(report: &Report) -> Vec<(Option<&'static str>, &Screen)> {
    if !report.has_screen() {
        return Vec::new();
    }
    let meant = report.meant_screen.as_ref();
    let simulated = report.module_screen.as_ref();
    let caption = meant
        .map(|_| TAKEN_SCREEN)
        .or(simulated.map(|_| SENT_SCREEN));
    let mut screens = vec![(caption, &report.screen)];
    screens.extend(meant.map(|screen| (Some(MEANT_SCREEN), screen)));
    screens.extend(simulated.map(|screen| (Some(MODULE_SCREEN), screen)));
    screens
}

/// Why a real module would not show the screen that was sent, unless another screen shows how.
pub(crate) fn caveat(report: &Report) -> Option<String> {
    /// From one wait in so many, it is "much" of the screen that is lost.
    const MUCH: u64 = 4;

    if report.is_text_undriven {
        return Some(
            "No screen is drawn, since lines that carry the text are not driven.".to_owned(),
        );
    }
    let screen = &report.screen;
    let has_text = screen.rows.iter().any(|row| !row.trim().is_empty());
    if !has_text || captioned(report).len() != 1 {
        return None;
    }
    let is_broken = |rule| report.result(rule).failed > 0;
    let waits = report.result(RuleId::Exec);
    let is_known_whole = report.setup.is_simulated;
    let why = if screen.is_dark.iter().all(|&is_dark| is_dark) {
        "The display is off, so none of it shows.".to_owned()
    } else if waits.failed > 0 && !is_known_whole {
        let share = if waits.failed * MUCH >= waits.checked {
            "much"
        } else {
            "some"
        };
        format!(
            "A real module would have dropped {share} of it: {} of {} waits were too short.",
            waits.failed, waits.checked
        )
    } else if is_broken(RuleId::PowerOn) && !is_known_whole {
        "A real module would have dropped the start of it, during its reset.".to_owned()
    } else if RuleId::in_group(Group::Bus).any(is_broken) {
        "With this timing, a real module may miss or misread it.".to_owned()
    } else {
        return None;
    };
    Some(format!("This is what was sent. {why}"))
}
