//! Temporary folders for students' work.

use lcdscope_core::{Error, Result};
use tempfile::TempDir;

/// One that the machine's other users cannot look into.
pub fn private_folder() -> Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    builder.prefix("lcdscope-");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let made = builder.tempdir();
    made.map_err(|error| Error::from(error).while_writing(std::env::temp_dir().display()))
}
