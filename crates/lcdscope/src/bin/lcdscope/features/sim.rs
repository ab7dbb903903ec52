//! The simulated target.

use lcdscope_check::{CheckOptions, TargetSettings};
use lcdscope_core::Result;
pub use lcdscope_sim::{JudgedFirmware as Simulation, serve};

/// Finds mistakes in the settings before any firmware is blamed for them.
pub fn validate(settings: &TargetSettings, options: &CheckOptions) -> Result<()> {
    Simulation::validate(settings, options)
}
