//! A source file's path, as it is where lcdscope runs and not where the firmware was built.

use std::path::Path;

/// The longest tail of `recorded` that names a file under the working directory, or else its last
/// part.
pub(super) fn as_found_here(recorded: &str) -> String {
    let parts = parts(recorded);
    let mut tails = (0..parts.len()).map(|skipped| parts[skipped..].join("/"));
    let found = tails.find(|tail| Path::new(tail).is_file());
    found.unwrap_or_else(|| parts.last().copied().unwrap_or_default().to_owned())
}

/// With no root, drive, `.` or `..`.
fn parts(path: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop(),
            drive if drive.ends_with(':') => parts.clear(),
            name => parts.push(name),
        }
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_from_another_machine_is_found_by_its_tail() {
        let recorded = r"C:\lab\Debug/../src/./source\path.rs";
        assert_eq!(as_found_here(recorded), "src/source/path.rs");
        assert_eq!(as_found_here("/elsewhere/../../lcd.c"), "lcd.c");
    }
}
