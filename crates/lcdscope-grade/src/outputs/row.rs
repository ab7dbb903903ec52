//! A student's line of the class's sheet.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use serde::{Deserialize, Serialize};

use super::graded::{Graded, Outcome};
use crate::class::{Kind, Student};
use crate::marks::Marks;
use crate::owner::Owner;
use crate::points::{Points, Score};

/// A student's line of the class's sheet.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Row {
    pub(crate) owner: Owner,
    /// The path, within the class, of the submission that it is about.
    pub(crate) file: String,
    pub(crate) outcome: Outcome,
    /// What a person should look at, beyond what the marks say.
    pub(crate) flags: Vec<String>,
    /// Their submissions earn different marks, and a person must choose.
    pub(crate) is_disputed: bool,
    pub(crate) slug: String,
    pub(crate) fingerprint: Option<Vec<u8>>,
}

/// One of a student's submissions, graded.
pub struct Attempt {
    /// Its path within the class.
    pub label: String,
    /// What it seemed to be.
    pub kind: Kind,
    /// What came of it.
    pub graded: Graded,
}

impl Attempt {
    fn score(&self) -> Option<Score> {
        self.graded.outcome.marks().map(|marks| marks.score)
    }
}

impl Row {
    /// The row and the page of the attempt that earns most, or of the first of those. One that
    /// has a mark comes before any that is in doubt.
    pub fn of(
        student: &Student,
        mut attempts: Vec<Attempt>,
        mut flags: Vec<String>,
    ) -> Result<(Self, String)> {
        attempts.sort_by_key(|it| (Reverse(it.score().map(Score::rank)), it.kind == Kind::Table));
        let mut attempts = attempts.into_iter();
        let best = attempts.next();
        let best = best.ok_or_else(|| Error::internal("a student has nothing to grade"))?;
        let mut is_disputed = false;
        for other in attempts {
            match &other.graded.outcome {
                Outcome::Judged(_, marks) if other.score() != best.score() => {
                    is_disputed |= !best.score().is_some_and(|it| it.overlaps(marks.score));
                    flags.push(format!(
                        "more than one submission: this is the mark of {}, and {} earns {}",
                        best.label, other.label, marks.score
                    ));
                }
                Outcome::Unjudged(error) if other.kind != Kind::Table => {
                    flags.push(format!("another file was not judged: {error}"));
                }
                _ => {}
            }
        }
        let row = Self {
            owner: student.owner.clone(),
            file: best.label,
            outcome: best.graded.outcome,
            flags,
            is_disputed,
            slug: student.slug.clone(),
            fingerprint: best.graded.fingerprint,
        };
        Ok((row, best.graded.page))
    }

    /// `None` if nothing of theirs could be judged.
    pub fn marks(&self) -> Option<&Marks> {
        self.outcome.marks()
    }

    /// `None` also if doubt could change them.
    pub fn sure_marks(&self) -> Option<&Marks> {
        self.marks().filter(|marks| marks.score.sure().is_some())
    }

    /// Their mark, if they have one.
    pub fn score(&self) -> Option<Points> {
        self.marks()?.score.sure()
    }

    /// Why points were lost, each reason once, or why there are none.
    pub(super) fn reasons(&self) -> String {
        let shortfalls = self.marks().into_iter().flat_map(Marks::shortfalls);
        let lost = shortfalls
            .flat_map(|mark| &mark.reasons)
            .map(String::as_str);
        let mut said = BTreeSet::new();
        let reasons = self.outcome.error().into_iter().chain(lost);
        joined(reasons.filter(|reason| said.insert(*reason)), ". ")
    }

    /// What a person should look at, other than that it was not judged.
    pub(super) fn doubts(&self) -> impl Iterator<Item = String> {
        let in_doubt = self.marks().filter(|marks| marks.score.sure().is_none());
        let range = in_doubt.map(|it| format!("it may earn {} of {}", it.score, it.max_score));
        let own = self.marks().into_iter();
        let own = own.flat_map(|marks| marks.doubts.iter().chain(&marks.review));
        range.into_iter().chain(own.chain(&self.flags).cloned())
    }

    /// All that a person should look at.
    pub(super) fn review(&self) -> Vec<String> {
        let unjudged = (self.outcome.error()).map(|error| format!("not judged: {error}"));
        unjudged.into_iter().chain(self.doubts()).collect()
    }
}
