//! The class's rows, kept on the disk so that a large class takes no more memory than a small one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use lcdscope_core::{Error, Result};

use super::row::Row;

/// A row for each student, by their place in the class.
pub struct Rows(Mutex<Store>);

struct Store {
    file: File,
    /// Where each row starts in the file, and its length.
    places: Vec<(u64, usize)>,
}

impl Rows {
    /// With room for `count` rows, each of which is to be [set](Self::set) before any is read.
    pub fn new(count: usize) -> Result<Self> {
        Ok(Self(Mutex::new(Store {
            file: tempfile::tempfile().map_err(failed)?,
            places: vec![(0, 0); count],
        })))
    }

    fn store(&self) -> MutexGuard<'_, Store> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Puts a row in, or replaces it.
    pub fn set(&self, index: usize, row: &Row) -> Result<()> {
        let bytes = serde_json::to_vec(row).map_err(failed)?;
        let mut store = self.store();
        let start = store.file.seek(SeekFrom::End(0)).map_err(failed)?;
        store.file.write_all(&bytes).map_err(failed)?;
        store.places[index] = (start, bytes.len());
        Ok(())
    }

    /// A copy of one row.
    pub fn get(&self, index: usize) -> Result<Row> {
        let mut store = self.store();
        let (start, length) = store.places[index];
        let mut bytes = vec![0; length];
        store.file.seek(SeekFrom::Start(start)).map_err(failed)?;
        store.file.read_exact(&mut bytes).map_err(failed)?;
        serde_json::from_slice(&bytes).map_err(failed)
    }

    /// Each in turn.
    pub fn each(&self) -> impl Iterator<Item = Result<Row>> {
        let count = self.store().places.len();
        (0..count).map(|index| self.get(index))
    }

    /// Asks for a person to look at a row.
    pub(crate) fn flag(&self, index: usize, flag: String) -> Result<()> {
        let mut row = self.get(index)?;
        row.flags.push(flag);
        self.set(index, &row)
    }
}

fn failed(error: impl Into<io::Error>) -> Error {
    Error::from(error.into()).while_writing(std::env::temp_dir().display())
}
