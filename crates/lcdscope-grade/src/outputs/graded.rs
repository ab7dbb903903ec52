//! One submission's result, as it passes from the process that graded it.

use lcdscope_check::{Report, Verdict};
use lcdscope_core::{Error, Result};
use lcdscope_report::flags::spell_error;
use serde::{Deserialize, Serialize};

use super::feedback::feedback_page;
use crate::marks::Marks;
use crate::rubric::Rubric;

/// One submission's result.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Graded {
    /// `None` if it could not be judged.
    pub verdict: Option<Verdict>,
    /// Why not.
    pub error: Option<String>,
    /// All zero if it could not be judged.
    pub marks: Marks,
    /// The student's page.
    pub page: String,
}

impl Graded {
    /// For a submission that came to a report.
    pub fn judged(rubric: &Rubric, report: &Report, marks: Marks) -> Result<Self> {
        let page = feedback_page(rubric, &marks, Ok(report))?;
        Ok(Self {
            verdict: Some(report.verdict),
            error: None,
            marks,
            page,
        })
    }

    /// For one that did not.
    pub fn failed(rubric: &Rubric, error: &Error) -> Result<Self> {
        let marks = Marks::zero(rubric);
        let page = feedback_page(rubric, &marks, Err(error))?;
        Ok(Self {
            verdict: None,
            error: Some(spell_error(error)),
            marks,
            page,
        })
    }
}
