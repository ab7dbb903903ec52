//! The tables that a bench and a rubric share, and that are not about the module: the *target*,
//! which is the microcontroller and what surrounds it, and the *build*, which makes its firmware.
//!
//! **Internal to `lcdscope`: no stable API.**

mod build;
mod places;
mod target;

pub use self::build::BuildSettings;
pub use self::places::Places;
pub use self::target::TargetSettings;
