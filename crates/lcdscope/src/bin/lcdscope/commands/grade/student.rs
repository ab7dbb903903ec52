//! From all that one student handed in to their one row.

use std::path::Path;

use lcdscope_capture::interrupt;
use lcdscope_core::{Error, Result, Span};
use lcdscope_grade::Terms;
use lcdscope_grade::class::{Kind, Student, Submission};
use lcdscope_grade::outputs::{Attempt, Graded, Row};

use super::worker::Job;
use crate::build::Builder;
use crate::scratch::private_folder;

pub struct Grader<'a> {
    pub terms: &'a Terms,
    pub builder: Option<Builder>,
    /// For judging one submission.
    pub timeout: Span,
}

impl Grader<'_> {
    /// With their page. An error is this machine's, and stops the run.
    pub fn grade(&self, student: &Student) -> Result<(Row, String)> {
        let scratch = private_folder()?;
        let handed_in = student.handed_in(scratch.path(), self.builder.is_some())?;
        let mut attempts = Vec::new();
        for submission in handed_in.submissions {
            let mut graded = self.grade_one(&submission, scratch.path())?;
            if let (Some(_), Some(error)) = (graded.outcome.error(), submission.discreet_error()) {
                graded = Graded::failed(&self.terms.rubric, &error, "")?;
            }
            if interrupt::is_requested() {
                return Err(Error::interrupted());
            }
            let Submission { label, kind, .. } = submission;
            attempts.push(Attempt {
                label,
                kind,
                graded,
            });
        }
        Row::of(student, attempts, handed_in.review)
    }

    fn grade_one(&self, submission: &Submission, scratch: &Path) -> Result<Graded> {
        let Submission {
            label, kind, copy, ..
        } = submission;
        let failed = |error: Error, output: &str| {
            Graded::failed(&self.terms.rubric, &error.in_file(label), output)
        };
        let copy = match copy {
            Ok(copy) => copy,
            Err(error) => return failed(error.clone(), ""),
        };
        let built = match self.builder.as_ref().filter(|_| *kind == Kind::Source) {
            Some(builder) => match builder.build(&copy.path)? {
                Ok(built) => Some(built),
                Err(failure) => return failed(failure.error, &failure.output),
            },
            None => None,
        };
        let file = built.as_ref().and_then(|built| built.firmware());
        let job = Job::new(file.unwrap_or(&copy.path), label, scratch);
        let mut graded = job.delegate(self.terms, self.timeout)?;
        // Two programs can make one bus, so firmware is a copy only by its own bytes.
        if graded.outcome.marks().is_some() {
            graded
                .fingerprint
                .get_or_insert_with(|| copy.digest.clone());
        }
        Ok(graded)
    }
}
