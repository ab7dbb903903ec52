//! Runs firmware at a clock that nobody gave, to learn what it would earn there.

use std::path::Path;

use lcdscope_check::{CheckOptions, TargetSettings};
use lcdscope_core::{Capture, Rate, Result};

use crate::features::sim::Simulation;

/// For [`Work::Simulated`](lcdscope_grade::Work::Simulated).
pub fn at_clock(
    firmware: &Path,
    target: &TargetSettings,
    options: &CheckOptions,
) -> impl Fn(Rate) -> Result<(Capture, CheckOptions)> {
    move |clock| {
        let simulation = Simulation::new(firmware, &target.at_clock(clock), options)?;
        Ok((simulation.capture(), simulation.options))
    }
}
