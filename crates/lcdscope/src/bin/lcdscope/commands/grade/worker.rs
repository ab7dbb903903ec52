//! Grades one submission in a process of its own, so that a crash or an endless file costs one row and no more.
//!
//! The worker is this program with the same flags, and the job in its environment. It reads the submission as data.

use std::env;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use lcdscope_capture::{Error, OpenOptions, Result, Span};
use lcdscope_grade::class::{Submission, is_firmware};
use lcdscope_grade::outputs::Graded;
use lcdscope_grade::{Observer, mark};

use super::Terms;
use crate::child;
use crate::features::sim;

const VARIABLES: [&str; 3] = ["LCDSCOPE_WORKER_FILE", "LCDSCOPE_WORKER_LABEL", "LCDSCOPE_WORKER_RESULT"];

pub struct Job {
    file: PathBuf,
    label: String,
    result: PathBuf,
}

fn holds_firmware(file: &Path, label: &str) -> bool {
    let mut head = Vec::new();
    File::open(file).and_then(|file| file.take(32).read_to_end(&mut head)).is_ok() && is_firmware(&head, label)
}

/// An error here is the batch's. A submission's own failure is a [`Graded`].
pub fn grade(submission: &Submission, terms: &Terms, timeout: Span, result: &Path) -> Result<Graded> {
    let failed = |error: Error| Graded::failed(&terms.rubric, &error.in_file(&submission.label));
    let file = match &submission.copy {
        Ok((file, _)) => file,
        Err(error) => return failed(error.clone()),
    };
    // A build without the simulator is no fault of the student's, but the rest of the class can still be graded.
    if let Some(error) = holds_firmware(file, &submission.label).then(|| sim::validate(&terms.target).err()).flatten() {
        let mut graded = failed(error)?;
        graded.marks.review.push("the firmware was not run".to_owned());
        return Ok(graded);
    }
    let label = submission.label.replace('\0', " ");
    let mut worker = Command::new(env::current_exe()?);
    worker.args(env::args_os().skip(1)).envs(VARIABLES.into_iter().zip([
        file.as_os_str(),
        label.as_ref(),
        result.as_os_str(),
    ]));
    let (cause, help) = match child::run(&mut worker, timeout)?.status {
        Some(status) if status.success() => {
            return serde_json::from_slice(&fs::read(result)?)
                .map_err(|error| Error::new(format!("a worker's result cannot be read: {error}")));
        }
        Some(_) => ("the reader or the simulator crashed on it".to_owned(), "export or build it again"),
        None => (format!("it was still being judged after {timeout}"), "hand in a shorter capture"),
    };
    let mut graded = failed(Error::new(cause.as_str()).help(help))?;
    graded.marks.review.push(cause);
    Ok(graded)
}

impl Job {
    pub fn of_this_process() -> Option<Self> {
        let [file, label, result] = VARIABLES.map(env::var_os);
        Some(Self { file: file?.into(), label: label?.to_string_lossy().into_owned(), result: result?.into() })
    }

    pub fn run(&self, terms: &Terms, input: &OpenOptions) -> Result<()> {
        let graded =
            self.judge(terms, input).or_else(|error| Graded::failed(&terms.rubric, &error.renamed(&self.label)))?;
        Ok(fs::write(&self.result, lcdscope_report::json(&graded)?)?)
    }

    fn judge(&self, terms: &Terms, input: &OpenOptions) -> Result<Graded> {
        let (mut capture, options, simulation) = if holds_firmware(&self.file, &self.label) {
            sim::start(&self.file, &terms.target, &terms.options)
                .map(|(capture, options, simulation)| (capture, options, Some(simulation)))?
        } else {
            (lcdscope_capture::open(&self.file, input)?, terms.options.clone(), None)
        };
        capture.name.clone_from(&self.label);
        // A comment in a student's file must not decide when the supply came up.
        capture.header.power_on = capture.header.power_on.filter(|at| *at == lcdscope_capture::Time::ZERO);
        let mut seen = Observer::new(&terms.rubric);
        let mut report = lcdscope_check::check_with(capture, &options, Some(&mut seen))?;
        simulation.into_iter().for_each(|simulation| simulation.annotate(&mut report));
        Graded::judged(&terms.rubric, &report, mark(&terms.rubric, &report, &seen))
    }
}
