//! The folder that `--out` fills.

use std::fs;
use std::path::{Path, PathBuf};

use lcdscope_capture::Result;
use lcdscope_capture::output::PendingFile;
use lcdscope_check::Report;

use crate::plots::Plots;
use crate::{html, json, plain, text};

/// Files that are all written before any replaces an older one, so a full disk leaves the last report whole.
#[derive(Default)]
pub struct Bundle {
    pending: Vec<PendingFile>,
    /// Plots of an earlier report that this one does not have.
    stale: Vec<PathBuf>,
}

impl Bundle {
    pub fn add(&mut self, path: &Path, contents: &str) -> Result<()> {
        self.pending.push(PendingFile::with_contents(path, contents.as_bytes())?);
        Ok(())
    }

    pub fn add_pending(&mut self, files: impl IntoIterator<Item = PendingFile>) {
        self.pending.extend(files);
    }

    pub fn add_report(&mut self, folder: &Path, report: &Report) -> Result<()> {
        let plots = Plots::of(report)?;
        self.add(&folder.join("report.txt"), &plain(&text::render(report)))?;
        self.add(&folder.join("report.json"), &json(report)?)?;
        self.add(&folder.join("report.html"), &html::render(report, &plots)?)?;
        let held_a_report = folder.join("report.json").is_file();
        for (name, svg) in &plots.0 {
            match svg {
                Some(svg) => self.add(&folder.join(name), svg)?,
                None if held_a_report => self.stale.push(folder.join(name)),
                None => {}
            }
        }
        Ok(())
    }

    pub fn commit(self) -> Result<()> {
        self.pending.into_iter().try_for_each(PendingFile::commit)?;
        // Most of these were never there.
        self.stale.iter().for_each(|path| drop(fs::remove_file(path)));
        Ok(())
    }
}
