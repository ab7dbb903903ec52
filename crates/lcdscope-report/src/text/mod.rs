//! The report for a terminal. It opens with the reason for the verdict, and the verdict itself
//! comes last, where the eye lands.

mod full;

use lcdscope_check::{Report, RuleId, RuleVerdict, Verdict};
use lcdscope_core::Prose;

use crate::phrases::finding::Worded;
use crate::phrases::{budget, headroom, rules, screens, summary};
use crate::terminal::{BOLD, BULLET, DIM, PLAIN, Page, style_of};
use crate::{flags, waveform};

/// How much to say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// The verdict, the screen, the findings and what was assumed.
    Brief,
    /// Also the table of rules, the headroom, the time budget and every note.
    Full,
}

/// With colour codes.
pub fn render(report: &Report, detail: Detail) -> String {
    let mut page = Page::default();
    page.labelled(PLAIN, "", &summary::lead(report));
    page.screens(&screens::captioned(report));
    if let Some(caveat) = screens::caveat(report) {
        page.labelled(PLAIN, "  ", &caveat);
    }
    for worded in Worded::causes(report) {
        finding(&mut page, &worded, report, detail);
    }
    baseline(&mut page, report);
    scenarios(&mut page, report);
    if let Some(soak) = &report.soak {
        page.gap();
        page.labelled(BOLD, "soak: ", &rules::soak_summary(soak));
        page.plain_table(&rules::SOAK_HEADINGS, 1, rules::soak_rows(soak));
    }
    match detail {
        Detail::Brief => brief_ending(&mut page, report),
        Detail::Full => full_ending(&mut page, report),
    }
    let verdict = format!("{}: ", report.verdict.id().to_uppercase());
    let style = style_of(report.verdict.into()).bold();
    page.labelled(style, &verdict, &summary::reasons(report));
    page.finish()
}

fn brief_ending(page: &mut Page, report: &Report) {
    page.gap();
    // The user asked for these by giving the port's clock.
    if let Some(settings) = headroom::port_settings(report) {
        page.labelled(BOLD, "note: ", &settings);
    }
    notes(page, report.notes.iter().filter(|note| !note.is_aside()));
    for (label, fact) in summary::assumptions(report) {
        page.labelled(DIM, &format!("{label}: "), &fact);
    }
}

fn full_ending(page: &mut Page, report: &Report) {
    full::tables(page, report);
    page.gap();
    for sentence in headroom::sentences(report) {
        page.labelled(PLAIN, BULLET, &sentence);
    }
    let budget = budget::sentences(report);
    if !budget.is_empty() {
        page.heading("time budget");
    }
    for sentence in budget {
        page.labelled(PLAIN, BULLET, &sentence);
    }
    page.gap();
    for (label, fact) in summary::facts(report) {
        page.fact(label, &fact);
    }
    full::ranking(page, report);
    page.gap();
    notes(page, report.notes.iter());
    page.gap();
}

fn notes<'a>(page: &mut Page, notes: impl Iterator<Item = &'a Prose>) {
    for note in notes {
        page.labelled(BOLD, "note: ", &flags::spell(note));
    }
}

fn finding(page: &mut Page, worded: &Worded<'_>, report: &Report, detail: Detail) {
    let result = worded.result;
    let is_minor = detail == Detail::Brief && worded.weight() == Verdict::Pass;
    let opening = format!("{}[{}]: ", worded.severity, result.id);
    page.gap();
    if is_minor && result.id == RuleId::SlowModule && Worded::causes(report).count() > 1 {
        let aside = "apart from that, an unusually slow module would need longer waits";
        return page.labelled(DIM, &opening, aside);
    }
    page.styled(&[
        (style_of(result.verdict), &opening),
        (BOLD, &worded.sentence),
    ]);
    let source = if is_minor {
        worded.line_to_change()
    } else {
        worded.source_line()
    };
    if let Some(source) = &source {
        page.labelled(PLAIN, "  --> ", source);
    }
    if !is_minor || source.is_none() {
        page.labelled(PLAIN, "  ", &worded.location);
    }
    if result.verdict == RuleVerdict::Allowed && worded.consequences.is_empty() {
        return;
    }
    if !is_minor {
        for line in waveform::lines(result, report.setup.wired) {
            page.line(line.trim_end());
        }
    }
    let joined_help = [worded.help.join(" ")];
    let is_joined = is_minor && !worded.help.is_empty();
    for help in if is_joined {
        &joined_help[..]
    } else {
        &worded.help
    } {
        page.labelled(BOLD, "  help: ", help);
    }
    for consequence in &worded.consequences {
        let label = format!(
            "  causes {}[{}]: ",
            consequence.severity, consequence.result.id
        );
        page.labelled(
            style_of(consequence.result.verdict),
            &label,
            &consequence.sentence,
        );
    }
}

fn scenarios(page: &mut Page, report: &Report) {
    for outcome in &report.scenarios {
        let opening = format!("{}[scenario]", outcome.verdict.id());
        page.gap();
        page.styled(&[
            (style_of(outcome.verdict.into()), &opening),
            (BOLD, &format!(": {}", outcome.name)),
        ]);
        page.labelled(PLAIN, "  ", &outcome.sentence);
        page.indented(&outcome.timeline);
        for flag in &outcome.flags {
            page.labelled(BOLD, "  note: ", flag);
        }
    }
}

fn baseline(page: &mut Page, report: &Report) {
    let Some(baseline) = &report.baseline else {
        return;
    };
    page.gap();
    if baseline.differences.is_empty() {
        page.line(&format!("It matches its baseline, {}.", baseline.file));
        return;
    }
    let sentence = format!(": it differs from {}", baseline.file);
    page.styled(&[
        (style_of(RuleVerdict::Fail), "error[baseline]"),
        (BOLD, &sentence),
    ]);
    page.indented(&baseline.differences);
    page.labelled(
        BOLD,
        "  help: ",
        "If the change is meant, accept it with --update-baseline.",
    );
}
