//! A lock on a folder. The system frees it when its holder ends, however that happens.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use lcdscope_core::{Error, Result};

/// A lock is held only while files are compared and renamed.
const PATIENCE: Duration = Duration::from_secs(60);
const RETRY_DELAY: Duration = Duration::from_millis(10);

/// Held until it is dropped.
pub(super) struct Lock {
    _file: File,
}

impl Lock {
    /// `None` if it is held already.
    pub fn try_take(folder: &Path) -> io::Result<Option<Self>> {
        let file = lockable(folder)?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Self { _file: file })),
            Err(TryLockError::WouldBlock) => Ok(None),
            // Some network disks have no locks. Runs that share one are not kept apart.
            Err(TryLockError::Error(error)) if error.kind() == io::ErrorKind::Unsupported => {
                Ok(Some(Self { _file: file }))
            }
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    pub fn wait_for(folder: &Path) -> Result<Self> {
        let started = Instant::now();
        while started.elapsed() < PATIENCE {
            let taken = Self::try_take(folder);
            match taken.map_err(|error| Error::from(error).while_writing(folder.display()))? {
                Some(lock) => return Ok(lock),
                None => thread::sleep(RETRY_DELAY),
            }
        }
        let error = Error::equipment("another program keeps this folder locked");
        Err(error
            .in_file(folder.display())
            .help("stop that program, or choose another folder"))
    }
}

#[cfg(unix)]
fn lockable(folder: &Path) -> io::Result<File> {
    File::open(folder)
}

/// Windows cannot lock a folder, so a temporary file stands for it.
#[cfg(not(unix))]
fn lockable(folder: &Path) -> io::Result<File> {
    let name = folder.canonicalize()?;
    let name = super::record::digest(name.as_os_str().as_encoded_bytes())?;
    let path = std::env::temp_dir().join(format!("lcdscope-{name}.lock"));
    File::options()
        .create(true)
        .append(true)
        .read(true)
        .open(path)
}
