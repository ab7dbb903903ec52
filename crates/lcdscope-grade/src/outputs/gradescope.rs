//! Gradescope's `results.json`.

use lcdscope_capture::Result;
use serde_json::json;

use super::Row;

pub fn gradescope(row: &Row) -> Result<String> {
    // Gradescope shows these as text or as HTML, by its version and settings. Without brackets they are text in both.
    let inert = |text: &str| lcdscope_capture::text::printable(text).replace('<', "‹").replace('>', "›");
    let tests = row.marks.criteria.iter().map(|mark| {
        let output: Vec<String> = mark.reasons.iter().map(|reason| inert(reason)).collect();
        json!({ "name": inert(&mark.name), "score": mark.score, "max_score": mark.max_score, "output": output.join("\n") })
    });
    let review = Some(row.review())
        .filter(|review| !review.is_empty())
        .map_or_else(String::new, |review| format!(" For review: {review}."));
    let output = row.error.clone().unwrap_or_else(|| format!("{}: {}.", row.file, row.verdict)) + &review;
    lcdscope_report::json(
        &json!({ "score": row.marks.score, "output": inert(&output), "tests": tests.collect::<Vec<_>>() }),
    )
}
