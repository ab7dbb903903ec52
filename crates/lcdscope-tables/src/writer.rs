//! Writes data frames, batch by batch, as CSV or Parquet.

use std::fs::File;
use std::path::Path;

use lcdscope_capture::output::PendingFile;
use lcdscope_capture::{Error, Result};
use polars::io::{csv, parquet};
use polars::prelude::*;

enum Batches {
    Csv(Box<csv::write::BatchedWriter<File>>),
    Parquet(Box<parquet::write::BatchedWriter<File>>),
}

pub(crate) struct TableWriter {
    file: PendingFile,
    is_parquet: bool,
    batches: Option<Batches>,
}

impl TableWriter {
    /// The extension chooses the format.
    pub fn create(path: &Path) -> Result<Self> {
        Ok(Self {
            file: PendingFile::create(path)?,
            is_parquet: path.extension().is_some_and(|end| end == "parquet"),
            batches: None,
        })
    }

    pub fn write(&mut self, frame: PolarsResult<DataFrame>) -> Result<()> {
        let file = self.file.file()?;
        let write = || {
            let frame = frame?;
            let batches = match &mut self.batches {
                Some(batches) => batches,
                none if self.is_parquet => {
                    let writer = ParquetWriter::new(file).with_compression(ParquetCompression::Snappy);
                    none.insert(Batches::Parquet(Box::new(writer.batched(frame.schema())?)))
                }
                none => none.insert(Batches::Csv(Box::new(CsvWriter::new(file).batched(frame.schema())?))),
            };
            match batches {
                Batches::Csv(writer) => writer.write_batch(&frame),
                Batches::Parquet(writer) => writer.write_batch(&frame),
            }
        };
        write().map_err(|error| self.file.blame(from_polars(error)))
    }

    pub fn finish(self) -> Result<PendingFile> {
        let outcome = match self.batches {
            Some(Batches::Csv(mut writer)) => writer.finish(),
            Some(Batches::Parquet(writer)) => writer.finish().map(drop),
            None => Ok(()),
        };
        outcome.map_err(|error| self.file.blame(from_polars(error)))?;
        Ok(self.file)
    }
}

pub(crate) fn write_whole(path: &Path, frame: PolarsResult<DataFrame>) -> Result<PendingFile> {
    let mut writer = TableWriter::create(path)?;
    writer.write(frame)?;
    writer.finish()
}

fn from_polars(error: PolarsError) -> Error {
    match error {
        PolarsError::IO { error, .. } => std::io::Error::new(error.kind(), error.to_string()).into(),
        other => Error::new(other.to_string()),
    }
}
