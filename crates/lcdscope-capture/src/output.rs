//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Error, Result};

/// Written beside its destination and renamed over it by [`Self::commit`]. Dropped, it leaves nothing.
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
            return Err(cannot_write(destination, Error::new("it is not a plain file")));
        }
        let folder = resolved.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder).map_err(|error| cannot_write(folder, error))?;
        // `File::create_new` gives the usual permissions, where tempfile's own would be private.
        let temporary = tempfile::Builder::new().prefix(".lcdscope-").make_in(folder, |path| File::create_new(path));
        Ok(Self {
            temporary: temporary.map_err(|error| cannot_write(destination, error))?.into_temp_path(),
            destination: resolved,
        })
    }

    pub fn with_contents(destination: &Path, contents: &[u8]) -> Result<Self> {
        let pending = Self::create(destination)?;
        pending.file()?.write_all(contents).map_err(|error| cannot_write(destination, error))?;
        Ok(pending)
    }

    /// A handle to write through, from the start of the file.
    pub fn file(&self) -> Result<File> {
        File::options().write(true).open(&self.temporary).map_err(|error| self.blame(error))
    }

    pub fn blame(&self, error: impl Into<Error>) -> Error {
        cannot_write(&self.destination, error)
    }

    pub fn commit(self) -> Result<()> {
        self.temporary.persist(&self.destination).map_err(|error| cannot_write(&self.destination, error.error))
    }
}

fn cannot_write(path: &Path, error: impl Into<Error>) -> Error {
    let error = error.into();
    let help = error.way_out().unwrap_or("choose another path").to_owned();
    Error::new(format!("cannot write: {}", error.message())).in_file(path.display()).help(help)
}

pub fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    PendingFile::with_contents(path, contents)?.commit()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_abandoned_file_leaves_the_old_one_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report.txt");
        write_file(&path, b"old").unwrap();
        drop(PendingFile::with_contents(&path, b"new").unwrap());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
