//! The files of a folder of source code, and how Windows would find one of them.

use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use lcdscope_core::{Error, Result};

/// Those that the `exclude` of a `[build]` table names.
pub struct Exclusions(Vec<Pattern>);

impl Exclusions {
    pub fn new(patterns: &[String]) -> Result<Self> {
        let parse = |text: &String| {
            let plain = text.replace('\\', "/");
            Pattern::new(plain.trim_start_matches("./").trim_end_matches('/')).map_err(|error| {
                Error::invalid(format!("`{text}` cannot be excluded: {}", error.msg))
                    .help("write a name or a path, with * for any letters")
            })
        };
        patterns.iter().map(parse).collect::<Result<_>>().map(Self)
    }

    /// A pattern may match the end of the path of the file, or of any folder that it is in.
    pub fn cover(&self, file: &Path) -> bool {
        let options = MatchOptions {
            case_sensitive: false,
            require_literal_separator: true,
            ..MatchOptions::new()
        };
        let parts: Vec<_> = file.iter().map(|part| part.to_string_lossy()).collect();
        let mut stretches = (1..=parts.len()).flat_map(|length| parts.windows(length));
        !self.0.is_empty()
            && stretches
                .any(|it| (self.0.iter()).any(|own| own.matches_with(&it.join("/"), options)))
    }
}

/// Each by its path from `folder`, in order. Hidden ones are left out.
pub fn under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut unread = vec![PathBuf::new()];
    while let Some(inner) = unread.pop() {
        for entry in fs::read_dir(folder.join(&inner))? {
            let entry = entry?;
            let path = inner.join(entry.file_name());
            match entry.file_type()?.is_dir() {
                _ if entry.file_name().to_string_lossy().starts_with('.') => {}
                true => unread.push(path),
                false => files.push(path),
            }
        }
    }
    files.sort();
    Ok(files)
}

/// The file that `written` names on Windows, if it stands in `start`, a folder under `root`. It is
/// given by its path from `root`, and is never outside that.
pub fn find_as_windows(root: &Path, start: &Path, written: &str) -> Option<PathBuf> {
    let mut path = start.to_owned();
    for part in written.split(['/', '\\']) {
        match part {
            "" if path == start => return None,
            "" | "." => {}
            ".." => path.pop().then_some(())?,
            _ if root.join(&path).join(part).exists() && !part.contains(':') => path.push(part),
            _ => {
                let names = fs::read_dir(root.join(&path)).ok()?.flatten();
                let names = names.map(|entry| entry.file_name());
                path.push(names.filter(|name| name.eq_ignore_ascii_case(part)).min()?);
            }
        }
    }
    root.join(&path).is_file().then_some(path)
}
