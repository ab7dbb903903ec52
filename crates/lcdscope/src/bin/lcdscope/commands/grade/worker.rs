//! Grades one submission in a process of its own, so that a crash or an endless file costs one row
//! and no more.
//!
//! The worker is this program with the same flags, and the job in its environment. It reads the
//! submission as data.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use lcdscope_capture::OpenOptions;
use lcdscope_check::check_with;
use lcdscope_core::{Error, Result, Span};
use lcdscope_grade::class::{holds_firmware, is_machines_fault};
use lcdscope_grade::outputs::Graded;
use lcdscope_grade::{Marked, Terms, Work, judge_and_mark};
use lcdscope_hd44780::Listener;
use lcdscope_report::json;

use crate::child::{self, Finished};
use crate::exit::Exit;
use crate::features::sim::{self, Simulation};
use crate::signals;

const OUTPUT_BYTES_SHOWN: u64 = 1 << 10;
const FILE_VARIABLE: &str = "LCDSCOPE_WORKER_FILE";
const LABEL_VARIABLE: &str = "LCDSCOPE_WORKER_LABEL";
const RESULT_VARIABLE: &str = "LCDSCOPE_WORKER_RESULT";

/// What a worker is to grade, and where its result goes.
pub struct Job {
    file: PathBuf,
    label: String,
    result: PathBuf,
}

impl Job {
    pub fn new(file: &Path, label: &str, scratch: &Path) -> Self {
        Self {
            file: file.to_owned(),
            // The environment cannot hold a NUL.
            label: label.replace('\0', " "),
            result: scratch.join("result"),
        }
    }

    /// Has a worker do it. An error here is the batch's: a submission's own is a [`Graded`].
    pub fn delegate(&self, terms: &Terms, timeout: Span) -> Result<Graded> {
        let failed = |error: Error| Graded::failed(&terms.rubric, &error.in_file(&self.label), "");
        // In a build without the simulator, the captures of the class can still be graded.
        if self.is_firmware()
            && let Err(error) = sim::validate(&terms.target, &terms.options)
        {
            return failed(error);
        }
        let mut finished = child::run(&mut self.command()?, timeout)?;
        match finished.status {
            Some(status) if status.success() => self.read_result(),
            Some(status) if is_stopped_by_machine(status) => Err(self.stopped(&mut finished)),
            Some(_) => failed(
                Error::invalid("the reader or the simulator crashed on it")
                    .help("export or build it again"),
            ),
            None => failed(
                Error::invalid(format!("it was still being judged after {timeout}")).help(
                    match self.is_firmware() {
                        true => "raise --timeout, or shorten the rubric's duration and steps",
                        false => "hand in a shorter capture",
                    },
                ),
            ),
        }
    }

    fn stopped(&self, finished: &mut Finished) -> Error {
        let said = finished.last_output(OUTPUT_BYTES_SHOWN).unwrap_or_default();
        let cause = said.lines().find_map(|line| line.strip_prefix("error: "));
        let cause = cause.unwrap_or("a temporary file could not be written");
        Error::equipment(format!("this machine could not grade it: {cause}"))
            .in_file(&self.label)
            .help("free some disk space and memory, and grade again; no marks were written")
    }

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
        !self.file.is_dir() && holds_firmware(&self.file, &self.label)
    }

    fn mark_firmware(&self, terms: &Terms) -> Result<Marked> {
        let simulation = Simulation::new(&self.file, &terms.target, &terms.options)?;
        let mut capture = simulation.capture();
        capture.name.clone_from(&self.label);
        let at_clock = |clock, listener: &mut dyn Listener| simulation.judge_at(clock, listener);
        let (options, work) = (
            &simulation.options,
            Work::Simulated(capture.into(), &at_clock),
        );
        judge_and_mark(&terms.rubric, options, work, |capture, marker| {
            let mut report = check_with(capture, options, Some(marker))?;
            simulation.complete(&mut report)?;
            Ok(report)
        })
    }

    fn mark_capture(&self, terms: &Terms, input: &OpenOptions) -> Result<Marked> {
        let mut open = || {
            let mut capture = lcdscope_capture::open(&self.file, input)?;
            capture.name.clone_from(&self.label);
            Ok(capture)
        };
        let (options, work) = (&terms.options, Work::File(&mut open));
        judge_and_mark(&terms.rubric, options, work, |capture, marker| {
            check_with(capture, options, Some(marker))
        })
    }

    /// Does the job in this process. An error is this machine's.
    pub fn run(&self, terms: &Terms, input: &OpenOptions) -> Result<()> {
        let judged = signals::without_panics(|| {
            let marked = if self.is_firmware() {
                self.mark_firmware(terms)
            } else {
                self.mark_capture(terms, input)
            };
            Graded::judged(&terms.rubric, marked?)
        });
        let graded = match judged {
            Ok(graded) => graded,
            Err(error) if is_machines_fault(&error) => return Err(error),
            Err(error) => Graded::failed(&terms.rubric, &error.renamed(&self.label), "")?,
        };
        Ok(fs::write(&self.result, json::render(&graded)?)?)
    }
}

fn is_stopped_by_machine(status: ExitStatus) -> bool {
    #[cfg(unix)]
    if std::os::unix::process::ExitStatusExt::signal(&status)
        == Some(rustix::process::Signal::XFSZ.as_raw())
    {
        return true;
    }
    status.code() == Some(Exit::CouldNotJudge as i32)
}
