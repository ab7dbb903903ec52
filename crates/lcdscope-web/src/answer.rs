//! A result, with the same pages and the same JSON that the command writes.

use lcdscope_check::Report;
use lcdscope_core::Result;
use lcdscope_grade::outputs::{feedback_page, report_json};
use lcdscope_grade::{Marks, Rubric};
use lcdscope_report::html;
use lcdscope_report::plots::Plots;
use serde_json::{Value, json};

pub fn of_report(report: &Report, grade: Option<(&Rubric, &Marks)>) -> Result<Value> {
    let marks = grade.map(|(rubric, marks)| of_marks(rubric, marks, report));
    Ok(json!({
        "verdict": report.verdict,
        "json": report_json(report, grade.map(|(_, marks)| marks))?,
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
