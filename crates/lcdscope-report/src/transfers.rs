//! The listing of `decode`, written as the capture is read.

use std::io::{self, Write};

use lcdscope_check::SizeWatcher;
use lcdscope_core::{Result, Time};
use lcdscope_hd44780::{Instruction, Listener, Module, Transfer};
use serde::Serialize;

/// The form of a listing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ListFormat {
    /// For people.
    Text,
    /// An object a line.
    JsonLines,
    /// With a line of headings.
    Csv,
}

/// Writes each transfer that it hears.
pub struct Lister<W> {
    out: W,
    format: ListFormat,
    /// If it is given, places are named on a display of the size that it has found so far.
    pub size: Option<SizeWatcher>,
    has_heading: bool,
    polls: Option<PollRun>,
    /// The first failure since the last flush.
    outcome: io::Result<()>,
}

/// In text, a run of equal status reads is one line and a count.
struct PollRun {
    byte: u8,
    unwritten: u64,
}

/// The keys of a JSON line and the columns of the CSV.
#[derive(Serialize)]
struct Row<'a> {
    at_ns: Time,
    rs: u8,
    rw: u8,
    byte: u8,
    instruction: Instruction,
    detail: &'a str,
    controller: u8,
    stray: bool,
}

impl<W: Write> Lister<W> {
    /// Writes nothing until the first transfer.
    pub fn new(out: W, format: ListFormat) -> Self {
        Self {
            out,
            format,
            size: None,
            has_heading: false,
            polls: None,
            outcome: Ok(()),
        }
    }

    /// Writes what is left.
    pub fn finish(mut self) -> Result<()> {
        self.end_polls()?;
        Ok(self.out.flush()?)
    }

    fn end_polls(&mut self) -> io::Result<()> {
        match self.polls.take() {
            Some(PollRun {
                unwritten: more @ 1..,
                ..
            }) => writeln!(self.out, "{:>15}        … and {more} more", ""),
            _ => Ok(()),
        }
    }

    fn write(&mut self, transfer: &Transfer, module: &Module) -> io::Result<()> {
        let byte = transfer.byte;
        let is_folded =
            self.format == ListFormat::Text && transfer.instruction == Instruction::ReadStatus;
        if let Some(run) = &mut self.polls
            && is_folded
            && run.byte == byte
        {
            run.unwritten += 1;
            return Ok(());
        }
        self.end_polls()?;
        self.polls = is_folded.then_some(PollRun { byte, unwritten: 0 });

        let glass = self.size.as_mut().map_or(module.glass, |size| {
            size.transfer(transfer);
            size.resized(module).glass
        });
        let row = Row {
            at_ns: transfer.rise,
            rs: transfer.rs.into(),
            rw: transfer.rw.into(),
            byte,
            instruction: transfer.instruction,
            detail: &transfer.detail(glass, module.rom),
            controller: transfer.controller + 1,
            stray: transfer.is_stray,
        };
        match self.format {
            ListFormat::Text => self.write_text(&row, transfer),
            ListFormat::Csv => self.write_csv(&row),
            ListFormat::JsonLines => {
                serde_json::to_writer(&mut self.out, &row)?;
                writeln!(self.out)
            }
        }
    }

    fn write_text(&mut self, row: &Row<'_>, transfer: &Transfer) -> io::Result<()> {
        let Row {
            at_ns,
            byte,
            detail,
            ..
        } = row;
        let id = row.instruction.id();
        let mut line = format!("{at_ns:>15}  0x{byte:02X}  {id:<17}  {detail}");
        if row.controller == 2 {
            line += " [E2]";
        }
        if row.stray {
            line += " [stray pulse]";
        } else if transfer.unknown != 0 {
            line += " [some bits unknown]";
        } else if transfer.doubt.is_some() {
            line += " [may be misread]";
        }
        writeln!(self.out, "{}", line.trim_end())
    }

    fn write_csv(&mut self, row: &Row<'_>) -> io::Result<()> {
        if !self.has_heading {
            self.has_heading = true;
            writeln!(
                self.out,
                "at_ns,rs,rw,byte,instruction,detail,controller,stray"
            )?;
        }
        let Row {
            rs,
            rw,
            byte,
            controller,
            stray,
            ..
        } = row;
        let at = row.at_ns.since_zero().ns();
        let id = row.instruction.id();
        // A character always stands between quotes of its own, so no detail can open as a formula.
        let detail = row.detail.replace('"', "\"\"");
        writeln!(
            self.out,
            "{at},{rs},{rw},{byte},{id},\"{detail}\",{controller},{stray}"
        )
    }
}

impl<W: Write> Listener for Lister<W> {
    fn transfer(&mut self, transfer: &Transfer, module: &Module) {
        if self.outcome.is_ok() {
            self.outcome = self.write(transfer, module);
        }
    }

    fn flush(&mut self) -> Result<()> {
        Ok(std::mem::replace(&mut self.outcome, Ok(()))?)
    }
}
