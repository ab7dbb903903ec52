//! Stands in for `tables.rs` in a build without polars.

use lcdscope_check::{Margins, Report};
use lcdscope_core::Result;
use lcdscope_hd44780::Listener;

use crate::args::TableFormat;
use crate::output::{Folder, Staged};

pub const IS_BUILT: bool = false;

fn missing<T>() -> Result<T> {
    Err(crate::features::missing("tables", "tables"))
}

pub fn require() -> Result<()> {
    missing()
}

pub enum Tables {}

impl Tables {
    pub fn create(_: &Folder, _: TableFormat) -> Result<Self> {
        missing()
    }

    pub fn listener(&mut self) -> &mut dyn Listener {
        match *self {}
    }

    pub fn finish(self, _: &Report) -> Result<Vec<Staged>> {
        match self {}
    }
}

pub fn margins(_: &Staged, _: &[Margins]) -> Result<()> {
    missing()
}

pub fn statistics(_: &Staged, _: &[(String, Vec<f64>)]) -> Result<()> {
    missing()
}
