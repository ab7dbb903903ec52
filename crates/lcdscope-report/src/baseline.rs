//! A readable record of a run, and what a later run may not change about it.
//!
//! Only what the driver decides is recorded. Status reads, stray pulses, times of day and the module's own figures
//! vary from run to run, and are left out.

use lcdscope_capture::text::{printable, require_version};
use lcdscope_capture::{Error, Result, Span};
use lcdscope_check::{Level, Measured, Report, RuleReport, RuleVerdict};

use crate::compare::{diff, has_moved, instruction_lines};

const OPENING: &str = "lcdscope baseline";
const VERSION: u32 = 1;
const LEFT_OUT: [&str; 4] = ["td", "tdh", "busy-time", "stray-strobe"];

pub fn render(report: &Report) -> String {
    let mut lines = vec![
        format!("{OPENING} {VERSION}"),
        format!("profile {}", printable(&report.profile.name)),
        format!("resolution {} ns", report.capture.resolution.period.ns()),
        "\n[screen]".to_owned(),
    ];
    lines.extend(screen_lines(report));
    lines.push("\n[rules]".to_owned());
    for (rule, result) in report.results().filter(|(rule, _)| !LEFT_OUT.contains(&rule.id)) {
        let margin = result.measured().map_or_else(String::new, |found| format!("margin {} ns", found.margin.ns()));
        lines.push(format!("{:<21} {:<13} {margin}", rule.id, result.verdict.id()).trim_end().to_owned());
    }
    lines.push("\n[instructions]".to_owned());
    lines.extend(instruction_lines(report));
    lines.join("\n") + "\n"
}

fn screen_lines(report: &Report) -> Vec<String> {
    report.screen.rows.iter().map(|row| format!("|{row}|")).collect()
}

#[derive(Default)]
struct Recorded {
    profile: String,
    resolution: Span,
    screen: Vec<String>,
    rules: Vec<(String, String, Option<Span>)>,
    instructions: Vec<String>,
}

/// Whether `text` is a baseline at all, and so may be overwritten by one.
pub fn is_baseline(text: &str) -> bool {
    text.trim_start().starts_with(OPENING)
}

fn parse(text: &str) -> Result<Recorded> {
    let way_out = "restore it, or record it again with --update-baseline";
    if !is_baseline(text) {
        return Err(
            Error::new(format!("this is not a baseline: it does not open with `{OPENING}`")).help("name another file")
        );
    }
    let (mut recorded, mut section) = (Recorded::default(), "");
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    for (line, number) in
        text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
    {
        let unreadable = || Error::new(format!("`{line}` cannot be read")).at_line(number).help(way_out);
        let span = |value: &str| format!("{value} ns").parse::<Span>().map_err(|_| unreadable());
        match (section, line.split_whitespace().collect::<Vec<_>>().as_slice()) {
            (_, ["[screen]" | "[rules]" | "[instructions]"]) => section = line,
            ("", ["lcdscope", "baseline", version]) => {
                require_version("baseline", version.parse().map_err(|_| unreadable())?, VERSION)?
            }
            ("", ["profile", name @ ..]) => recorded.profile = name.join(" "),
            ("", ["resolution", value, "ns"]) => recorded.resolution = span(value)?,
            ("[screen]", _) => recorded.screen.push(line.to_owned()),
            ("[rules]", [id, verdict]) => recorded.rules.push(((*id).to_owned(), (*verdict).to_owned(), None)),
            ("[rules]", [id, verdict, "margin", value, "ns"]) => {
                recorded.rules.push(((*id).to_owned(), (*verdict).to_owned(), Some(span(value)?)))
            }
            ("[instructions]", _) => recorded.instructions.push(line.to_owned()),
            _ => return Err(unreadable()),
        }
    }
    if section != "[instructions]" || recorded.rules.is_empty() {
        return Err(Error::cut_short("its record").help(way_out));
    }
    Ok(recorded)
}

/// How `report` differs from the baseline `text`, as lines of a diff. Empty if it matches.
pub fn differences(text: &str, report: &Report) -> Result<Vec<String>> {
    let recorded = parse(text)?;
    let mut lines = Vec::new();
    let mut section = |name: &str, changes: Vec<String>| {
        if !changes.is_empty() {
            lines.push(format!("{name}:"));
            lines.extend(changes);
        }
    };
    let profile = printable(&report.profile.name).split_whitespace().collect::<Vec<_>>().join(" ");
    section("profile", diff(std::slice::from_ref(&recorded.profile), &[profile], |line| line));
    section("screen", diff(&recorded.screen, &screen_lines(report), |line| line));
    let worsened = recorded.rules.iter().filter_map(|(id, verdict, margin)| {
        worsening(id, verdict, *margin, recorded.resolution, report.rules.get(id)?)
    });
    section("rules", worsened.flatten().collect());
    section("instructions", crate::compare::instruction_diff(&recorded.instructions, &instruction_lines(report)));
    Ok(lines)
}

fn worsening(id: &str, verdict: &str, margin: Option<Span>, resolution: Span, now: &RuleReport) -> Option<[String; 2]> {
    let is_newly_broken =
        matches!(now.verdict, RuleVerdict::Fail | RuleVerdict::Warning) && !["fail", "warning"].contains(&verdict);
    let is_no_longer_checked =
        now.verdict == RuleVerdict::NotChecked && now.level == Level::Error && verdict != now.verdict.id();
    let has_shrunk = margin.zip(now.measured()).is_some_and(|(margin, found)| {
        found.margin < margin && has_moved(Measured { margin, uncertainty: resolution, ..found }, found)
    });
    let line = |sign, verdict: &str, margin: Option<Span>| {
        format!(
            "{sign} {id} {verdict}{}",
            margin.map_or_else(String::new, |margin| format!(", margin {} ns", margin.ns()))
        )
    };
    (is_newly_broken || is_no_longer_checked || has_shrunk)
        .then(|| [line('-', verdict, margin), line('+', now.verdict.id(), now.measured().map(|found| found.margin))])
}
