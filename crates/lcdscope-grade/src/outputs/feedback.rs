//! What one student is told. It is made from their submission alone.

use lcdscope_check::Report;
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

/// The page for a submission, whether it came to a report or to an error.
pub fn feedback_page(
    rubric: &Rubric,
    marks: &Marks,
    outcome: Result<&Report, &Error>,
) -> Result<String> {
    let values = json!({
        "title": rubric.title,
        "score": marks.score.to_string(),
        "max": marks.max_score.to_string(),
        "criteria": marks.criteria.iter().map(criterion_values).collect::<Vec<_>>(),
        "report": outcome.ok().map(report_values).transpose()?,
        "error": outcome.err().map(error_values),
    });
    html::fill(&ENGINE, "feedback.html", &values)
}

fn criterion_values(mark: &CriterionMark) -> Value {
    let lost = (mark.score < mark.max_score).then(|| mark.max_score.less(mark.score).to_string());
    json!({
        "name": mark.name,
        "score": mark.score.to_string(),
        "max": mark.max_score.to_string(),
        "lost": lost,
        "reasons": mark.reasons,
    })
}

fn report_values(report: &Report) -> Result<Value> {
    let mut findings = Vec::new();
    for worded in Worded::causes(report) {
        let diagram = plots::timing(report, worded.result)?;
        findings.push(html::finding(&worded, diagram.as_deref()));
    }
    Ok(json!({
        "verdict": report.verdict,
        "facts": summary::facts(report),
        "notes": summary::notes(report),
        "findings": findings,
        "screen": plots::lcd(&report.screen)?,
        "meant_screen": report.meant_screen.as_ref().map(plots::lcd).transpose()?,
    }))
}

fn error_values(error: &Error) -> Value {
    json!({ "message": error.message(), "help": error.way_out().map(spell) })
}

/// The marks, for a terminal.
pub fn feedback_text(rubric: &Rubric, marks: &Marks) -> String {
    let mut page = Page::default();
    let total = format!("marks: {} of {}", marks.score, marks.max_score);
    page.styled(&[(BOLD, &total), (PLAIN, &format!(" ({})", rubric.title))]);
    for mark in &marks.criteria {
        let score = format!("{} of {}", mark.score, mark.max_score);
        page.line(&format!("{score:>12}  {}", mark.name));
        for reason in &mark.reasons {
            page.labelled(PLAIN, "              - ", reason);
        }
    }
    page.finish()
}
