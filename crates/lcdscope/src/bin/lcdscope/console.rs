//! Standard output and standard error.

use std::fs::OpenOptions;
use std::io::{self, Write};

use lcdscope_check::RuleVerdict;
use lcdscope_core::text::printable;
use lcdscope_core::{Error, Prose, Result};
use lcdscope_report::flags::spell;
use lcdscope_report::terminal::{BOLD, PLAIN, Page, style_of};

/// Writes to standard output, in colour only on a terminal. A reader that has gone changes no exit
/// code.
pub fn print(text: &str) -> Result<()> {
    quietly_if_closed(write_all(anstream::stdout().lock(), text.as_bytes()))
}

/// The same for text that has no colour to take out.
pub fn print_exactly(bytes: &[u8]) -> Result<()> {
    quietly_if_closed(write_all(io::stdout().lock(), bytes))
}

/// The same for what `write` writes, which may be more than memory should hold.
pub fn print_with(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    quietly_if_closed(write(&mut out).and_then(|()| Ok(out.flush()?)))
}

fn write_all(mut out: impl Write, bytes: &[u8]) -> Result<()> {
    out.write_all(bytes)?;
    Ok(out.flush()?)
}

/// Blames standard output for an error, unless its reader has only gone.
pub fn quietly_if_closed(outcome: Result<()>) -> Result<()> {
    match outcome {
        Err(error) if !error.is_closed_pipe() => Err(error.in_file("standard output")),
        _ => Ok(()),
    }
}

/// To the page that GitHub shows for a job, if this is one.
pub fn append_step_summary(markdown: &str) -> Result<()> {
    let path = std::env::var_os("GITHUB_STEP_SUMMARY").unwrap_or_default();
    if path.is_empty() {
        return Ok(());
    }
    let file = OpenOptions::new().create(true).append(true).open(&path);
    file.and_then(|mut file| file.write_all(format!("{markdown}\n").as_bytes()))
        .map_err(|error| Error::from(error).in_file(path.display()))
}

fn say(page: Page) {
    // With standard error gone there is nowhere left to complain.
    anstream::stderr().write_all(page.finish().as_bytes()).ok();
}

pub fn note(words: impl Into<Prose>) {
    let mut page = Page::default();
    page.styled(&[(BOLD, "note: "), (PLAIN, &spell(&words.into()))]);
    say(page);
}

/// Another program's output, set off so that none of its lines can pass for ours.
pub fn quote(output: &str) {
    let mut page = Page::default();
    for line in output.lines() {
        page.line(&format!("  | {}", printable(line)));
    }
    say(page);
}

pub fn error(error: &Error) {
    let mut page = Page::default();
    page.styled(&[
        (style_of(RuleVerdict::Fail), "error: "),
        (PLAIN, &error.message()),
    ]);
    if let Some(way_out) = error.way_out() {
        page.styled(&[(BOLD, "  help: "), (PLAIN, &spell(way_out))]);
    }
    say(page);
}
