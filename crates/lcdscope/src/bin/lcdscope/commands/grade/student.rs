//! From all that one student handed in to their one row.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use lcdscope_capture::interrupt;
use lcdscope_core::{Error, Result, Span};
use lcdscope_grade::Terms;
use lcdscope_grade::class::{Kind, Student, Submission, Wanted};
use lcdscope_grade::outputs::{Attempt, Graded, Row};

use super::on_board::BoardGrader;
use super::worker::Job;
use crate::build::Builder;
use crate::build::stand_in::stand_ins;
use crate::scratch::private_folder;

pub struct Grader<'a> {
    pub terms: &'a Terms,
    pub builder: Option<Builder>,
    /// For judging one submission.
    pub timeout: Span,
    /// `None` if firmware is simulated.
    pub board: Option<Mutex<BoardGrader<'a>>>,
}

/// How far a submission got.
enum Progress {
    Graded(Graded),
    /// It is source code that does not build, for this reason.
    Unbuilt(Graded, Error),
}

impl<'a> Grader<'a> {
    pub fn board(&self) -> Option<MutexGuard<'_, BoardGrader<'a>>> {
        let board = self.board.as_ref()?;
        Some(board.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// With their page. An error is this machine's, and stops the run.
    pub fn grade(&self, student: &Student) -> Result<(Row, String)> {
        let scratch = private_folder()?;
        let wanted = Wanted {
            source: self.builder.is_some(),
            is_for_board: self.board.is_some(),
        };
        let mut handed_in = student.handed_in(scratch.path(), wanted)?;
        let mut waiting =
            std::collections::VecDeque::from(std::mem::take(&mut handed_in.submissions));
        let mut attempts = Vec::new();
        while let Some(submission) = waiting.pop_front() {
            let stem = match attempts.len() {
                0 => student.slug.clone(),
                earlier => format!("{}.file-{}", student.slug, earlier + 1),
            };
            let mut graded = match self.grade_one(&submission, &stem, scratch.path())? {
                Progress::Graded(graded) => graded,
                Progress::Unbuilt(graded, error) => {
                    let own = stand_ins(&mut handed_in, &self.terms.rubric, &error);
                    if !own.is_empty() {
                        waiting.extend(own);
                        continue;
                    }
                    graded
                }
            };
            if let (Some(_), Some(error)) = (graded.outcome.error(), submission.discreet_error()) {
                graded = Graded::failed(&self.terms.rubric, &error, "")?;
            }
            if interrupt::is_requested() {
                return Err(Error::interrupted());
            }
            // Two programs can make one bus, so firmware is a copy only by its own bytes.
            if let (Some(_), Ok(copy)) = (graded.outcome.marks(), &submission.copy) {
                (graded.fingerprint).get_or_insert_with(|| copy.digest.clone());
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

    /// `stem` names any captures that are made of it.
    fn grade_one(&self, submission: &Submission, stem: &str, scratch: &Path) -> Result<Progress> {
        let Submission {
            label, kind, copy, ..
        } = submission;
        let failed = |error: &Error, output: &str| {
            Graded::failed(&self.terms.rubric, &error.clone().in_file(label), output)
        };
        let copy = match copy {
            Ok(copy) => copy,
            Err(error) => return failed(error, "").map(Progress::Graded),
        };
        let mut board = self.board();
        if let Some(board) = &mut board
            && let Some(graded) = board.recall(stem, label, &copy.digest)?
        {
            return Ok(Progress::Graded(graded));
        }
        let built = match self.builder.as_ref().filter(|_| *kind == Kind::Source) {
            Some(builder) => match builder.build_copy(&copy.path)? {
                Ok(built) => Some(built),
                Err(it) => return Ok(Progress::Unbuilt(failed(&it.error, &it.output)?, it.error)),
            },
            None => None,
        };
        let file = built.as_ref().and_then(|built| built.firmware());
        let file = file.unwrap_or(&copy.path);
        let graded = match &mut board {
            Some(board) => board.grade(file, stem, label, &copy.digest),
            None => Job::new(file, label, scratch).delegate(self.terms, self.timeout),
        };
        graded.map(Progress::Graded)
    }
}
