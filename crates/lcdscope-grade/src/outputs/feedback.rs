//! What one student is told. It is made from their submission alone.

use lcdscope_check::{Report, Verdict};
use lcdscope_core::text::{joined, printable};
use lcdscope_core::{Error, Result};
use lcdscope_report::flags::spell;
use lcdscope_report::phrases::finding::Worded;
use lcdscope_report::phrases::summary;
use lcdscope_report::terminal::{BOLD, PLAIN, Page};
use lcdscope_report::{html, plots};
use serde_json::{Value, json};

use super::templates::ENGINE;
use crate::marks::{CriterionMark, Marks};
use crate::rubric::Rubric;

/// The page for a submission that came to a report.
pub fn feedback_page(rubric: &Rubric, marks: &Marks, report: &Report) -> Result<String> {
    let values = json!({
        "title": rubric.title,
        "score": match marks.score.sure() {
            Some(points) => points.to_string(),
            None => format!("No mark: {}", marks.score),
        },
        "max": marks.max_score.to_string(),
        "doubts": marks.doubts,
        "cause": cause(marks, report),
        "criteria": marks.criteria.iter().map(criterion_values).collect::<Vec<_>>(),
        "report": report_values(marks, report)?,
    });
    html::fill(&ENGINE, "feedback.html", &values)
}

/// The page for one that did not. `build_output` is what a compiler said, if one ran.
pub(super) fn unmarked_page(rubric: &Rubric, error: &Error, build_output: &str) -> Result<String> {
    let values = json!({
        "title": rubric.title,
        "message": error.message(),
        "help": error.way_out().map(spell),
        "output": joined(build_output.lines().map(printable), "\n"),
    });
    html::fill(&ENGINE, "unmarked.html", &values)
}

/// What to mend first: what stands in the way of a mark, or else the first failure that no other
/// explains, or else what first cost points.
fn cause(marks: &Marks, report: &Report) -> Option<Value> {
    if !marks.doubts.is_empty() {
        let text = format!("there is no mark, because {}", marks.doubts.join("; and "));
        return Some(json!({ "text": text, "source": null, "help": null }));
    }
    if let Some(worded) = Worded::causes(report).find(|it| it.weight() == Verdict::Fail) {
        // An address alone means little to a student.
        let has_line = worded.source.iter().any(|place| place.line.is_some());
        return Some(json!({
            "text": worded.sentence,
            "source": worded.source_line().filter(|_| has_line),
            "help": worded.help.first(),
        }));
    }
    let reason = marks.shortfalls().find_map(|mark| mark.reasons.first())?;
    Some(json!({ "text": reason, "source": null, "help": null }))
}

fn criterion_values(mark: &CriterionMark) -> Value {
    let lost = mark.lost().map(|points| points.to_string());
    let verdict = match (&lost, mark.score.sure()) {
        (Some(_), _) => Verdict::Fail,
        (None, None) => Verdict::Inconclusive,
        (None, Some(_)) => Verdict::Pass,
    };
    json!({
        "name": mark.name,
        "score": mark.score.to_string(),
        "max": mark.max_score.to_string(),
        "lost": lost,
        "verdict": verdict,
        "reasons": mark.reasons,
    })
}

fn report_values(marks: &Marks, report: &Report) -> Result<Value> {
    let mut findings = Vec::new();
    for worded in Worded::causes(report) {
        let diagram = plots::timing(report, worded.result)?;
        findings.push(html::finding(&worded, diagram.as_deref()));
    }
    let shown = (marks.settled_screen.as_deref()).or(report.module_screen.as_ref());
    let sent = report.module_screen.as_ref().map(|_| &report.screen);
    Ok(json!({
        "verdict": report.verdict,
        "facts": summary::facts(report),
        "notes": summary::notes(report),
        "findings": findings,
        "screen": plots::lcd(shown.unwrap_or(&report.screen))?,
        "is_redrawn": marks.settled_screen.is_some(),
        "meant_screen": report.meant_screen.as_ref().or(sent).map(plots::lcd).transpose()?,
    }))
}

/// The marks, for a terminal.
pub fn feedback_text(rubric: &Rubric, marks: &Marks) -> String {
    let mut page = Page::default();
    let total = format!("marks: {}", marks.headline());
    page.styled(&[(BOLD, &total), (PLAIN, &format!(" ({})", rubric.title))]);
    for doubt in &marks.doubts {
        page.labelled(PLAIN, "  in doubt: ", doubt);
    }
    for flag in &marks.review {
        page.labelled(PLAIN, "  note: ", flag);
    }
    let width = if marks.doubts.is_empty() { 12 } else { 20 };
    for mark in &marks.criteria {
        let score = format!("{} of {}", mark.score, mark.max_score);
        page.line(&format!("{score:>width$}  {}", mark.name));
        for reason in &mark.reasons {
            page.labelled(PLAIN, &format!("{:width$}  - ", ""), reason);
        }
    }
    page.finish()
}
