//! Stands in for `sim.rs` in a build without the simulator.

use std::convert::Infallible;
use std::path::Path;

use lcdscope_bench::TargetSettings;
use lcdscope_check::{CheckOptions, Report};
use lcdscope_core::{Capture, Error, Rate, Result};
use lcdscope_hd44780::Listener;

pub struct Simulation {
    never: Infallible,
    pub options: CheckOptions,
}

fn missing() -> Error {
    super::missing("simulator, which firmware needs", "sim")
}

pub fn is_board(_: &str) -> bool {
    false
}

pub fn validate(_: &TargetSettings, _: &CheckOptions) -> Result<()> {
    Err(missing())
}

impl Simulation {
    pub fn new(_: &Path, _: &TargetSettings, _: &CheckOptions) -> Result<Self> {
        Err(missing())
    }

    pub fn capture(&self) -> Capture {
        match self.never {}
    }

    pub fn judge_at(&self, _: Rate, _: &mut dyn Listener) -> Result<Report> {
        match self.never {}
    }

    pub fn complete(&self, _: &mut Report) -> Result<()> {
        match self.never {}
    }
}
