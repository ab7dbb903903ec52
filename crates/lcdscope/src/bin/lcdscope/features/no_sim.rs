//! Stands in for `sim.rs` in a build without the simulator.

use std::path::Path;

use lcdscope_capture::{Capture, Result};
use lcdscope_check::{CheckOptions, Report, TargetSettings};

pub enum Simulation {}

pub fn validate(_: &TargetSettings) -> Result<()> {
    Err(super::missing("simulator, which firmware needs", "sim"))
}

pub fn start(_: &Path, _: &TargetSettings, _: &CheckOptions) -> Result<(Capture, CheckOptions, Simulation)> {
    Err(super::missing("simulator, which firmware needs", "sim"))
}

impl Simulation {
    pub fn annotate(self, _: &mut Report) {
        match self {}
    }
}
