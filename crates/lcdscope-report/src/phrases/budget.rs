//! Words on where the driver's time goes.

use lcdscope_check::{Budget, Overwait, Report};
use lcdscope_core::Span;
use lcdscope_core::text::counted;

use super::finding::source_place;

/// The time budget, a sentence for each part. Empty if no text was written.
pub(crate) fn sentences(report: &Report) -> Vec<String> {
    let Some(budget) = &report.budget else {
        return Vec::new();
    };
    let mut sentences = vec![drawing(budget)];
    sentences.extend(bridge(budget, report));
    if !budget.waits.is_empty() {
        sentences.push(format!(
            "From its first character on, the driver waits {} more than the slowest module needs.",
            about(budget.excess)
        ));
    }
    sentences.extend(budget.waits.iter().map(overwait));
    if budget.unchanged > 0 {
        sentences.push(format!(
            "{} of {} were the same as the last one sent to that place.",
            budget.unchanged,
            counted(budget.characters, "character")
        ));
    }
    sentences
}

/// To three digits.
fn about(time: Span) -> Span {
    let step = 10i64.pow(time.ps().max(1).ilog10().saturating_sub(2));
    Span::from_ps((time.ps() + step / 2) / step * step)
}

fn drawing(budget: &Budget) -> String {
    let longest = about(budget.longest);
    match budget.redraws {
        0 | 1 => format!("The screen is drawn once, in {longest}."),
        count => format!(
            "The screen is drawn {count} times, in {} on average and {longest} at most.",
            about(budget.drawing.times(1.0 / count as f64))
        ),
    }
}

fn bridge(budget: &Budget, report: &Report) -> Option<String> {
    let (pace, via) = (about(budget.bridged_character?), report.setup.via?);
    let (bus, clocks) = match report.setup.i2c_clock_pulse {
        Some(pulse) => (
            "I²C bus",
            format!(", or {:.0} of its clocks", pace.ratio(pulse + pulse)),
        ),
        None => (via.name(), String::new()),
    };
    Some(format!(
        "The {bus} sets the pace: a character takes at least {pace}{clocks}."
    ))
}

fn overwait(wait: &Overwait) -> String {
    let line = wait
        .source
        .as_ref()
        .map(|it| format!(", at {}", source_place(it)));
    format!(
        "{} of that is in {} of about {} {}, where {} would do{}.",
        about(wait.excess),
        counted(wait.count, "wait"),
        about(wait.first.length()),
        wait.place,
        about(wait.enough),
        line.unwrap_or_default()
    )
}
