//! What follows any exit 2, beyond its message: the error in the format that was asked for, and,
//! unless it is a usage error, no older verdict left in `--out`.
//!
//! The format is read here from the bare arguments, since the error may be that they do not parse.

use std::env;
use std::ffi::OsString;

use clap::ValueEnum;
use lcdscope_capture::interrupt;
use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use lcdscope_report::failure;

use crate::args::Format;
use crate::console;
use crate::exit::Exit;
use crate::output::report::Destination;

/// Tells the user, and every output.
pub fn fail(error: Error, destination: Option<&Destination>) -> Exit {
    // After Ctrl-C, whatever went wrong followed from that.
    let error = if interrupt::is_requested() {
        Error::equipment("interrupted before a verdict")
    } else {
        error
    };
    console::error(&error);
    tell_trouble(destination.map_or(Ok(()), |it| it.report_error(&error)));
    tell_trouble(print(&error));
    Exit::CouldNotJudge
}

/// For flags that do not parse, and for `--help`.
pub fn of_usage(usage: &clap::Error) -> Exit {
    // With the terminal gone there is nowhere left to complain.
    usage.print().ok();
    if !usage.use_stderr() {
        return Exit::Pass;
    }
    let text = usage.to_string();
    let first_paragraph = text.lines().take_while(|line| !line.is_empty());
    let cause = joined(first_paragraph.map(str::trim), " ");
    let error = Error::invalid(cause.trim_start_matches("error: ")).help("see --help");
    tell_trouble(print(&error));
    Exit::CouldNotJudge
}

/// Trouble in reporting an error is told, and hides nothing.
fn tell_trouble(outcome: Result<()>) {
    if let Err(trouble) = outcome {
        console::note(trouble.message());
    }
}

fn flag(name: &str) -> Option<OsString> {
    let words: Vec<OsString> = env::args_os().collect();
    let apart = words.windows(2).find(|pair| pair[0] == name);
    let attached = |word: &OsString| {
        let value = word.to_str()?.strip_prefix(name)?.strip_prefix('=')?;
        Some(value.into())
    };
    (apart.map(|pair| pair[1].clone())).or_else(|| words.iter().find_map(attached))
}

fn print(error: &Error) -> Result<()> {
    let format = flag("--format").and_then(|it| Format::from_str(it.to_str()?, false).ok());
    let text = match format.unwrap_or_default() {
        Format::Text => return Ok(()),
        Format::Json => failure::json(error)?,
        Format::Junit => failure::junit(error)?,
        Format::Markdown => failure::markdown(error),
        Format::Github => failure::github(error),
    };
    console::print_exactly(text.as_bytes())?;
    if format == Some(Format::Github) {
        console::append_step_summary(&failure::markdown(error))?;
    }
    Ok(())
}
