//! The files that `{sources}` stands for.

use std::fs;
use std::path::{Path, PathBuf};

use lcdscope_core::source_code::is_compiled;
use lcdscope_core::{Error, Result};

const MOST_SOURCES: usize = 1_000;

/// In order. Each starts with `./`, so that no name can pass for an option.
pub fn under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut sources = Vec::new();
    let mut unread = vec![PathBuf::from(".")];
    while let Some(inner) = unread.pop() {
        for entry in fs::read_dir(folder.join(&inner))? {
            let entry = entry?;
            let name = entry.file_name();
            if name.to_string_lossy().starts_with('.') {
                continue;
            }
            if entry.file_type()?.is_dir() {
                unread.push(inner.join(name));
            } else if is_compiled(&name.to_string_lossy()) {
                sources.push(inner.join(name));
            }
        }
        if sources.len() > MOST_SOURCES {
            let error = Error::over_limit("the number of source files", MOST_SOURCES);
            return Err(error.help("keep only the project's own"));
        }
    }
    if sources.is_empty() {
        let error = Error::missing("there is no source file to build");
        return Err(error.help("add the .c, .cpp, .S or .ino files"));
    }
    sources.sort();
    Ok(sources)
}
