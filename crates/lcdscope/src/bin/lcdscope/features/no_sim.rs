//! Stands in for `sim.rs` in a build without the simulator.

use std::path::Path;

use lcdscope_check::{CheckOptions, Report, TargetSettings};
use lcdscope_core::{Capture, Error, Result};

pub struct Simulation {
    pub capture: Capture,
    pub options: CheckOptions,
    pub module: SimulatedModule,
}

pub enum SimulatedModule {}

fn missing() -> Error {
    super::missing("simulator, which firmware needs", "sim")
}

pub fn validate(_: &TargetSettings) -> Result<()> {
    Err(missing())
}

pub fn start(_: &Path, _: &TargetSettings, _: &CheckOptions) -> Result<Simulation> {
    Err(missing())
}

impl SimulatedModule {
    pub fn annotate(self, _: &mut Report) {
        match self {}
    }
}
