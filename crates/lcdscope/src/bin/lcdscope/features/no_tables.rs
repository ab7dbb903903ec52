//! Stands in for `tables.rs` in a build without polars.

use std::path::Path;

use lcdscope_check::{Margins, Report};
use lcdscope_core::Result;
use lcdscope_hd44780::Listener;

use crate::args::TableFormat;
use crate::output::PendingFile;

pub const IS_BUILT: bool = false;

fn missing<T>() -> Result<T> {
    Err(super::missing("tables", "tables"))
}

pub enum Tables {}

impl Tables {
    pub fn create(_: &Path, _: TableFormat) -> Result<Self> {
        missing()
    }

    pub fn listener(&mut self) -> &mut dyn Listener {
        match *self {}
    }

    pub fn finish(self, _: &Report) -> Result<Vec<PendingFile>> {
        match self {}
    }
}

pub fn margins(_: &Path, _: &[Margins]) -> Result<PendingFile> {
    missing()
}

pub fn statistics(_: &Path, _: &[(String, Vec<f64>)]) -> Result<PendingFile> {
    missing()
}
