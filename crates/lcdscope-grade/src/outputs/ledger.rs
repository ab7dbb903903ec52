//! The record of which files in a folder of marks are ours, so that a later run replaces those and
//! no others.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path};

use lcdscope_core::{Error, Result, require_version};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::names;
use super::sheet::pages_listed;

const VERSION: u32 = 1;

/// Which files a run wrote.
#[derive(Debug, Serialize, Deserialize)]
pub struct Ledger {
    version: u32,
    /// The SHA-256 of each, by its path within the folder.
    files: BTreeMap<String, String>,
}

impl Default for Ledger {
    fn default() -> Self {
        Self {
            version: VERSION,
            files: BTreeMap::new(),
        }
    }
}

impl Ledger {
    /// That of the last run in `folder`.
    pub fn of(folder: &Path) -> Result<Self> {
        let path = folder.join(names::LEDGER);
        let Ok(bytes) = fs::read(&path) else {
            return Ok(Self::from_sheet(folder));
        };
        let read = serde_json::from_slice(&bytes)
            .map_err(|error| Error::corrupt(error).help("delete it, or choose another folder"));
        let ledger: Self = read.map_err(|error| error.in_file(path.display()))?;
        require_version("version", ledger.version, VERSION)
            .map_err(|error| error.in_file(path.display()))?;
        Ok(ledger)
    }

    /// A folder that has no ledger still has a sheet, which lists the pages. Nothing shows whose a
    /// gradebook in it is.
    fn from_sheet(folder: &Path) -> Self {
        let mut ledger = Self::default();
        let Some(slugs) = pages_listed(&folder.join(names::SHEET)) else {
            return ledger;
        };
        let own = slugs.iter().flat_map(|slug| names::of_student(slug));
        let shared = names::OF_CLASS.into_iter().chain([names::RESULTS]);
        for name in own.chain(shared.map(str::to_owned)) {
            if let Ok(file) = File::open(folder.join(&name)) {
                ledger.enter(&name, file).ok();
            }
        }
        ledger
    }

    /// Notes a file that is being written.
    pub fn enter(&mut self, name: &str, contents: impl Read) -> io::Result<()> {
        self.files.insert(name.to_owned(), digest(contents)?);
        Ok(())
    }

    /// Whether it lists the file, in whatever state that is now.
    pub fn lists(&self, name: &str) -> bool {
        self.files.contains_key(name)
    }

    /// Whether the file is just as it was written.
    pub fn owns(&self, folder: &Path, name: &str) -> bool {
        let is_plain = |part| matches!(part, Component::Normal(_));
        let path = folder.join(name);
        let is_inside = Path::new(name).components().all(is_plain) && path.is_file();
        let now = || File::open(&path).and_then(digest).ok();
        is_inside
            && self
                .files
                .get(name)
                .is_some_and(|it| now().as_ref() == Some(it))
    }

    /// Every file that it lists.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }
}

fn digest(mut contents: impl Read) -> io::Result<String> {
    let mut hash = Sha256::new();
    let mut piece = [0; 8 << 10];
    while let count @ 1.. = contents.read(&mut piece)? {
        hash.update(&piece[..count]);
    }
    let bytes = hash.finalize();
    Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}
