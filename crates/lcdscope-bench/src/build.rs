//! The `[build]` table of a bench or a rubric.

use std::path::PathBuf;

use lcdscope_check::toml_text::Parsed;
use lcdscope_core::Span;
use lcdscope_core::source_code::Language;
use serde::Deserialize;

/// How source code becomes firmware.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct BuildSettings {
    /// A program and its arguments, for a language that has none of its own. No shell reads them.
    command: Option<Vec<String>>,
    c: Option<Recipe>,
    arduino: Option<Recipe>,
    assembly: Option<Recipe>,
    /// Patterns for the files and folders to leave out.
    #[serde(default)]
    pub exclude: Vec<String>,
    /// Whether firmware that was handed in is marked, if the source code beside it does not build.
    #[serde(default)]
    pub own_firmware: bool,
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

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Recipe {
    command: Vec<String>,
}

impl BuildSettings {
    /// In a command, the source files.
    pub const SOURCES: &str = "{sources}";
    /// The one of them that the program starts from.
    pub const MAIN: &str = "{main}";
    /// The folder that holds them.
    pub const FOLDER: &str = "{folder}";
    /// The folder of the file that has the table.
    pub const HERE: &str = "{here}";
    /// The firmware to make.
    pub const OUTPUT: &str = "{output}";
    /// An empty folder to make it in, for a tool that names the file itself.
    pub const OUTPUT_FOLDER: &str = "{output-folder}";

    /// Each command with its language. The one for any language comes last.
    pub fn commands(&self) -> impl Iterator<Item = (Option<Language>, &[String])> {
        let recipes = [
            (Language::C, &self.c),
            (Language::Arduino, &self.arduino),
            (Language::Assembly, &self.assembly),
        ];
        let own = (recipes.into_iter())
            .filter_map(|(language, recipe)| Some((Some(language), &recipe.as_ref()?.command[..])));
        own.chain(self.command.as_deref().map(|command| (None, command)))
    }

    /// Whether `command` is told where to put the firmware.
    pub fn has_output(command: &[String]) -> bool {
        let is_told =
            |word: &String| word.contains(Self::OUTPUT) || word.contains(Self::OUTPUT_FOLDER);
        command.iter().any(is_told)
    }
}
