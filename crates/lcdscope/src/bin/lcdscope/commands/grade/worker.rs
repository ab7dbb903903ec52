//! Grades one submission in a process of its own, so that a crash or an endless file costs one row
//! and no more.
//!
//! The worker is this program with the same flags, and the job in its environment. It reads the
//! submission as data.

use std::env;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use lcdscope_capture::OpenOptions;
use lcdscope_check::{CheckOptions, Report, TargetSettings, check_with};
use lcdscope_core::{Capture, Error, Header, Result, Span, Time};
use lcdscope_grade::class::{HEAD_BYTES, Submission, is_firmware};
use lcdscope_grade::outputs::Graded;
use lcdscope_grade::{Observer, Rubric, mark};
use lcdscope_report::json;

use crate::child;
use crate::features::sim;

const FILE_VARIABLE: &str = "LCDSCOPE_WORKER_FILE";
const LABEL_VARIABLE: &str = "LCDSCOPE_WORKER_LABEL";
const RESULT_VARIABLE: &str = "LCDSCOPE_WORKER_RESULT";

/// The rubric, with the flags laid over it. Nothing in it comes from a submission.
pub struct Terms {
    pub rubric: Rubric,
    pub options: CheckOptions,
    pub target: TargetSettings,
}

/// What a worker is to grade, and where its result goes.
pub struct Job {
    file: PathBuf,
    label: String,
    result: PathBuf,
}

/// An error here is the batch's. A submission's own failure is a [`Graded`].
pub fn grade(
    submission: &Submission,
    terms: &Terms,
    timeout: Span,
    result: &Path,
) -> Result<Graded> {
    let failed = |error: Error| Graded::failed(&terms.rubric, &error.in_file(&submission.label));
    let for_review = |error: Error, review: &str| {
        let mut graded = failed(error)?;
        graded.marks.review.push(review.to_owned());
        Ok(graded)
    };
    let job = match &submission.copy {
        Ok(copy) => Job {
            file: copy.path.clone(),
            // The environment cannot hold a NUL.
            label: submission.label.replace('\0', " "),
            result: result.to_owned(),
        },
        Err(error) => return failed(error.clone()),
    };
    // A build without the simulator is no fault of the student's, but the rest of the class can
    // still be graded.
    if job.is_firmware()
        && let Err(error) = sim::validate(&terms.target, &terms.options)
    {
        return for_review(error, "the firmware was not run");
    }
    match child::run(&mut job.command()?, timeout)?.status {
        Some(status) if status.success() => job.read_result(),
        Some(_) => {
            let cause = "the reader or the simulator crashed on it";
            for_review(
                Error::invalid(cause).help("export or build it again"),
                cause,
            )
        }
        None => {
            let cause = format!("it was still being judged after {timeout}");
            for_review(
                Error::invalid(&cause).help("hand in a shorter capture"),
                &cause,
            )
        }
    }
}

impl Job {
    /// `None` unless this process is a worker.
    pub fn of_this_process() -> Option<Self> {
        Some(Self {
            file: env::var_os(FILE_VARIABLE)?.into(),
            label: env::var_os(LABEL_VARIABLE)?.to_string_lossy().into_owned(),
            result: env::var_os(RESULT_VARIABLE)?.into(),
        })
    }

    fn command(&self) -> Result<Command> {
        let mut worker = Command::new(env::current_exe()?);
        worker
            .args(env::args_os().skip(1))
            .env(FILE_VARIABLE, &self.file)
            .env(LABEL_VARIABLE, &self.label)
            .env(RESULT_VARIABLE, &self.result);
        Ok(worker)
    }

    fn read_result(&self) -> Result<Graded> {
        serde_json::from_slice(&fs::read(&self.result)?)
            .map_err(|error| Error::internal(format!("a worker's result cannot be read: {error}")))
    }

    fn is_firmware(&self) -> bool {
        let mut head = Vec::new();
        let read =
            File::open(&self.file).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
        read.is_ok() && is_firmware(&head, &self.label)
    }

    /// Does the job in this process.
    pub fn run(&self, terms: &Terms, input: &OpenOptions) -> Result<()> {
        let graded = match self.grade(terms, input) {
            Ok(graded) => graded,
            Err(error) => Graded::failed(&terms.rubric, &error.renamed(&self.label))?,
        };
        Ok(fs::write(&self.result, json::render(&graded)?)?)
    }

    fn grade(&self, terms: &Terms, input: &OpenOptions) -> Result<Graded> {
        let mut seen = Observer::new(&terms.rubric);
        let report = if self.is_firmware() {
            let simulation = sim::Simulation::new(&self.file, &terms.target, &terms.options)?;
            let mut report = self.check(simulation.capture(), &simulation.options, &mut seen)?;
            simulation.complete(&mut report)?;
            report
        } else {
            let capture = lcdscope_capture::open(&self.file, input)?;
            self.check(capture, &terms.options, &mut seen)?
        };
        let marks = mark(&terms.rubric, &report, &seen);
        Graded::judged(&terms.rubric, &report, marks)
    }

    fn check(
        &self,
        mut capture: Capture,
        options: &CheckOptions,
        seen: &mut Observer<'_>,
    ) -> Result<Report> {
        capture.name.clone_from(&self.label);
        // A comment in a student's file must not decide when the supply came up.
        if capture.header.format != Header::SIMULATION {
            capture.header.power_on.take_if(|at| *at != Time::ZERO);
        }
        check_with(capture, options, Some(seen))
    }
}
