//! One submission's result, as it passes from the process that graded it.

use lcdscope_check::Verdict;
use lcdscope_core::{Error, Result};
use lcdscope_report::flags::spell_error;
use serde::{Deserialize, Serialize};

use super::feedback::{feedback_page, unmarked_page};
use crate::judge::Marked;
use crate::marks::Marks;
use crate::rubric::Rubric;

/// One submission's result.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Graded {
    /// What came of it.
    pub outcome: Outcome,
    /// The student's page.
    pub page: String,
    /// The same for submissions that are copies of each other.
    pub fingerprint: Option<Vec<u8>>,
}

/// Only what was judged has marks.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Outcome {
    /// It came to a report.
    Judged(Verdict, Marks),
    /// It did not, for this reason.
    Unjudged(String),
}

impl Outcome {
    /// `None` if it could not be judged.
    pub fn marks(&self) -> Option<&Marks> {
        match self {
            Self::Judged(_, marks) => Some(marks),
            Self::Unjudged(_) => None,
        }
    }

    /// Why it could not be.
    pub fn error(&self) -> Option<&str> {
        match self {
            Self::Judged(..) => None,
            Self::Unjudged(error) => Some(error),
        }
    }

    /// `pass`, `fail`, `inconclusive`, or `error` if it could not be judged.
    pub fn verdict(&self) -> &'static str {
        match self {
            Self::Judged(verdict, _) => verdict.id(),
            Self::Unjudged(_) => "error",
        }
    }
}

impl Graded {
    /// For a submission that came to a report.
    pub fn judged(rubric: &Rubric, marked: Marked) -> Result<Self> {
        Ok(Self {
            page: feedback_page(rubric, &marked.marks, &marked.report)?,
            outcome: Outcome::Judged(marked.report.verdict, marked.marks),
            fingerprint: marked.fingerprint,
        })
    }

    /// For one that did not. `build_output` is what a compiler said, if one ran.
    pub fn failed(rubric: &Rubric, error: &Error, build_output: &str) -> Result<Self> {
        Ok(Self {
            page: unmarked_page(rubric, error, build_output)?,
            outcome: Outcome::Unjudged(spell_error(error)),
            fingerprint: None,
        })
    }
}
