//! The `[build]` table of a bench or a rubric.

use std::path::PathBuf;

use lcdscope_core::Span;
use serde::Deserialize;

use crate::toml_text::Parsed;

/// How source code becomes firmware.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct BuildSettings {
    /// A program and its arguments. No shell reads them.
    pub command: Vec<String>,
    /// How long it may take.
    pub timeout: Option<Parsed<Span>>,
    /// The most memory that each of its processes may have.
    pub memory_mib: Option<u32>,
    /// Whether it is kept from other files and from the network. A rubric's is unless this says no.
    pub confine: Option<bool>,
    /// What it may read when confined, besides its sources and the toolchain.
    #[serde(default)]
    pub folders: Vec<PathBuf>,
}

impl BuildSettings {
    /// In the command, the source files.
    pub const SOURCES: &str = "{sources}";
    /// The folder that holds them.
    pub const FOLDER: &str = "{folder}";
    /// The firmware to make.
    pub const OUTPUT: &str = "{output}";

    /// Whether the command is told where to put the firmware.
    pub fn has_output(&self) -> bool {
        self.command.iter().any(|word| word.contains(Self::OUTPUT))
    }
}
