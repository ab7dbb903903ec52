//! Tells whether two paths name one file, however they are spelt and linked.

use std::fs;
use std::path::{Path, PathBuf};

/// Neither need exist yet. `-` is standard input.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let numbers = [one, other].map(file_number);
    match numbers {
        [Some(one), Some(other)] => one == other,
        _ => resolved(one) == resolved(other),
    }
}

#[cfg(unix)]
fn file_number(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;

    let is_standard_input = path == Path::new("-");
    let path = if is_standard_input {
        Path::new("/dev/stdin")
    } else {
        path
    };
    fs::metadata(path).ok().map(|it| (it.dev(), it.ino()))
}

#[cfg(not(unix))]
fn file_number(_: &Path) -> Option<(u64, u64)> {
    None
}

/// With every link followed, as far as the path exists.
pub fn resolved(path: &Path) -> PathBuf {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let through = |start: &Path| {
        let real = fs::canonicalize(start).ok()?;
        let rest = whole.strip_prefix(start).ok()?;
        Some(real.components().chain(rest.components()).collect())
    };
    whole.ancestors().find_map(through).unwrap_or(whole.clone())
}
