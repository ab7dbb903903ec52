//! The listing of `decode`, written as the capture is read.

use std::io::{self, Write};

use lcdscope_capture::{Result, Time};
use lcdscope_hd44780::{Instruction, Listener, Module, Transfer};
use serde::Serialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ListFormat {
    Text,
    JsonLines,
    Csv,
}

pub struct Lister<W> {
    out: W,
    format: ListFormat,
    has_heading: bool,
    /// In text, a run of equal status reads is one line: the last of them, and how many repeats are unwritten.
    polls: Option<(u8, u64)>,
    outcome: io::Result<()>,
}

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
    pub fn new(out: W, format: ListFormat) -> Self {
        Self { out, format, has_heading: false, polls: None, outcome: Ok(()) }
    }

    pub fn finish(mut self) -> Result<()> {
        self.end_polls()?;
        Ok(self.out.flush()?)
    }

    fn end_polls(&mut self) -> io::Result<()> {
        match self.polls.take() {
            Some((_, repeats @ 1..)) => writeln!(self.out, "{:>15}        … and {repeats} more", ""),
            _ => Ok(()),
        }
    }

    fn write(&mut self, transfer: &Transfer, module: &Module) -> io::Result<()> {
        let Transfer { rise, byte, instruction, is_stray: stray, .. } = *transfer;
        let is_poll = self.format == ListFormat::Text && instruction == Instruction::ReadStatus;
        if let Some((_, repeats)) = self.polls.as_mut().filter(|(last, _)| is_poll && *last == byte) {
            *repeats += 1;
            return Ok(());
        }
        self.end_polls()?;
        self.polls = is_poll.then_some((byte, 0));

        let (rs, rw, controller, id) =
            (u8::from(transfer.rs), u8::from(transfer.rw), transfer.controller + 1, instruction.id());
        let detail = &transfer.detail(module.glass, module.rom);
        match self.format {
            ListFormat::Text => {
                let second = if controller == 2 { " [E2]" } else { "" };
                let remark = if stray {
                    " [stray pulse]"
                } else if transfer.unknown != 0 {
                    " [some bits unknown]"
                } else {
                    ""
                };
                writeln!(
                    self.out,
                    "{}",
                    format!("{rise:>15}  0x{byte:02X}  {id:<17}  {detail}{second}{remark}").trim_end()
                )
            }
            ListFormat::JsonLines => {
                serde_json::to_writer(
                    &mut self.out,
                    &Row { at_ns: rise, rs, rw, byte, instruction, detail, controller, stray },
                )?;
                writeln!(self.out)
            }
            ListFormat::Csv => {
                if !std::mem::replace(&mut self.has_heading, true) {
                    writeln!(self.out, "at_ns,rs,rw,byte,instruction,detail,controller,stray")?;
                }
                // A character always stands between quotes of its own, so no detail can open as a formula.
                writeln!(
                    self.out,
                    "{},{rs},{rw},{byte},{id},\"{}\",{controller},{stray}",
                    rise.since_zero().ns(),
                    detail.replace('"', "\"\"")
                )
            }
        }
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
