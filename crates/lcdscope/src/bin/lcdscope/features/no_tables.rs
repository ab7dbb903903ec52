//! Stands in for `tables.rs` in a build without polars.

use std::path::Path;

use lcdscope_capture::Result;
use lcdscope_capture::output::PendingFile;
use lcdscope_check::Report;
use lcdscope_hd44780::Listener;

pub const IS_BUILT: bool = false;

fn missing<T>() -> Result<T> {
    Err(super::missing("tables", "tables"))
}

pub enum Tables {}

impl Listener for Tables {}

impl Tables {
    pub fn create(_: &Path, _: &str) -> Result<Self> {
        missing()
    }

    pub fn finish(self) -> Result<[PendingFile; 2]> {
        match self {}
    }
}

pub fn percentiles(_: &Path, _: &Report) -> Result<PendingFile> {
    missing()
}

pub fn margins(_: &Path, _: &[(String, Report)]) -> Result<PendingFile> {
    missing()
}

pub fn statistics(_: &Path, _: &[(String, Vec<f64>)]) -> Result<PendingFile> {
    missing()
}
