//! A source file's path, as it is where lcdscope runs and not where the firmware was built.

/// Folders that hold a toolchain, a board's core or the libraries that a package manager fetched.
const TOOL_FOLDERS: [&str; 9] = [
    "/cores/",
    "/.pio/",
    "/.platformio/",
    "/.arduino15/",
    "/Arduino15/",
    "/.cargo/",
    "/rustc/",
    "/avr/include/",
    "/usr/share/",
];
/// Where the Arduino IDE keeps libraries. Their authors work there too.
const LIBRARY_FOLDER: &str = "/libraries/";

/// Whose a source file is, from the least likely to be the user's own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    Toolchain,
    Library,
    /// It is neither, and is not found here.
    Elsewhere,
    /// It is under the working directory.
    Project,
}

/// The file's path from the working directory if it is there, or else its last part; and whose it
/// is. A path that is not found as it stands is looked for from each folder above `firmware`.
pub(crate) fn find(
    recorded: &str,
    firmware: &str,
    is_file: impl Fn(&str) -> bool,
) -> (String, Origin) {
    let own = parts(recorded);
    let whole = format!("/{}", own.join("/"));
    let name = own.last().copied().unwrap_or_default().to_owned();
    if TOOL_FOLDERS.iter().any(|folder| whole.contains(folder)) {
        return (name, Origin::Toolchain);
    }
    let tails = |path: &[&str]| {
        (0..path.len())
            .map(|skipped| path[skipped..].join("/"))
            .collect::<Vec<_>>()
    };
    let mut candidates = tails(&own);
    let firmware = parts(firmware);
    for depth in (1..firmware.len()).rev() {
        for folder in tails(&firmware[..depth]) {
            candidates.extend(tails(&own).iter().map(|tail| format!("{folder}/{tail}")));
        }
    }
    match candidates.into_iter().find(|path| is_file(path)) {
        Some(path) => (path, Origin::Project),
        None if whole.contains(LIBRARY_FOLDER) => (name, Origin::Library),
        None => (name, Origin::Elsewhere),
    }
}

/// Beyond this many, a path is a damaged file's, and only its end is kept.
const MOST_PARTS: usize = 24;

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
    parts.split_off(parts.len().saturating_sub(MOST_PARTS))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn as_found_here(recorded: &str, is_file: impl Fn(&str) -> bool) -> String {
        find(recorded, "main.elf", is_file).0
    }

    #[test]
    fn a_file_is_looked_for_beside_the_firmware_and_never_in_a_core() {
        let is_file = |path: &str| ["fw/lcd.c", "main.cpp"].contains(&path);
        let found = |recorded| find(recorded, "fw/build/a.elf", is_file);
        assert_eq!(found("lcd.c"), ("fw/lcd.c".to_owned(), Origin::Project));
        assert_eq!(found("/avr/cores/arduino/main.cpp").1, Origin::Toolchain);
        assert_eq!(found("C:\\Arduino\\libraries\\X\\X.cpp").1, Origin::Library);
    }

    #[test]
    fn a_path_from_another_machine_is_found_by_its_tail() {
        let is_file = |path: &str| path == "src/source/path.rs";
        let recorded = r"C:\lab\Debug/../src/./source\path.rs";
        assert_eq!(as_found_here(recorded, is_file), "src/source/path.rs");
        assert_eq!(as_found_here("/elsewhere/../../lcd.c", is_file), "lcd.c");
    }
}
