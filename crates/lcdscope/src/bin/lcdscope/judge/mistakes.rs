//! Mistakes in the values of flags. They are usage errors, though the flags parse.
//!
//! A run meets one only once the flags are laid over its bench or rubric, where it looks like a
//! mistake in that file. So the flags are also tried alone, to learn which errors are theirs.

use std::io;

use lcdscope_bench::TargetSettings;
use lcdscope_check::Settings;
use lcdscope_core::{Error, ErrorKind};

use crate::args::OutputArgs;
use crate::features::sim;
use crate::output::tables;

/// The errors that the flags give with no file read.
pub fn in_flags(settings: &Settings, target: &TargetSettings, output: &OutputArgs) -> Vec<Error> {
    let no_file = |_: &_| Err(io::Error::from(io::ErrorKind::NotFound).into());
    let of_settings = target.options(settings, no_file).and_then(|options| {
        if cfg!(feature = "sim") {
            sim::validate(target, &options)?;
        }
        Ok(())
    });
    let of_tables = output.tables.and_then(|_| tables::require().err());
    let of_settings = (of_settings.err()).filter(|it| !matches!(it.kind(), ErrorKind::Io(..)));
    of_settings.into_iter().chain(of_tables).collect()
}
