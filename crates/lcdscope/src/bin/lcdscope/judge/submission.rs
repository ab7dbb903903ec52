//! Marks what a student is about to hand in, as `grade` would: a project, source code or firmware.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::fs;
use std::path::Path;

use lcdscope_capture::OpenOptions;
use lcdscope_core::source_code::is_compiled;
use lcdscope_core::{Error, Result};
use lcdscope_grade::class::{self, Kind, Submission, Wanted, WorkingCopy, holds_firmware};
use lcdscope_grade::{Rubric, Work};

use super::judging::{Judge, Judged};
use crate::build::stand_in::stand_ins;
use crate::build::{Builder, Failure};
use crate::console;
use crate::features::sim::Simulation;
use crate::output::is_same_file;
use crate::scratch::private_folder;

/// What a project may be packed as. A capture can be a ZIP too, and is still found.
const ARCHIVE_ENDINGS: [&str; 4] = [".zip", ".tar", ".tgz", ".tar.gz"];

impl Judge {
    /// `None` if there is no rubric, or if `path` can only be a capture.
    pub fn judge_submission(&self, path: &Path, input: &OpenOptions) -> Result<Option<Judged>> {
        let (Some(rubric), Some(rubric_path)) = (&self.rubric, &self.output.rubric) else {
            return Ok(None);
        };
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_archive = ARCHIVE_ENDINGS
            .iter()
            .any(|it| name.to_lowercase().ends_with(it));
        let is_work = || is_archive || is_compiled(&name) || holds_firmware(path, &name);
        let scratch = private_folder()?;
        let alone = scratch.path().join("alone");
        let folder = if path.is_file() && is_work() {
            fs::create_dir(&alone)?;
            fs::copy(path, alone.join(&*name))?;
            &alone
        } else if path.is_dir() {
            path
        } else {
            return Ok(None);
        };
        let ours = [Some(rubric_path), self.output.out.as_ref()];
        let ours = ours.into_iter().flatten().map(|it| it.as_path());
        let ours: Vec<&Path> = ours.filter(|it| !is_same_file(it, folder)).collect();
        let wanted = Wanted {
            source: rubric.build.is_some(),
            is_for_board: false,
        };
        let students = class::students(folder, true, &ours)?;
        let student = students
            .first()
            .ok_or_else(|| Error::internal("there is no student"))?;
        let mut handed_in = student.handed_in(scratch.path(), wanted)?;
        // Some analysers export one capture as a folder of files.
        let is_program = |it: &Submission| {
            let is_firmware = |copy: &WorkingCopy| holds_firmware(&copy.path, &it.label);
            it.kind == Kind::Source || it.copy.as_ref().is_ok_and(is_firmware)
        };
        let has_program = handed_in.submissions.iter().any(is_program);
        if !has_program && lcdscope_capture::open(path, input).is_ok() {
            return Ok(None);
        }
        let mut waiting = VecDeque::from(std::mem::take(&mut handed_in.submissions));
        let mut attempts = Vec::new();
        while let Some(submission) = waiting.pop_front() {
            let judged = match self.judge_one(&submission, rubric, input)? {
                Ok(judged) => judged,
                Err(Failure { error, output }) => {
                    console::quote(&output);
                    let own = stand_ins(&mut handed_in, rubric, &error);
                    if !own.is_empty() {
                        waiting.extend(own);
                        continue;
                    }
                    Err(error)
                }
            };
            let judged = judged.map_err(|error| submission.discreet_error().unwrap_or(error));
            attempts.push((judged, submission.kind));
        }
        attempts.sort_by_key(|(judged, kind)| {
            let marks = judged.as_ref().ok().and_then(|it| it.marks.as_ref());
            (
                Reverse(marks.map(|it| it.score.rank())),
                *kind == Kind::Table,
            )
        });
        let best = attempts.into_iter().next().map(|(judged, _)| judged);
        let mut best = best.transpose().map_err(|it| it.in_file(path.display()))?;
        if let Some(marks) = best.as_mut().and_then(|it| it.marks.as_mut()) {
            marks.review.extend(handed_in.review);
        }
        Ok(best)
    }

    /// The outer error is this machine's, and the inner one is that it could not be judged.
    fn judge_one(
        &self,
        submission: &Submission,
        rubric: &Rubric,
        input: &OpenOptions,
    ) -> Result<Result<Result<Judged>, Failure>> {
        let (label, copy) = match &submission.copy {
            Ok(copy) => (&submission.label, &copy.path),
            Err(error) => return Ok(Ok(Err(error.clone()))),
        };
        let built = match rubric
            .build
            .as_ref()
            .filter(|_| submission.kind == Kind::Source)
        {
            Some(settings) => {
                match Builder::new(settings, &rubric.lcd.folder, true)?.build_copy(copy)? {
                    Ok(built) => Some(built),
                    Err(failure) => return Ok(Err(failure)),
                }
            }
            None => None,
        };
        let file = built.as_ref().and_then(|it| it.firmware()).unwrap_or(copy);
        let judged = if !file.is_dir() && holds_firmware(file, label) {
            Simulation::new(file, &self.target, &self.options).and_then(|simulation| {
                let mut capture = simulation.capture();
                capture.name.clone_from(label);
                self.judge_simulated(capture, &simulation)
            })
        } else {
            let mut open = || {
                let mut capture = lcdscope_capture::open(file, input)?;
                capture.name.clone_from(label);
                Ok(capture)
            };
            self.judge(Work::File(&mut open), None)
        };
        Ok(Ok(judged.map_err(|error| error.renamed(label))))
    }
}
