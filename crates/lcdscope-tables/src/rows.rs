//! A row for every strobe and a row for every transfer.

use lcdscope_core::{Interval, Result};
use lcdscope_hd44780::{BusInterval, Hold, Listener, Module, Strobe, Transfer};
use polars::prelude::Column;

use crate::column::column;
use crate::writer::{Destination, TableWriter};

const BATCH_ROWS: usize = 8 << 10;

/// In the order of their columns, which scripts may rely on.
const INTERVALS: [BusInterval; BusInterval::COUNT] = {
    use BusInterval::*;
    [Tsu1, Tw, TwLow, Tc, Th1, Tsu2, Th2, Td, Tdh]
};

/// Writes the tables of strobes and of transfers as it hears them.
pub struct Tables {
    strobes: Vec<StrobeRow>,
    transfers: Vec<Transfer>,
    strobe_writer: TableWriter,
    transfer_writer: TableWriter,
}

struct StrobeRow {
    strobe: Strobe,
    /// By [`BusInterval`]: those that ended before the next strobe did.
    holds: [Option<Interval>; BusInterval::COUNT],
}

impl StrobeRow {
    fn nanoseconds(&self, kind: BusInterval) -> Option<f64> {
        if self.strobe.stray.is_some() {
            return None;
        }
        let interval = self.strobe.interval(kind).or(self.holds[kind as usize])?;
        Some(interval.length().ns())
    }
}

impl Tables {
    /// Before the capture's first strobe.
    pub fn new(strobes: Destination, transfers: Destination) -> Self {
        Self {
            strobes: Vec::new(),
            transfers: Vec::new(),
            strobe_writer: TableWriter::new(strobes),
            transfer_writer: TableWriter::new(transfers),
        }
    }

    /// Writes what is left, and closes both files.
    pub fn finish(mut self) -> Result<()> {
        self.write(self.strobes.len())?;
        self.strobe_writer.finish()?;
        self.transfer_writer.finish()
    }

    /// Writes so many strobes, and every transfer.
    fn write(&mut self, strobes: usize) -> Result<()> {
        self.strobe_writer
            .write(strobe_columns(&self.strobes[..strobes]))?;
        self.transfer_writer
            .write(transfer_columns(&self.transfers))?;
        self.strobes.drain(..strobes);
        self.transfers.clear();
        Ok(())
    }
}

impl Listener for Tables {
    fn strobe(&mut self, strobe: &Strobe) {
        self.strobes.push(StrobeRow {
            strobe: *strobe,
            holds: Default::default(),
        });
    }

    fn transfer(&mut self, transfer: &Transfer, _: &Module) {
        self.transfers.push(*transfer);
    }

    fn hold(&mut self, hold: &Hold<'_>) {
        if let Some(row) = self.strobes.last_mut()
            && row.strobe.number == hold.strobe.number
        {
            row.holds[hold.kind as usize] = Some(hold.interval);
        }
    }

    fn flush(&mut self) -> Result<()> {
        if self.strobes.len() > BATCH_ROWS {
            // The last strobe stays, since its holds are still to come.
            self.write(self.strobes.len() - 1)?;
        }
        Ok(())
    }
}

fn strobe_columns(rows: &[StrobeRow]) -> Vec<Column> {
    let mut columns = vec![
        column("strobe", rows, |row| row.strobe.number),
        column("rise_ns", rows, |row| row.strobe.rise.since_zero().ns()),
        column("controller", rows, |row| {
            u32::from(row.strobe.controller) + 1
        }),
        column("rs", rows, |row| u32::from(row.strobe.rs)),
        column("rw", rows, |row| u32::from(row.strobe.rw)),
        column("data", rows, |row| u32::from(row.strobe.data)),
        column("stray", rows, |row| row.strobe.stray.is_some()),
    ];
    for kind in INTERVALS {
        let name = format!("{}_ns", kind.key().replace('-', "_"));
        columns.push(column(&name, rows, |row| row.nanoseconds(kind)));
    }
    columns
}

fn transfer_columns(rows: &[Transfer]) -> Vec<Column> {
    let address = |row: &Transfer| row.cursor.is_known.then_some(u32::from(row.cursor.address));
    let since_instruction = |row: &Transfer| Some((row.rise - row.executing?.since).ns());
    vec![
        column("at_ns", rows, |row| row.rise.since_zero().ns()),
        column("controller", rows, |row| u32::from(row.controller) + 1),
        column("rs", rows, |row| u32::from(row.rs)),
        column("rw", rows, |row| u32::from(row.rw)),
        column("byte", rows, |row| u32::from(row.byte)),
        column("instruction", rows, |row| row.instruction.id()),
        column("address", rows, address),
        column("since_instruction_ns", rows, since_instruction),
    ]
}
