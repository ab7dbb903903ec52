//! The class as JSON.

use lcdscope_core::Result;
use lcdscope_report::json;
use serde::Serialize;

use super::row::{Row, identical};
use crate::points::Points;
use crate::rubric::Rubric;

#[derive(Serialize)]
struct Class<'a> {
    schema: u32,
    submissions: Vec<Submission<'a>>,
    identical: Vec<Vec<&'a str>>,
}

#[derive(Serialize)]
struct Submission<'a> {
    student: &'a str,
    id: Option<&'a str>,
    file: &'a str,
    verdict: &'static str,
    error: Option<&'a str>,
    score: Option<Points>,
    max_score: Points,
    criteria: Vec<Criterion<'a>>,
    review: Vec<String>,
}

#[derive(Serialize)]
struct Criterion<'a> {
    name: &'a str,
    score: Option<Points>,
    max_score: Points,
    reasons: &'a [String],
    broken_rules: &'a [String],
}

/// Every score of a row that was not judged is null.
pub fn class_json(rubric: &Rubric, rows: &[Row]) -> Result<String> {
    json::render(&Class {
        schema: json::SCHEMA,
        submissions: rows.iter().map(|row| submission(rubric, row)).collect(),
        identical: identical(rows),
    })
}

fn submission<'a>(rubric: &'a Rubric, row: &'a Row) -> Submission<'a> {
    let criteria = rubric.criteria.iter().enumerate().map(|(index, it)| {
        let mark = row.marks().map(|marks| &marks.criteria[index]);
        Criterion {
            name: &it.name,
            score: mark.map(|mark| mark.score),
            max_score: it.points,
            reasons: mark.map_or(&[], |mark| &mark.reasons),
            broken_rules: mark.map_or(&[], |mark| &mark.broken_rules),
        }
    });
    Submission {
        student: &row.owner.name,
        id: row.owner.id.as_deref(),
        file: &row.file,
        verdict: row.outcome.verdict(),
        error: row.outcome.error(),
        score: row.marks().map(|marks| marks.score),
        max_score: rubric.max_score(),
        criteria: criteria.collect(),
        review: row.review(),
    }
}
