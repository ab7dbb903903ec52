//! A result, with the same pages and the same JSON that the command writes.

use lcdscope_check::Report;
use lcdscope_core::Result;
use lcdscope_grade::outputs::feedback_page;
use lcdscope_grade::{Marks, Rubric};
use lcdscope_report::html;
use lcdscope_report::json::{self, SavedReport};
use lcdscope_report::plots::Plots;
use serde::Serialize;
use serde_json::{Value, json};

#[derive(Serialize)]
struct GradedReport<'a> {
    #[serde(flatten)]
    report: SavedReport,
    #[serde(skip_serializing_if = "Option::is_none")]
    grade: Option<&'a Marks>,
}

pub fn of_report(report: &Report, grade: Option<(&Rubric, &Marks)>) -> Result<Value> {
    let saved = GradedReport {
        report: report.into(),
        grade: grade.map(|(_, marks)| marks),
    };
    let marks = grade.map(|(rubric, marks)| of_marks(rubric, marks, report));
    Ok(json!({
        "verdict": report.verdict,
        "json": json::render(&saved)?,
        "page": html::render(report, &Plots::of(report)?)?,
        "marks": marks.transpose()?,
    }))
}

fn of_marks(rubric: &Rubric, marks: &Marks, report: &Report) -> Result<Value> {
    let Marks {
        score, max_score, ..
    } = marks;
    let headline = match score.sure() {
        Some(points) => format!("Mark: {points} of {max_score}"),
        None => format!("No mark ({score} of {max_score})"),
    };
    Ok(json!({ "headline": headline, "page": feedback_page(rubric, marks, report)? }))
}
