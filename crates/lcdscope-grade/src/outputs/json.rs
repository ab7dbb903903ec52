//! The class as JSON.

use std::io::Write;

use lcdscope_core::Result;
use lcdscope_report::json;
use serde::ser::{Error as _, SerializeSeq};
use serde::{Serialize, Serializer};

use super::overview::Overview;
use super::row::Row;
use super::rows::Rows;
use crate::points::{Points, ScoreKeys};
use crate::rubric::Rubric;

#[derive(Serialize)]
struct Class<'a> {
    schema: u32,
    submissions: Submissions<'a>,
    identical: &'a [Vec<String>],
}

/// Written a row at a time.
struct Submissions<'a>(&'a Rubric, &'a Rows);

impl Serialize for Submissions<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(rubric, rows) = self;
        let mut list = serializer.serialize_seq(None)?;
        for row in rows.each() {
            let row = row.map_err(S::Error::custom)?;
            list.serialize_element(&submission(rubric, &row))?;
        }
        list.end()
    }
}

#[derive(Serialize)]
struct Submission<'a> {
    student: &'a str,
    id: Option<&'a str>,
    file: &'a str,
    verdict: &'static str,
    error: Option<&'a str>,
    #[serde(flatten)]
    score: ScoreKeys,
    max_score: Points,
    criteria: Vec<Criterion<'a>>,
    doubts: &'a [String],
    review: Vec<String>,
}

#[derive(Serialize)]
struct Criterion<'a> {
    name: &'a str,
    #[serde(flatten)]
    score: ScoreKeys,
    max_score: Points,
    reasons: &'a [String],
    broken_rules: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    hint: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    timeline: &'a [String],
}

/// Every score of a row that was not judged is null.
pub fn class_json(
    rubric: &Rubric,
    rows: &Rows,
    overview: &Overview,
    out: &mut dyn Write,
) -> Result<()> {
    let class = Class {
        schema: json::SCHEMA,
        submissions: Submissions(rubric, rows),
        identical: &overview.identical,
    };
    json::write(&class, out)
}

fn submission<'a>(rubric: &'a Rubric, row: &'a Row) -> Submission<'a> {
    let criteria = rubric.criteria.iter().enumerate().map(|(index, it)| {
        let mark = row.marks().map(|marks| &marks.criteria[index]);
        Criterion {
            name: &it.name,
            score: mark.map(|mark| mark.score.into()).unwrap_or_default(),
            max_score: it.points,
            reasons: mark.map_or(&[], |mark| &mark.reasons),
            broken_rules: mark.map_or(&[], |mark| &mark.broken_rules),
            hint: mark.and_then(|mark| mark.hint.as_deref()),
            timeline: mark.map_or(&[], |mark| &mark.timeline),
        }
    });
    Submission {
        student: &row.owner.name,
        id: row.owner.id.as_deref(),
        file: &row.file,
        verdict: row.outcome.verdict(),
        error: row.outcome.error(),
        score: (row.marks().map(|marks| marks.score.into())).unwrap_or_default(),
        max_score: rubric.max_score(),
        criteria: criteria.collect(),
        doubts: row.marks().map_or(&[], |marks| &marks.doubts),
        review: row.review(),
    }
}
