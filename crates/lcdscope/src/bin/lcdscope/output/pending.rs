//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use lcdscope_core::{Error, Result};
use tempfile::TempPath;

/// Written beside its destination and renamed over it by [`Self::commit`]. Dropped, it leaves
/// nothing.
pub struct PendingFile {
    /// Held closed, so that the pages of a large class do not use up the process's open files.
    temporary: TempPath,
    destination: PathBuf,
}

impl PendingFile {
    pub fn create(destination: &Path) -> Result<Self> {
        // Through a link, the file that it points to is replaced, not the link.
        let resolved = fs::canonicalize(destination).unwrap_or_else(|_| destination.to_owned());
        if resolved.exists() && !resolved.is_file() {
            return Err(cannot_write(
                destination,
                Error::invalid("it is not a plain file"),
            ));
        }
        let folder = resolved
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
        // `File::create_new` gives the usual permissions, where tempfile's own would be private.
        let temporary = tempfile::Builder::new()
            .prefix(".lcdscope-")
            .make_in(folder, |path| File::create_new(path))
            .map_err(|error| cannot_write(destination, error))?;
        Ok(Self {
            temporary: temporary.into_temp_path(),
            destination: resolved,
        })
    }

    /// Fails now if `destination` could not be written later.
    pub fn require_writable(destination: &Path) -> Result<()> {
        Self::create(destination).map(drop)
    }

    pub fn with_contents(destination: &Path, contents: &[u8]) -> Result<Self> {
        Self::written_by(destination, |out| Ok(out.write_all(contents)?))
    }

    /// With what `write` writes, which may be more than memory should hold.
    pub fn written_by(
        destination: &Path,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<Self> {
        let pending = Self::create(destination)?;
        let mut out = BufWriter::new(pending.file()?);
        let outcome = write(&mut out).and_then(|()| Ok(out.flush()?));
        outcome.map_err(|error| cannot_write(destination, error))?;
        Ok(pending)
    }

    /// A handle to write through, from the start of the file.
    pub fn file(&self) -> Result<File> {
        let file = File::options().write(true).open(&self.temporary);
        file.map_err(|error| cannot_write(&self.destination, error))
    }

    /// What has been written so far.
    pub fn contents(&self) -> Result<File> {
        File::open(&self.temporary).map_err(|error| cannot_write(&self.destination, error))
    }

    /// Only if nothing is there.
    pub fn commit_new(self) -> Result<()> {
        let outcome = self.temporary.persist_noclobber(&self.destination);
        outcome.map_err(|error| cannot_write(&self.destination, error.error))
    }

    pub fn commit(self) -> Result<()> {
        self.temporary
            .persist(&self.destination)
            .map_err(|error| cannot_write(&self.destination, error.error))
    }
}

fn cannot_write(path: &Path, error: impl Into<Error>) -> Error {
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
