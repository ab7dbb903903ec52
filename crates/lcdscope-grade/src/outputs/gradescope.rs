//! Gradescope's `results.json`.

use lcdscope_core::Result;
use lcdscope_core::text::{joined, printable};
use serde_json::{Value, json};

use super::plain_words::without_flags;
use super::row::Row;
use crate::marks::CriterionMark;

/// One student's result, as Gradescope takes it from an autograder.
pub fn gradescope(row: &Row) -> Result<String> {
    let mut output = match row.outcome.error() {
        Some(error) => format!("{}.", without_flags(error).trim_end_matches('.')),
        None if row.score().is_none() => format!("{}.", row.file),
        None => format!("This is the mark of {}.", row.file),
    };
    if row.score().is_none() {
        output.insert_str(0, "Not marked: the 0 only stands in for a mark. ");
    }
    let doubts = joined(row.doubts().map(|it| without_flags(&it)), "; ");
    if !doubts.is_empty() {
        output += &format!(" For review: {doubts}.");
    }
    let criteria = row.sure_marks().into_iter().flat_map(|it| &it.criteria);
    let tests: Vec<Value> = criteria.map(test).collect();
    // Gradescope rejects a result that has no score, and then shows none of its text.
    let score = row.score().unwrap_or_default();
    let results = json!({ "score": score, "output": inert(&output), "tests": tests });
    lcdscope_report::json::render(&results)
}

fn test(mark: &CriterionMark) -> Value {
    let hint = mark.hint.iter().map(|hint| format!("Hint: {hint}"));
    let lines = mark.reasons.iter().chain(&mark.timeline).cloned();
    let reasons = lines.chain(hint).map(|line| inert(&line));
    json!({
        "name": inert(&mark.name),
        "score": mark.score.sure(),
        "max_score": mark.max_score,
        "output": joined(reasons, "\n"),
    })
}

/// Gradescope shows these as text or as HTML, by its version and settings. Without brackets they
/// are text in both.
fn inert(text: &str) -> String {
    printable(text).replace('<', "‹").replace('>', "›")
}
