//! What one student is told. It is made from their submission alone.

use lcdscope_capture::{Error, Result};
use lcdscope_check::Report;
use lcdscope_report::terminal::{BOLD, PLAIN, Page};
use lcdscope_report::{html, phrases, plots};
use serde_json::json;

use super::ENGINE;
use crate::{Marks, Rubric};

pub fn feedback_page(rubric: &Rubric, marks: &Marks, outcome: Result<&Report, &Error>) -> Result<String> {
    let judged = |report: &Report| -> Result<_> {
        let finding = |(rule, result)| Ok(html::finding(rule, result, plots::timing(report, rule, result)?.as_deref()));
        let findings = report.findings().into_iter().map(finding).collect::<Result<Vec<_>>>()?;
        Ok(
            json!({ "verdict": report.verdict, "facts": phrases::facts(report), "notes": report.notes, "findings": findings, "screen": plots::lcd(&report.screen)? }),
        )
    };
    let criteria = marks.criteria.iter().map(|mark| {
        let lost = Some(mark.max_score.less(mark.score).to_string()).filter(|_| mark.score < mark.max_score);
        json!({ "name": mark.name, "score": mark.score.to_string(), "max": mark.max_score.to_string(), "lost": lost, "reasons": mark.reasons })
    });
    let values = json!({
        "title": rubric.title,
        "score": marks.score.to_string(),
        "max": marks.max_score.to_string(),
        "criteria": criteria.collect::<Vec<_>>(),
        "report": outcome.ok().map(judged).transpose()?,
        "error": outcome.err().map(|error| json!({ "message": error.message(), "help": error.way_out() })),
    });
    html::fill(&ENGINE, "feedback.html", &values)
}

pub fn feedback_text(rubric: &Rubric, marks: &Marks) -> String {
    let mut page = Page::default();
    page.styled(&[
        (BOLD, &format!("marks: {} of {}", marks.score, marks.max_score)),
        (PLAIN, &format!(" ({})", rubric.title)),
    ]);
    for mark in &marks.criteria {
        page.line(&format!("{:>12}  {}", format!("{} of {}", mark.score, mark.max_score), mark.name));
        mark.reasons.iter().for_each(|reason| page.labelled(PLAIN, "              - ", reason));
    }
    page.finish()
}
