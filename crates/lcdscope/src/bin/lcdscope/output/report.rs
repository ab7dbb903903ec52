//! The files that `check` and `run` write to `--out`.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::ValueEnum;
use lcdscope_check::Report;
use lcdscope_core::{Error, Result};
use lcdscope_report::json::{self, SavedReport};
use lcdscope_report::plots::Plots;
use lcdscope_report::text::{self, Detail};
use lcdscope_report::{failure, html, plain, viewers};

use super::folder::{Folder, Kind, Staged};
use super::identity::is_same_file;
use super::unrecorded;
use crate::args::{OutputArgs, TableFormat};

const JSON: &str = "report.json";
const TEXT: &str = "report.txt";
pub const PAGE: &str = "report.html";
pub const FEEDBACK: &str = "feedback.html";
pub const TABLES: [&str; 3] = ["strobes", "transfers", "percentiles"];

const KIND: Kind = Kind {
    main_file: JSON,
    has_name: |name| all_names().any(|own| own == name),
    unrecorded: |folder| unrecorded::among(folder, JSON, all_names()),
};

/// Those that a report may have.
fn names(has_marks: bool, tables: &[TableFormat]) -> impl Iterator<Item = String> {
    let fixed = [JSON, TEXT, PAGE].into_iter().chain(viewers::FILE_NAMES);
    let fixed = fixed.chain(has_marks.then_some(FEEDBACK));
    let tables = (tables.iter()).flat_map(|&format| TABLES.map(|it| table_name(it, format)));
    (fixed.map(str::to_owned).chain(Plots::file_names())).chain(tables)
}

fn all_names() -> impl Iterator<Item = String> {
    names(true, TableFormat::value_variants())
}

pub fn table_name(table: &str, format: TableFormat) -> String {
    format.path("".as_ref(), table).display().to_string()
}

/// Where a run is to report, as its flags say.
#[derive(Clone)]
pub struct Destination {
    path: PathBuf,
    /// The files that the flags name for any other purpose.
    spared: Vec<PathBuf>,
    planned: Vec<String>,
    /// The causes of the errors that would be the flags' own.
    mistakes: Vec<String>,
    /// Whether the run got past its settings, and nothing was in its way.
    has_begun: Arc<AtomicBool>,
}

impl Destination {
    /// `None` without `--out`. `named` are the files of the command's own flags, and `mistakes`
    /// lists the errors that those flags give alone.
    pub fn of(
        output: &OutputArgs,
        named: &[Option<&PathBuf>],
        mistakes: impl FnOnce() -> Vec<Error>,
    ) -> Option<Self> {
        let shared = [output.baseline.as_ref(), output.rubric.as_ref()];
        let spared = named.iter().chain(&shared).flatten();
        Some(Self {
            path: output.out.clone()?,
            has_begun: Arc::default(),
            mistakes: mistakes().iter().map(|it| it.kind().to_string()).collect(),
            spared: spared.map(|&path| path.clone()).collect(),
            planned: names(output.rubric.is_some(), output.tables.as_slice()).collect(),
        })
    }

    /// Refuses if anything is in the way.
    pub fn open(&self) -> Result<Folder> {
        let folder = Folder::open(&self.path, &KIND, &self.spared)?;
        folder.require_free(self.planned.iter().cloned())?;
        self.has_begun.store(true, Ordering::Release);
        Ok(folder)
    }

    /// Puts `error` in the place of any earlier report, so that nobody takes that for this run's.
    pub fn report_error(&self, error: &Error) -> Result<()> {
        if self.is_usage_error(error) {
            return Ok(());
        }
        // A run that never began costs no report, unless that could be taken for a success.
        let may_stay = !self.has_begun.load(Ordering::Acquire) && self.holds_a_failure();
        if may_stay || !Folder::withdraw(&self.path, &KIND, &self.spared)? {
            return Ok(());
        }
        let folder = Folder::open(&self.path, &KIND, &self.spared)?;
        let mut files = Vec::new();
        for (name, contents) in [
            (JSON, failure::json(error)?),
            (TEXT, failure::text(error)),
            (PAGE, failure::html(error)?),
        ] {
            if folder.require_free([name.to_owned()]).is_ok() {
                files.push(folder.stage_bytes(name, contents)?);
            }
        }
        folder.commit(files).map(drop)
    }

    /// A mistaken value is one, and so is an `--out` that would replace a file which another flag
    /// names.
    fn is_usage_error(&self, error: &Error) -> bool {
        let is_spared = |name: &String| {
            let path = self.path.join(name);
            self.spared.iter().any(|other| is_same_file(&path, other))
        };
        self.mistakes.contains(&error.kind().to_string()) || self.planned.iter().any(is_spared)
    }

    fn holds_a_failure(&self) -> bool {
        let path = self.path.join(JSON);
        let bytes = path.is_file().then(|| fs::read(&path).ok()).flatten();
        let report: serde_json::Value =
            serde_json::from_slice(&bytes.unwrap_or_default()).unwrap_or_default();
        report["verdict"] == "fail"
    }
}

/// The report in each of its forms, with its plots and the viewers' files.
pub fn stage(folder: &Folder, report: &Report) -> Result<Vec<Staged>> {
    let plots = Plots::of(report)?;
    let mut files = vec![
        folder.stage_bytes(TEXT, plain(&text::render(report, Detail::Full)))?,
        folder.stage_bytes(JSON, json::render(&SavedReport::from(report))?)?,
        folder.stage_bytes(PAGE, html::render(report, &plots)?)?,
    ];
    for (name, svg) in plots.files() {
        files.extend(svg.map(|it| folder.stage_bytes(&name, it)).transpose()?);
    }
    for (name, text) in viewers::files(report) {
        files.extend(text.map(|it| folder.stage_bytes(name, it)).transpose()?);
    }
    Ok(files)
}
