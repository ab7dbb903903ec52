//! A line of the class's sheet.

use std::collections::{BTreeMap, BTreeSet};

use lcdscope_core::text::joined;
use serde::Serialize;

use crate::marks::Marks;

/// A line of the class's sheet. The fields' names are keys of the JSON.
#[derive(Debug, Clone, Serialize)]
pub struct Row {
    /// Their name.
    pub student: String,
    /// The platform's number for them.
    pub id: Option<String>,
    /// The submission's path within the class.
    pub file: String,
    /// `pass`, `fail`, `inconclusive`, or `error` if it could not be judged.
    pub verdict: &'static str,
    /// Why it could not be.
    pub error: Option<String>,
    /// What it earned.
    #[serde(flatten)]
    pub marks: Marks,
    /// The name of its feedback, without an extension.
    #[serde(skip)]
    pub slug: String,
    /// The student has other rows too.
    #[serde(skip)]
    pub is_one_of_several: bool,
    /// Of the submission's contents.
    #[serde(skip)]
    pub digest: Option<Vec<u8>>,
}

impl Row {
    pub(super) fn is_judged(&self) -> bool {
        self.error.is_none()
    }

    /// Why points were lost, each reason once.
    pub(super) fn reasons(&self) -> String {
        let lost = self.marks.shortfalls().flat_map(|mark| &mark.reasons);
        let mut said = BTreeSet::new();
        let reasons = self
            .error
            .iter()
            .chain(lost)
            .filter(|reason| said.insert(*reason));
        joined(reasons, ". ")
    }

    /// What a person should look at. Empty if there is nothing.
    pub(super) fn review(&self) -> String {
        let several = self
            .is_one_of_several
            .then_some("this student has more than one submission");
        let own = self.marks.review.iter().map(String::as_str);
        joined(several.into_iter().chain(own), "; ")
    }
}

/// The students who handed in the same bytes, a group to a line. It has no effect on marks.
pub fn identical(rows: &[Row]) -> Vec<Vec<&str>> {
    let mut by_digest: BTreeMap<&[u8], Vec<&Row>> = BTreeMap::new();
    for row in rows.iter().filter(|row| row.is_judged()) {
        if let Some(digest) = &row.digest {
            by_digest.entry(digest).or_default().push(row);
        }
    }
    let mut groups: Vec<Vec<&str>> = Vec::new();
    for mut group in by_digest.into_values() {
        group.dedup_by_key(|row| (&row.student, &row.id));
        if group.len() > 1 {
            groups.push(group.iter().map(|row| row.student.as_str()).collect());
        }
    }
    groups.sort();
    groups
}
