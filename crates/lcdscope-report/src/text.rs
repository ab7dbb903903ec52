//! The report for a terminal. The verdict comes last, where the eye lands.

use lcdscope_check::{Report, Rule, RuleReport, RuleVerdict, Verdict};
use lcdscope_hd44780::Pins;

use crate::terminal::{BOLD, DIM, PLAIN, Page, style_of};
use crate::{phrases, waveform};

pub fn render(report: &Report) -> String {
    let mut page = Page::default();
    for (label, fact) in phrases::facts(report) {
        page.labelled(DIM, &format!("{label:<11}"), &fact);
    }
    for (rule, result) in report.findings() {
        page.gap();
        finding(&mut page, rule, result, report.bus.wired);
    }
    baseline(&mut page, report);
    rules(&mut page, report);
    if !report.busy.is_empty() {
        page.gap();
        page.plain_table(&phrases::BUSY_HEADINGS, 1, phrases::busy_rows(report));
    }
    if let Some((summary, rows)) = phrases::soak(report) {
        page.gap();
        page.labelled(BOLD, "soak: ", &summary);
        page.plain_table(&phrases::SOAK_HEADINGS, 1, rows);
    }
    page.gap();
    page.styled(&[(BOLD, "headroom")]);
    report.headroom.advice.iter().for_each(|advice| page.labelled(PLAIN, "  - ", advice));
    matrix(&mut page, report);

    page.gap();
    page.styled(&[(BOLD, "screen")]);
    page.screen(&report.screen);
    if let Some(screen) = &report.module_screen {
        page.line(&format!("  {}:", phrases::MODULE_SCREEN));
        page.screen(screen);
    }
    page.gap();
    report.notes.iter().for_each(|note| page.labelled(BOLD, "note: ", note));
    page.gap();
    let verdict = format!("{}: ", report.verdict.id().to_uppercase());
    page.labelled(style_of(report.verdict.into()).bold(), &verdict, &phrases::reasons(report));
    page.finish()
}

pub fn finding(page: &mut Page, rule: &Rule, result: &RuleReport, wired: Pins) {
    let opening = format!("{}[{}]", phrases::severity(result), rule.id);
    page.styled(&[
        (style_of(result.verdict), &opening),
        (BOLD, ": "),
        (BOLD, result.finding.as_deref().unwrap_or_default()),
    ]);
    page.labelled(PLAIN, "  ", &phrases::location(rule, result));
    if result.verdict != RuleVerdict::Allowed {
        waveform::lines(rule, result, wired).iter().for_each(|line| page.line(line.trim_end()));
        result.help.iter().for_each(|help| page.labelled(BOLD, "  help: ", help));
    }
}

fn baseline(page: &mut Page, report: &Report) {
    let Some(baseline) = &report.baseline else { return };
    page.gap();
    if baseline.differences.is_empty() {
        return page.line(&format!("The capture matches its baseline, {}.", baseline.file));
    }
    page.styled(&[
        (style_of(RuleVerdict::Fail), "error[baseline]"),
        (BOLD, &format!(": the capture differs from {}", baseline.file)),
    ]);
    baseline.differences.iter().for_each(|line| page.line(&format!("  {line}")));
    page.labelled(BOLD, "  help: ", "If the change is meant, accept it with --update-baseline.");
}

fn rules(page: &mut Page, report: &Report) {
    page.gap();
    page.table(
        &phrases::RULE_HEADINGS,
        3,
        2,
        phrases::rule_rows(report).into_iter().map(|(verdict, row)| (style_of(verdict), row)),
    );
    page.gap();
    // A bus with no reads leaves five rules idle for one reason.
    let has_reads = report.instructions.counts.keys().any(|instruction| instruction.id().starts_with("read"));
    let mut groups: Vec<(Vec<&str>, &str)> = Vec::new();
    for (rule, reason) in report.results().filter_map(|(rule, result)| Some((rule, result.reason.as_deref()?))) {
        let reason = if !has_reads && reason.contains("read") { "nothing was read" } else { reason };
        match groups.iter_mut().find(|group| group.1 == reason) {
            Some(group) => group.0.push(rule.id),
            None => groups.push((vec![rule.id], reason)),
        }
    }
    page.styled(&[(BOLD, "not checked")]);
    groups.iter().for_each(|(ids, reason)| page.labelled(PLAIN, "  - ", &format!("{}: {reason}", ids.join(", "))));
    page.labelled(PLAIN, "  - ", &format!("not measurable: {}", phrases::NOT_MEASURABLE));
}

fn matrix(page: &mut Page, report: &Report) {
    let mut groups: Vec<(Verdict, String, Vec<&str>)> = Vec::new();
    for row in &report.matrix {
        let rules = phrases::matrix_rules(row);
        match groups.iter_mut().find(|group| (group.0, &group.1) == (row.verdict, &rules)) {
            Some(group) => group.2.push(&row.profile),
            None => groups.push((row.verdict, rules, vec![&row.profile])),
        }
    }
    groups.sort_by_key(|group| group.0);
    page.gap();
    page.styled(&[(BOLD, "under each profile")]);
    let is_unanimous = groups.len() == 1;
    for (verdict, rules, profiles) in groups {
        let profiles = if is_unanimous { "all of them".to_owned() } else { profiles.join(", ") };
        let text = if rules.is_empty() { profiles } else { format!("{profiles} (by {rules})") };
        page.labelled(style_of(verdict.into()), &format!("  {:<13}", verdict.id()), &text);
    }
}
