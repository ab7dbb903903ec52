//! The report for a terminal. It opens with the reason for the verdict, and the verdict itself
//! comes last, where the eye lands.

mod brief;
mod full;

use lcdscope_check::{Report, RuleVerdict};
use lcdscope_hd44780::Pins;

use crate::phrases::finding::Worded;
use crate::phrases::{headroom, rules, summary};
use crate::terminal::{BOLD, BULLET, PLAIN, Page, style_of};
use crate::waveform;

/// How much to say of the rules that have no finding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// The tightest margins, and a line for the rest.
    Brief,
    /// The whole table.
    Full,
}

/// With colour codes.
pub fn render(report: &Report, detail: Detail) -> String {
    let mut page = Page::default();
    page.labelled(PLAIN, "", &summary::lead(report));
    screens(&mut page, report);
    for worded in Worded::causes(report) {
        finding(&mut page, &worded, report.setup.wired);
    }
    baseline(&mut page, report);
    scenarios(&mut page, report);
    match detail {
        Detail::Brief => brief::tightest_margins(&mut page, report),
        Detail::Full => full::tables(&mut page, report),
    }
    if let Some(soak) = &report.soak {
        page.gap();
        page.labelled(BOLD, "soak: ", &rules::soak_summary(soak));
        page.plain_table(&rules::SOAK_HEADINGS, 1, rules::soak_rows(soak));
    }
    page.gap();
    for sentence in headroom::sentences(report) {
        page.labelled(PLAIN, BULLET, &sentence);
    }
    page.gap();
    if detail == Detail::Brief {
        brief::lines(&mut page, report);
    }
    for (label, fact) in summary::facts(report) {
        page.fact(label, &fact);
    }
    page.gap();
    for note in summary::notes(report) {
        page.labelled(BOLD, "note: ", &note);
    }
    page.gap();
    let verdict = format!("{}: ", report.verdict.id().to_uppercase());
    page.labelled(
        style_of(report.verdict.into()).bold(),
        &verdict,
        &summary::reasons(report),
    );
    page.finish()
}

fn screens(page: &mut Page, report: &Report) {
    page.gap();
    for (caption, screen) in summary::screens(report) {
        page.indented(caption.map(|caption| format!("{caption}:")));
        page.screen(screen);
    }
}

fn finding(page: &mut Page, worded: &Worded<'_>, wired: Pins) {
    let result = worded.result;
    let opening = format!("{}[{}]", worded.severity, result.id);
    page.gap();
    page.styled(&[
        (style_of(result.verdict), &opening),
        (BOLD, ": "),
        (BOLD, &worded.sentence),
    ]);
    if let Some(source) = worded.source_line() {
        page.labelled(PLAIN, "  --> ", &source);
    }
    page.labelled(PLAIN, "  ", &worded.location);
    if result.verdict == RuleVerdict::Allowed && worded.consequences.is_empty() {
        return;
    }
    for line in waveform::lines(result, wired) {
        page.line(line.trim_end());
    }
    for help in &worded.help {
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
        page.line(&format!(
            "The capture matches its baseline, {}.",
            baseline.file
        ));
        return;
    }
    let sentence = format!(": the capture differs from {}", baseline.file);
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
