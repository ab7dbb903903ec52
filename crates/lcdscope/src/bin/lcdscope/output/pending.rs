//! A single file that appears whole or not at all. Whether it may replace what is there is for its
//! caller to say.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use lcdscope_core::{Error, Result};
use tempfile::TempPath;

use super::identity::resolved;
use super::staging::Staging;

/// Dropped before it is committed, it leaves nothing.
pub struct PendingFile {
    temporary: TempPath,
    /// As the user gave it.
    destination: PathBuf,
    /// Through a link, the file that it points to is replaced, and not the link.
    resolved: PathBuf,
    _staging: Staging,
}

impl PendingFile {
    pub fn create(destination: &Path) -> Result<Self> {
        let resolved = resolved(destination);
        if resolved.exists() && !resolved.is_file() {
            let error = Error::invalid("it is not a plain file");
            return Err(cannot_write(destination, error));
        }
        let staging = Staging::within(resolved.parent().unwrap_or(&resolved))?;
        let temporary = staging.new_file();
        Ok(Self {
            temporary: temporary.map_err(|error| cannot_write(destination, error))?,
            destination: destination.to_owned(),
            resolved,
            _staging: staging,
        })
    }

    pub fn with_contents(destination: &Path, contents: &[u8]) -> Result<Self> {
        let pending = Self::create(destination)?;
        let written = pending.file()?.write_all(contents);
        written.map_err(|error| cannot_write(destination, error))?;
        Ok(pending)
    }

    /// A handle to write through, from the start of the file.
    pub fn file(&self) -> Result<File> {
        let file = File::options().write(true).open(&self.temporary);
        file.map_err(|error| cannot_write(&self.destination, error))
    }

    /// Only if nothing is there.
    pub fn commit_new(self) -> Result<()> {
        let outcome = self.temporary.persist_noclobber(&self.resolved);
        outcome.map_err(|error| cannot_write(&self.destination, error.error))
    }

    pub fn commit(self) -> Result<()> {
        inherit_permissions(&self.temporary, &self.resolved);
        let outcome = self.temporary.persist(&self.resolved);
        outcome.map_err(|error| cannot_write(&self.destination, error.error))
    }
}

/// Refuses a file that is write-protected. Renaming another over it would work all the same.
pub fn require_unprotected(path: &Path) -> Result<()> {
    if fs::metadata(path).is_ok_and(|file| file.permissions().readonly()) {
        let error = Error::invalid("it is write-protected, and was left alone");
        return Err(error
            .in_file(path.display())
            .help("make it writable, or name another file"));
    }
    Ok(())
}

/// Whoever could not read the `older` file, if there is one, cannot read the `new` one.
pub(super) fn inherit_permissions(new: &Path, older: &Path) {
    if let Ok(older) = fs::metadata(older) {
        // Some file systems have no permissions to set.
        fs::set_permissions(new, older.permissions()).ok();
    }
}

pub(super) fn cannot_write(path: &Path, error: impl Into<Error>) -> Error {
    error.into().while_writing(path.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_file_leaves_the_old_one_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report.txt");
        PendingFile::with_contents(&path, b"old")
            .unwrap()
            .commit()
            .unwrap();
        drop(PendingFile::with_contents(&path, b"new").unwrap());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
