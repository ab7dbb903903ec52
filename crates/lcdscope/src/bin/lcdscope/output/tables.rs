//! Tables, on polars. Each file stays staged until its caller commits it.

use lcdscope_check::{Margins, Report};
use lcdscope_core::Result;
use lcdscope_hd44780::Listener;
use lcdscope_tables::Destination;

use crate::args::TableFormat;
use crate::output::report::{TABLES, table_name};
use crate::output::{Folder, Staged};

pub const IS_BUILT: bool = true;

/// Fails in a build that cannot make tables.
pub fn require() -> Result<()> {
    Ok(())
}

/// The tables of one capture.
pub struct Tables {
    rows: lcdscope_tables::Tables,
    /// In the order of [`TABLES`].
    files: [Staged; 3],
}

impl Tables {
    pub fn create(folder: &Folder, format: TableFormat) -> Result<Self> {
        let [strobes, transfers, percentiles] =
            TABLES.map(|table| folder.stage(&table_name(table, format)));
        let files = [strobes?, transfers?, percentiles?];
        Ok(Self {
            rows: lcdscope_tables::Tables::new(open(&files[0])?, open(&files[1])?),
            files,
        })
    }

    /// What must hear the capture.
    pub fn listener(&mut self) -> &mut dyn Listener {
        &mut self.rows
    }

    pub fn finish(self, report: &Report) -> Result<Vec<Staged>> {
        self.rows.finish()?;
        let [_, _, percentiles] = &self.files;
        lcdscope_tables::percentiles(open(percentiles)?, report)?;
        Ok(self.files.into())
    }
}

pub fn margins(file: &Staged, reports: &[Margins]) -> Result<()> {
    lcdscope_tables::margins(open(file)?, reports)
}

pub fn statistics(file: &Staged, lists: &[(String, Vec<f64>)]) -> Result<()> {
    lcdscope_tables::statistics(open(file)?, lists)
}

fn open(file: &Staged) -> Result<Destination> {
    Ok(Destination {
        file: file.file()?,
        path: file.destination().to_owned(),
    })
}
