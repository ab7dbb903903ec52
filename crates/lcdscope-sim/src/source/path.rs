//! A source file's path, as it is where lcdscope runs and not where the firmware was built.

/// The longest tail of `recorded` that names a file under the working directory, or else its last
/// part.
pub(super) fn as_found_here(recorded: &str, is_file: impl Fn(&str) -> bool) -> String {
    let parts = parts(recorded);
    let mut tails = (0..parts.len()).map(|skipped| parts[skipped..].join("/"));
    let found = tails.find(|tail| is_file(tail));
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
        let is_file = |path: &str| path == "src/source/path.rs";
        let recorded = r"C:\lab\Debug/../src/./source\path.rs";
        assert_eq!(as_found_here(recorded, is_file), "src/source/path.rs");
        assert_eq!(as_found_here("/elsewhere/../../lcd.c", is_file), "lcd.c");
    }
}
