//! The folder that `--out` fills.

use std::fs;
use std::path::{Path, PathBuf};

use lcdscope_check::Report;
use lcdscope_core::Result;
use lcdscope_report::json::{self, SavedReport};
use lcdscope_report::plots::Plots;
use lcdscope_report::text::{self, Detail};
use lcdscope_report::{html, plain, viewers};

use super::pending::PendingFile;

/// Files that are all written before any replaces an older one, so a full disk leaves no mix
/// of two runs.
#[derive(Default)]
pub struct Bundle {
    pending: Vec<PendingFile>,
    /// Files of an earlier run that this one does not have.
    stale: Vec<PathBuf>,
}

impl Bundle {
    pub fn add(&mut self, path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
        self.pending
            .push(PendingFile::with_contents(path, contents.as_ref())?);
        Ok(())
    }

    pub fn add_pending(&mut self, files: impl IntoIterator<Item = PendingFile>) {
        self.pending.extend(files);
    }

    /// Once all the rest is in place.
    pub fn remove(&mut self, path: PathBuf) {
        self.stale.push(path);
    }

    pub fn add_report(&mut self, folder: &Path, report: &Report) -> Result<()> {
        let plots = Plots::of(report)?;
        self.add(
            &folder.join("report.txt"),
            plain(&text::render(report, Detail::Full)),
        )?;
        self.add(
            &folder.join("report.json"),
            json::render(&SavedReport::from(report))?,
        )?;
        self.add(&folder.join("report.html"), html::render(report, &plots)?)?;
        let held_a_report = folder.join("report.json").is_file();
        let mut add_or_remove = |name: &str, text: Option<&str>| match text {
            Some(text) => self.add(&folder.join(name), text),
            None => {
                self.stale.extend(held_a_report.then(|| folder.join(name)));
                Ok(())
            }
        };
        for (name, svg) in plots.files() {
            add_or_remove(&name, svg)?;
        }
        for (name, text) in viewers::files(report) {
            add_or_remove(name, text.as_deref())?;
        }
        Ok(())
    }

    pub fn commit(self) -> Result<()> {
        for file in self.pending {
            file.commit()?;
        }
        for path in self.stale {
            // Most of these were never there.
            fs::remove_file(path).ok();
        }
        Ok(())
    }
}
