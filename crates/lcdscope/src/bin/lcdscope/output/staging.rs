//! A hidden folder in which a run writes its files, beside the place where they are to go.
//!
//! Its run keeps it locked, and removes it at the end. One that nobody has locked was left by a run
//! that was killed, and the next run sweeps it away.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use lcdscope_core::{Error, Result};
use tempfile::{TempDir, TempPath};

use super::lock::Lock;

const PREFIX: &str = ".lcdscope-pending-";

pub(super) struct Staging {
    /// Declared first, so that it is gone before its lock is freed.
    folder: TempDir,
    _lock: Lock,
    files_made: AtomicU64,
}

impl Staging {
    /// Makes `parent` too, if need be.
    pub fn within(parent: &Path) -> Result<Self> {
        let cannot_write = |error| Error::from(error).while_writing(parent.display());
        fs::create_dir_all(parent).map_err(cannot_write)?;
        // Without this, another run could sweep the new folder before it is locked.
        let _turn = Lock::wait_for(parent)?;
        sweep(parent).map_err(cannot_write)?;
        let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent);
        let folder = folder.map_err(cannot_write)?;
        Ok(Self {
            _lock: Lock::wait_for(folder.path())?,
            folder,
            files_made: AtomicU64::new(0),
        })
    }

    /// It is held closed, so that the pages of a large class do not use up the open files.
    pub fn new_file(&self) -> io::Result<TempPath> {
        let number = self.files_made.fetch_add(1, Ordering::Relaxed);
        let path = self.folder.path().join(number.to_string());
        File::create_new(&path)?;
        TempPath::try_from_path(path)
    }
}

fn sweep(parent: &Path) -> io::Result<()> {
    for entry in fs::read_dir(parent)? {
        let entry = entry?;
        let is_staging = entry.file_name().to_string_lossy().starts_with(PREFIX);
        if is_staging && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            // It may be another user's, or its own run may be removing it just now.
            remove_if_abandoned(entry.path()).ok();
        }
    }
    Ok(())
}

fn remove_if_abandoned(staging: PathBuf) -> io::Result<()> {
    match Lock::try_take(&staging)? {
        Some(_lock) => fs::remove_dir_all(staging),
        None => Ok(()),
    }
}
