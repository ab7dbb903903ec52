//! Writes columns, batch by batch, as CSV or Parquet.

use std::fs::File;
use std::path::PathBuf;

use lcdscope_core::{Error, Result};
use polars::io::{csv, parquet};
use polars::prelude::*;

/// Where a table goes.
pub struct Destination {
    /// Empty, and open for writing.
    pub file: File,
    /// What errors call it. Its extension chooses between CSV and Parquet.
    pub path: PathBuf,
}

enum Batches {
    Csv(Box<csv::write::BatchedWriter<File>>),
    Parquet(Box<parquet::write::BatchedWriter<File>>),
}

impl Batches {
    fn start(destination: &Destination, schema: &Schema) -> PolarsResult<Self> {
        let file = destination.file.try_clone()?;
        if destination
            .path
            .extension()
            .is_some_and(|extension| extension == "parquet")
        {
            let writer = ParquetWriter::new(file).with_compression(ParquetCompression::Snappy);
            return Ok(Self::Parquet(Box::new(writer.batched(schema)?)));
        }
        Ok(Self::Csv(Box::new(CsvWriter::new(file).batched(schema)?)))
    }
}

pub(crate) struct TableWriter {
    destination: Destination,
    /// `None` until the first batch gives the columns' types.
    batches: Option<Batches>,
}

impl TableWriter {
    pub fn new(destination: Destination) -> Self {
        Self {
            destination,
            batches: None,
        }
    }

    pub fn write(&mut self, columns: Vec<Column>) -> Result<()> {
        self.write_batch(columns).map_err(|error| self.blame(error))
    }

    fn write_batch(&mut self, columns: Vec<Column>) -> PolarsResult<()> {
        let height = columns.first().map_or(0, Column::len);
        let frame = DataFrame::new(height, columns)?;
        let batches = match &mut self.batches {
            Some(batches) => batches,
            none => none.insert(Batches::start(&self.destination, frame.schema())?),
        };
        match batches {
            Batches::Csv(writer) => writer.write_batch(&frame),
            Batches::Parquet(writer) => writer.write_batch(&frame),
        }
    }

    pub fn finish(mut self) -> Result<()> {
        let outcome = match &mut self.batches {
            Some(Batches::Csv(writer)) => writer.finish(),
            Some(Batches::Parquet(writer)) => writer.finish().map(drop),
            None => Ok(()),
        };
        outcome.map_err(|error| self.blame(error))
    }

    fn blame(&self, error: PolarsError) -> Error {
        let error = match error {
            PolarsError::IO { error, .. } => {
                std::io::Error::new(error.kind(), error.to_string()).into()
            }
            other => Error::internal(other.to_string()),
        };
        error.while_writing(self.destination.path.display())
    }
}

pub(crate) fn write_whole(destination: Destination, columns: Vec<Column>) -> Result<()> {
    let mut writer = TableWriter::new(destination);
    writer.write(columns)?;
    writer.finish()
}
