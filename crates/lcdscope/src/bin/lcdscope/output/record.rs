//! The record of which files lcdscope wrote in a folder, and of what it wrote in them.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use lcdscope_capture::text::read_file;
use lcdscope_core::{Error, Result, require_version};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub(super) const FILE_NAME: &str = ".lcdscope.json";
const VERSION: u32 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Record {
    version: u32,
    /// The SHA-256 of each file, by its path within the folder.
    pub files: BTreeMap<String, String>,
}

impl Default for Record {
    fn default() -> Self {
        Self {
            version: VERSION,
            files: BTreeMap::new(),
        }
    }
}

impl Record {
    /// Empty if `folder` has none.
    pub fn of(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        Self::read(&path).map_err(|error| error.in_file(path.display()))
    }

    fn read(path: &Path) -> Result<Self> {
        let corrupt = |cause: String| Error::corrupt(cause).help("delete it, and run again");
        match fs::symlink_metadata(path) {
            Err(_) => return Ok(Self::default()),
            Ok(file) if !file.is_file() => return Err(corrupt("it is not a plain file".into())),
            Ok(_) => {}
        }
        let record: Self =
            serde_json::from_str(&read_file(path)?).map_err(|it| corrupt(it.to_string()))?;
        require_version("version", record.version, VERSION)?;
        Ok(record)
    }

    /// Whether the file is just as it was written. A link never is.
    pub fn vouches_for(&self, folder: &Path, name: &str) -> bool {
        let path = folder.join(name);
        self.files.get(name).is_some_and(|recorded| {
            let is_plain = fs::symlink_metadata(&path).is_ok_and(|it| it.is_file());
            is_plain && digest_of(&path).is_ok_and(|now| now == *recorded)
        })
    }
}

pub fn digest_of(path: &Path) -> io::Result<String> {
    digest(File::open(path)?)
}

pub(super) fn digest(mut contents: impl Read) -> io::Result<String> {
    let mut hash = Sha256::new();
    let mut piece = [0; 8 << 10];
    while let count @ 1.. = contents.read(&mut piece)? {
        hash.update(&piece[..count]);
    }
    let bytes = hash.finalize();
    Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
}
