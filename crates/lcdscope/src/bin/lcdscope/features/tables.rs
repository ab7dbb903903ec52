//! Tables, on polars. Each file stays pending until its caller commits it.

use std::path::{Path, PathBuf};

use lcdscope_check::{Margins, Report};
use lcdscope_core::Result;
use lcdscope_hd44780::Listener;
use lcdscope_tables::Destination;

use crate::args::TableFormat;
use crate::output::PendingFile;

pub const IS_BUILT: bool = true;

/// The tables of one capture.
pub struct Tables {
    rows: lcdscope_tables::Tables,
    files: Vec<PendingFile>,
    percentiles: PathBuf,
}

impl Tables {
    pub fn create(folder: &Path, format: TableFormat) -> Result<Self> {
        let (strobe_file, strobes) = open(&format.path(folder, "strobes"))?;
        let (transfer_file, transfers) = open(&format.path(folder, "transfers"))?;
        Ok(Self {
            rows: lcdscope_tables::Tables::new(strobes, transfers),
            files: vec![strobe_file, transfer_file],
            percentiles: format.path(folder, "percentiles"),
        })
    }

    /// What must hear the capture.
    pub fn listener(&mut self) -> &mut dyn Listener {
        &mut self.rows
    }

    pub fn finish(mut self, report: &Report) -> Result<Vec<PendingFile>> {
        self.rows.finish()?;
        let (file, destination) = open(&self.percentiles)?;
        lcdscope_tables::percentiles(destination, report)?;
        self.files.push(file);
        Ok(self.files)
    }
}

pub fn margins(path: &Path, reports: &[Margins]) -> Result<PendingFile> {
    let (file, destination) = open(path)?;
    lcdscope_tables::margins(destination, reports)?;
    Ok(file)
}

pub fn statistics(path: &Path, lists: &[(String, Vec<f64>)]) -> Result<PendingFile> {
    let (file, destination) = open(path)?;
    lcdscope_tables::statistics(destination, lists)?;
    Ok(file)
}

/// A pending file, and the way to write into it.
fn open(path: &Path) -> Result<(PendingFile, Destination)> {
    let pending = PendingFile::create(path)?;
    let destination = Destination {
        file: pending.file()?,
        path: path.to_owned(),
    };
    Ok((pending, destination))
}
