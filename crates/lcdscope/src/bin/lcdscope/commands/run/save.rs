//! Where a run keeps its capture. Only a capture that lcdscope saved may be replaced there.

use std::fs;
use std::path::{Path, PathBuf};

use lcdscope_capture::record::is_saved_capture;
use lcdscope_core::{Error, Result};

use crate::console;
use crate::output::{PendingFile, is_same_file, require_unprotected};

/// Refuses a place that holds anything else, or that is one of the `others` that the run uses.
pub fn require_free(path: &Path, others: &[Option<&PathBuf>]) -> Result<()> {
    let is_vacant = match fs::metadata(path) {
        Ok(file) => file.is_file() && file.len() == 0,
        Err(_) => !path.is_symlink(),
    };
    let cause = if others.iter().flatten().any(|it| is_same_file(path, it)) {
        "this run also uses it, and the capture would replace it"
    } else if !is_vacant && !is_saved_capture(path) {
        "lcdscope did not save it, and the capture would replace it"
    } else {
        return require_unprotected(path);
    };
    let way_out = "move it, or name another file with --save";
    Err(Error::invalid(cause).in_file(path.display()).help(way_out))
}

pub fn keep(capture: PendingFile, path: &Path) -> Result<()> {
    // A run may have been long, and a file may have been put there meanwhile.
    require_free(path, &[])?;
    let over = if is_saved_capture(path) {
        ", in the place of an earlier one"
    } else {
        ""
    };
    capture.commit()?;
    console::note(format!("the capture is in {}{over}", path.display()));
    Ok(())
}
