//! A row for every strobe and a row for every transfer.

use std::path::Path;

use lcdscope_capture::output::PendingFile;
use lcdscope_capture::{Result, Span, Time};
use lcdscope_hd44780::{Listener, Module, PinChange, Pins, Strobe, Transfer};
use polars::prelude::*;

use crate::writer::TableWriter;

const BATCH_ROWS: usize = 8 << 10;

pub struct Tables {
    strobes: Vec<StrobeRow>,
    transfers: Vec<Transfer>,
    strobe_writer: TableWriter,
    transfer_writer: TableWriter,
}

/// A strobe, and the first change of its control and data lines before the next strobe ends.
struct StrobeRow {
    strobe: Strobe,
    control_moved: Option<Time>,
    data_moved: Option<Time>,
}

impl Tables {
    /// `strobes` and `transfers` in `folder`, with the extension `csv` or `parquet`.
    pub fn create(folder: &Path, extension: &str) -> Result<Self> {
        let writer = |name: &str| TableWriter::create(&folder.join(format!("{name}.{extension}")));
        Ok(Self {
            strobes: Vec::new(),
            transfers: Vec::new(),
            strobe_writer: writer("strobes")?,
            transfer_writer: writer("transfers")?,
        })
    }

    pub fn finish(mut self) -> Result<[PendingFile; 2]> {
        self.write(self.strobes.len())?;
        Ok([self.strobe_writer.finish()?, self.transfer_writer.finish()?])
    }

    fn write(&mut self, strobes: usize) -> Result<()> {
        self.strobe_writer.write(strobe_frame(&self.strobes[..strobes]))?;
        self.transfer_writer.write(transfer_frame(&self.transfers))?;
        self.strobes.drain(..strobes);
        self.transfers.clear();
        Ok(())
    }
}

impl Listener for Tables {
    fn strobe(&mut self, strobe: &Strobe) {
        self.strobes.push(StrobeRow { strobe: *strobe, control_moved: None, data_moved: None });
    }

    fn transfer(&mut self, transfer: &Transfer, _: &Module) {
        self.transfers.push(*transfer);
    }

    fn change(&mut self, change: &PinChange, moved: Pins) {
        if let Some(row) = self.strobes.last_mut() {
            row.control_moved = row.control_moved.or(moved.meets(Pins::CONTROL).then_some(change.at));
            row.data_moved = row.data_moved.or(moved.meets(row.strobe.data_lines()).then_some(change.at));
        }
    }

    fn flush(&mut self) -> Result<()> {
        // The last strobe stays, since its hold times are still to come.
        if self.strobes.len() > BATCH_ROWS { self.write(self.strobes.len() - 1) } else { Ok(()) }
    }
}

fn column<R, T>(rows: &[R], value: impl Fn(&R) -> T) -> Vec<T> {
    rows.iter().map(value).collect()
}

fn strobe_frame(rows: &[StrobeRow]) -> PolarsResult<DataFrame> {
    let interval = |value: fn(&Strobe, &StrobeRow) -> Option<Span>| {
        column(rows, |row| value(&row.strobe, row).filter(|_| row.strobe.stray.is_none()).map(Span::ns))
    };
    df! {
        "strobe" => column(rows, |row| row.strobe.number),
        "rise_ns" => column(rows, |row| row.strobe.rise.since_zero().ns()),
        "controller" => column(rows, |row| u32::from(row.strobe.controller) + 1),
        "rs" => column(rows, |row| u32::from(row.strobe.rs)),
        "rw" => column(rows, |row| u32::from(row.strobe.rw)),
        "data" => column(rows, |row| u32::from(row.strobe.data)),
        "stray" => column(rows, |row| row.strobe.stray.is_some()),
        "tsu1_ns" => interval(|strobe, _| Some(strobe.rise - strobe.control_set?)),
        "tw_ns" => interval(|strobe, _| Some(strobe.fall - strobe.rise)),
        "tw_low_ns" => interval(|strobe, _| Some(strobe.rise - strobe.previous?.1)),
        "tc_ns" => interval(|strobe, _| Some(strobe.rise - strobe.previous?.0)),
        "th1_ns" => interval(|strobe, row| Some(row.control_moved? - strobe.fall)),
        "tsu2_ns" => interval(|strobe, _| Some(strobe.fall - strobe.data_set.filter(|_| !strobe.rw)?)),
        "th2_ns" => interval(|strobe, row| Some(row.data_moved.filter(|_| !strobe.rw)? - strobe.fall)),
        "td_ns" => interval(|strobe, _| Some(strobe.output_ready? - strobe.rise)),
        "tdh_ns" => interval(|strobe, row| Some(row.data_moved.filter(|_| strobe.rw)? - strobe.fall)),
    }
}

fn transfer_frame(rows: &[Transfer]) -> PolarsResult<DataFrame> {
    df! {
        "at_ns" => column(rows, |row| row.rise.since_zero().ns()),
        "controller" => column(rows, |row| u32::from(row.controller) + 1),
        "rs" => column(rows, |row| u32::from(row.rs)),
        "rw" => column(rows, |row| u32::from(row.rw)),
        "byte" => column(rows, |row| u32::from(row.byte)),
        "instruction" => column(rows, |row| row.instruction.id()),
        "address" => column(rows, |row| row.cursor.is_known.then_some(u32::from(row.cursor.address))),
        "since_instruction_ns" => column(rows, |row| Some((row.rise - row.executing?.since).ns())),
    }
}
