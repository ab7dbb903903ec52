//! What grading hands back: a sheet, a summary, and for each student a page and a Gradescope result.

mod feedback;
mod gradescope;
mod sheet;
mod summary;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use lcdscope_capture::{Error, Result};
use lcdscope_check::{Report, Verdict};
use lcdscope_report::html;
use serde::{Deserialize, Serialize};

pub use self::feedback::{feedback_page, feedback_text};
pub use self::gradescope::gradescope;
pub use self::sheet::sheet;
pub use self::summary::{summary_files, summary_markdown, summary_text};
use crate::{Marks, Rubric};

static ENGINE: LazyLock<Result<html::Engine>> = LazyLock::new(|| {
    html::engine(&[
        ("feedback.html", include_str!("../../templates/feedback.html")),
        ("summary.html", include_str!("../../templates/summary.html")),
    ])
});

/// One submission's result.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Graded {
    /// `None` if it could not be judged.
    pub verdict: Option<Verdict>,
    /// Why not.
    pub error: Option<String>,
    pub marks: Marks,
    /// The student's page.
    pub page: String,
}

impl Graded {
    pub fn judged(rubric: &Rubric, report: &Report, marks: Marks) -> Result<Self> {
        Ok(Self { verdict: Some(report.verdict), error: None, page: feedback_page(rubric, &marks, Ok(report))?, marks })
    }

    pub fn failed(rubric: &Rubric, error: &Error) -> Result<Self> {
        let marks = Marks::zero(rubric);
        Ok(Self {
            verdict: None,
            error: Some(error.to_string()),
            page: feedback_page(rubric, &marks, Err(error))?,
            marks,
        })
    }
}

/// A line of the class's sheet.
#[derive(Debug, Clone, Serialize)]
pub struct Row {
    pub student: String,
    pub id: Option<String>,
    pub file: String,
    /// `pass`, `fail`, `inconclusive`, or `error` if it could not be judged.
    pub verdict: &'static str,
    pub error: Option<String>,
    #[serde(flatten)]
    pub marks: Marks,
    /// Without an extension.
    #[serde(skip)]
    pub slug: String,
    /// The student has other rows too.
    #[serde(skip)]
    pub is_one_of_several: bool,
    #[serde(skip)]
    pub digest: Option<Vec<u8>>,
}

impl Row {
    pub(crate) fn reasons(&self) -> String {
        let lost = self.marks.criteria.iter().filter(|mark| mark.score < mark.max_score).flat_map(|mark| &mark.reasons);
        let mut said = std::collections::BTreeSet::new();
        self.error.iter().chain(lost).filter(|reason| said.insert(*reason)).cloned().collect::<Vec<_>>().join(". ")
    }

    pub(crate) fn review(&self) -> String {
        let several = self.is_one_of_several.then_some("this student has more than one submission");
        several.into_iter().chain(self.marks.review.iter().map(String::as_str)).collect::<Vec<_>>().join("; ")
    }
}

/// The students who handed in the same bytes, a group to a line. It has no effect on marks.
pub fn identical(rows: &[Row]) -> Vec<Vec<&str>> {
    let mut by_digest: BTreeMap<&[u8], Vec<&Row>> = BTreeMap::new();
    for (digest, row) in
        rows.iter().filter(|row| row.error.is_none()).filter_map(|row| Some((row.digest.as_ref()?, row)))
    {
        by_digest.entry(digest).or_default().push(row);
    }
    by_digest.values_mut().for_each(|group| group.dedup_by_key(|row| (&row.student, &row.id)));
    let mut groups: Vec<Vec<&str>> = by_digest
        .values()
        .filter(|group| group.len() > 1)
        .map(|group| group.iter().map(|row| row.student.as_str()).collect())
        .collect();
    groups.sort();
    groups
}
