//! What follows any exit 2, beyond its message: the error in the format that was asked for, and no
//! older verdict left in `--out`.
//!
//! The flags are read here from the bare arguments, since the error may be that they do not parse.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::ValueEnum;
use lcdscope_capture::interrupt;
use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use lcdscope_report::failure;
use lcdscope_report::plots::Plots;
use lcdscope_report::viewers;

use crate::args::{Format, TableFormat};
use crate::console;
use crate::exit::Exit;
use crate::output::Bundle;

const REPORTS: [&str; 4] = ["report.json", "report.txt", "report.html", "feedback.html"];
const TABLES: [&str; 3] = ["strobes", "transfers", "percentiles"];

/// Tells the user, and every output.
pub fn fail(error: Error) -> Exit {
    // After Ctrl-C, whatever went wrong followed from that.
    let error = if interrupt::is_requested() {
        Error::equipment("interrupted before a verdict")
    } else {
        error
    };
    console::error(&error);
    publish(&error);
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
    publish(&Error::invalid(cause.trim_start_matches("error: ")).help("see --help"));
    Exit::CouldNotJudge
}

/// Trouble in doing so is told, and hides nothing.
fn publish(error: &Error) {
    let command = env::args_os().nth(1).unwrap_or_default();
    let folder = flag("--out").filter(|_| command == "check" || command == "run");
    let replaced = folder.map_or(Ok(()), |it| replace_report(&PathBuf::from(it), error));
    for trouble in [replaced, print(error)].into_iter().filter_map(Result::err) {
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

/// Removal comes first, since it works on a full disk too.
fn replace_report(folder: &Path, error: &Error) -> Result<()> {
    if !holds_a_report(folder) {
        return Ok(());
    }
    let names = REPORTS
        .map(str::to_owned)
        .into_iter()
        .chain(Plots::file_names())
        .chain(viewers::FILE_NAMES.map(Into::into));
    let formats = TableFormat::value_variants().iter();
    let tables = formats.flat_map(|format| TABLES.map(|name| format.path(folder, name)));
    for path in names.map(|name| folder.join(name)).chain(tables) {
        if path.is_file() {
            fs::remove_file(&path).map_err(|it| Error::from(it).while_writing(path.display()))?;
        }
    }
    let [json, text, html, _] = REPORTS.map(|name| folder.join(name));
    let mut bundle = Bundle::default();
    bundle.add(&json, failure::json(error)?)?;
    bundle.add(&text, failure::text(error))?;
    bundle.add(&html, failure::html(error)?)?;
    bundle.commit()
}

/// One of ours, and not another program's file of that name.
fn holds_a_report(folder: &Path) -> bool {
    let path = folder.join(REPORTS[0]);
    let bytes = path.is_file().then(|| fs::read(&path).ok()).flatten();
    let report: serde_json::Value =
        serde_json::from_slice(&bytes.unwrap_or_default()).unwrap_or_default();
    report["schema"].is_u64() && report["verdict"].is_string()
}
