//! The criteria that ask what a driver did, and not which rules it kept.

use lcdscope_check::{ExpectedRow, Report, RuleId};
use lcdscope_core::Span;
use lcdscope_core::text::joined;
use lcdscope_hd44780::{Instruction, Width};

use super::observer::Observer;
use crate::rubric::criterion::ScreenTest;

/// A driver may leave this share of its waits unpolled and still count as polling.
const UNPOLLED_ALLOWANCE: f64 = 0.05;

/// How much of a criterion was met.
pub(super) struct Attainment {
    /// From 0 to 1.
    pub share: f64,
    /// What to say if that is not all.
    pub shortfall: String,
}

pub(super) fn blank_screen() -> Attainment {
    Attainment {
        share: 0.0,
        shortfall: "the driver wrote nothing to the screen".to_owned(),
    }
}

pub(super) fn instructions(wanted: &[Instruction], report: &Report) -> Attainment {
    let is_unsent =
        |instruction: &&Instruction| !report.instructions.counts.contains_key(instruction);
    let unsent: Vec<&str> = wanted
        .iter()
        .filter(is_unsent)
        .map(|each| each.id())
        .collect();
    Attainment {
        share: 1.0 - unsent.len() as f64 / wanted.len() as f64,
        shortfall: format!("the driver never sent {}", unsent.join(", ")),
    }
}

/// Half the points are for defining them, and half for showing them.
pub(super) fn custom_characters(wanted: u8, report: &Report, seen: &Observer<'_>) -> Attainment {
    let wanted = usize::from(wanted);
    let mut defined = 0;
    let mut shown = 0;
    for (dots, was_shown) in report.screen.custom.iter().zip(seen.custom_shown) {
        let has_a_dot = dots.iter().flatten().any(|&row| row != 0);
        defined += usize::from(has_a_dot);
        shown += usize::from(has_a_dot && was_shown && seen.was_lit);
    }
    Attainment {
        share: (defined.min(wanted) + shown.min(wanted)) as f64 / (2 * wanted) as f64,
        shortfall: format!(
            "of the {wanted} custom characters wanted, {defined} were defined and {shown} shown"
        ),
    }
}

/// `index` is that of the test's criterion.
pub(super) fn screen(
    index: usize,
    test: &ScreenTest,
    report: &Report,
    seen: &Observer<'_>,
) -> Attainment {
    if !seen.has_written_text {
        return blank_screen();
    }
    if !seen.was_lit {
        return shows_text(report, seen);
    }
    let screen = seen.settled_screen(test, report);
    let share = if test.at_any_time {
        seen.best_screens[index]
    } else {
        test.share(&screen)
    };
    let wanted = joined(test.rows.iter().map(ExpectedRow::in_plain_words), " / ");
    let shown = if screen.is_dark.iter().all(|&is_dark| is_dark) {
        "with the display off".to_owned()
    } else {
        format!("as {}", quoted(&screen.rows))
    };
    let when = if test.at_any_time {
        "at some time"
    } else {
        "at the end"
    };
    Attainment {
        share,
        shortfall: format!("the screen should show {wanted} {when}; it ends {shown}"),
    }
}

pub(super) fn shows_text(report: &Report, seen: &Observer<'_>) -> Attainment {
    let is_blank = report.result(RuleId::Blank).failed > 0;
    Attainment {
        share: f64::from(seen.was_lit && !is_blank),
        shortfall: unlit(report).to_owned(),
    }
}

fn unlit(report: &Report) -> &'static str {
    if report.screen.display_on == Some(false) {
        "the display was never switched on, so nothing could be seen"
    } else if report.module_screen.is_some() {
        "the module showed nothing: it dropped what came while it was busy"
    } else {
        "nothing that the driver wrote was in sight"
    }
}

fn quoted(rows: &[String]) -> String {
    let rows = rows.iter().map(|row| format!("\"{}\"", row.trim_end()));
    joined(rows, " / ")
}

pub(super) fn bus_width(wanted: Width, report: &Report) -> Attainment {
    Attainment {
        share: f64::from(report.width == wanted),
        shortfall: format!("the bus is {}, not {wanted}", report.width),
    }
}

pub(super) fn busy_flag(seen: &Observer<'_>) -> Attainment {
    let Observer {
        polled_waits,
        waits,
        ..
    } = *seen;
    let polled = polled_waits as f64 / waits.max(1) as f64;
    let is_enough = polled >= 1.0 - UNPOLLED_ALLOWANCE;
    Attainment {
        share: if is_enough { 1.0 } else { polled },
        shortfall: format!("the busy flag was read until clear in {polled_waits} of {waits} waits"),
    }
}

pub(super) fn time_budget(budget: Span, taken: Span, report: &Report) -> Attainment {
    // Where the rubric gives a mark in spite of doubt, that of a sample goes to the student.
    let at_least = taken - report.capture.resolution.period;
    Attainment {
        share: f64::from(at_least <= budget),
        shortfall: format!(
            "the screen took {taken} from the first strobe, and the budget is {budget}"
        ),
    }
}
