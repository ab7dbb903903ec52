//! The files of an export that has several, in a folder or in memory.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use lcdscope_core::Result;

use crate::input::SharedBytes;

pub(crate) struct Entry {
    pub name: String,
    content: Content,
}

enum Content {
    /// Most of a folder's files are never opened.
    OnDisk(PathBuf),
    InMemory(SharedBytes),
}

impl Entry {
    pub fn bytes(&self) -> Result<SharedBytes> {
        match &self.content {
            Content::OnDisk(path) => Ok(SharedBytes::of_file(File::open(path)?)?),
            Content::InMemory(bytes) => Ok(bytes.at(0)),
        }
    }
}

pub(crate) fn of_folder(folder: &Path) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        entries.push(Entry {
            name: entry.file_name().to_string_lossy().into_owned(),
            content: Content::OnDisk(entry.path()),
        });
    }
    Ok(by_name(entries))
}

pub(crate) fn of_memory(files: Vec<(String, Vec<u8>)>) -> Vec<Entry> {
    let entry = |(name, bytes)| Entry {
        name,
        content: Content::InMemory(SharedBytes::in_memory(bytes)),
    };
    by_name(files.into_iter().map(entry).collect())
}

fn by_name(mut entries: Vec<Entry>) -> Vec<Entry> {
    entries.sort_by(|one, other| one.name.cmp(&other.name));
    entries
}
