//! Source code that was written on Windows may include `lcd.h` as "LCD.h", or as "inc\lcd.h". This
//! respells such lines in a scratch copy. No line moves, so messages keep their numbers.

use std::fs;
use std::path::{Path, PathBuf};

use lcdscope_core::Result;
use lcdscope_core::source_code::{included_path, is_compiled};

use super::files::find_as_windows;

const HEADER_EXTENSIONS: [&str; 4] = ["h", "hpp", "hh", "inc"];
/// The AVR's C library has its headers in these, and all of their names in lower case.
const LIBRARY_FOLDERS: [&str; 3] = ["avr/", "util/", "compat/"];
/// Each takes a search of some folders. No project has as many that are misspelt.
const MOST_LINES: usize = 2_000;

/// Where a compiler would look for a file.
pub struct Search<'a> {
    pub root: &'a Path,
    /// All under `root`.
    pub files: &'a [PathBuf],
    /// The project is an IDE's, which may have any of its folders on its search path.
    pub is_anywhere: bool,
    /// The others that the build names.
    pub folders: &'a [PathBuf],
}

pub fn is_text(file: &Path) -> bool {
    let extension = file.extension().unwrap_or_default();
    let is_header = (HEADER_EXTENSIONS.iter()).any(|it| extension.eq_ignore_ascii_case(it));
    is_header || is_compiled(&file.to_string_lossy())
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace('\\', "/")
}

impl Search<'_> {
    pub fn respell_all(&self) -> Result<()> {
        let mut lines_left = MOST_LINES;
        for file in self.files.iter().filter(|file| is_text(file)) {
            let text = fs::read(self.root.join(file))?;
            let mut mended = Vec::with_capacity(text.len());
            for line in text.split_inclusive(|&byte| byte == b'\n') {
                let better = included_path(line).and_then(|place| {
                    lines_left = lines_left.checked_sub(1)?;
                    let written = str::from_utf8(&line[place.clone()]).ok()?;
                    let better = self.spelling(file, written, line[place.start - 1] == b'"')?;
                    Some([&line[..place.start], better.as_bytes(), &line[place.end..]].concat())
                });
                mended.extend(better.as_deref().unwrap_or(line));
            }
            if mended != text {
                fs::write(self.root.join(file), mended)?;
            }
        }
        Ok(())
    }

    /// `None` if nothing is known of it.
    fn spelling(&self, file: &Path, written: &str, is_quoted: bool) -> Option<String> {
        let (own, top) = (file.parent()?, Path::new(""));
        let from_own = |path: PathBuf| match path.strip_prefix(own) {
            Ok(inner) => slashed(inner),
            Err(_) => "../".repeat(own.iter().count()) + &slashed(&path),
        };
        let beside = || find_as_windows(self.root, own, written).filter(|_| is_quoted);
        let on_path = || {
            let mut roots = self.folders.iter().map(PathBuf::as_path).chain([self.root]);
            roots.find_map(|root| find_as_windows(root, top, written))
        };
        let plain = written.replace('\\', "/").to_lowercase();
        let anywhere = || {
            let ends_so = |it: &&PathBuf| Path::new(&slashed(it).to_lowercase()).ends_with(&plain);
            let mut found = self.files.iter().filter(ends_so);
            let only = found.next().filter(|_| found.next().is_none());
            only.filter(|_| self.is_anywhere && is_quoted).cloned()
        };
        let is_of_library = LIBRARY_FOLDERS.iter().any(|it| plain.starts_with(it));
        (beside().or_else(anywhere).map(from_own))
            .or_else(|| on_path().as_deref().map(slashed))
            .or_else(|| is_of_library.then(|| plain.clone()))
    }
}
