//! Gradescope's `results.json`.

use lcdscope_core::Result;
use lcdscope_core::text::{joined, printable};
use serde_json::{Value, json};

use super::row::Row;
use crate::marks::CriterionMark;

/// One submission's result, as Gradescope takes it from an autograder.
pub fn gradescope(row: &Row) -> Result<String> {
    let mut output = match &row.error {
        Some(error) => error.clone(),
        None => format!("{}: {}.", row.file, row.verdict),
    };
    let review = row.review();
    if !review.is_empty() {
        output += &format!(" For review: {review}.");
    }
    let tests: Vec<Value> = row.marks.criteria.iter().map(test).collect();
    let results = json!({ "score": row.marks.score, "output": inert(&output), "tests": tests });
    lcdscope_report::json::render(&results)
}

fn test(mark: &CriterionMark) -> Value {
    let reasons = mark.reasons.iter().map(|reason| inert(reason));
    json!({
        "name": inert(&mark.name),
        "score": mark.score,
        "max_score": mark.max_score,
        "output": joined(reasons, "\n"),
    })
}

/// Gradescope shows these as text or as HTML, by its version and settings. Without brackets they
/// are text in both.
fn inert(text: &str) -> String {
    printable(text).replace('<', "‹").replace('>', "›")
}
