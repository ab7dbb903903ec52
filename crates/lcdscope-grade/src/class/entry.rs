//! One file of a class, on the disk or in an archive. An archive's names are only ever labels.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::PathBuf;

use lcdscope_capture::archive::{Archive, Member};
use lcdscope_core::Result;

use crate::naming::{extension, is_litter};

/// So many bytes at the start of a file tell firmware and captures from other files.
const HEAD_BYTES: u64 = 32;

#[derive(Clone)]
pub(super) struct Entry {
    /// Its path within the class, never empty.
    pub parts: Vec<String>,
    pub size: u64,
    pub origin: Origin,
    /// Its archive gives it a path that leads out of the archive.
    pub escapes: bool,
    /// It is reached through a symbolic link at the top of the class.
    pub is_linked: bool,
}

#[derive(Clone)]
pub(super) enum Origin {
    /// From this byte of a file on.
    Disk(PathBuf, u64),
    Zip(Member),
    /// A student's folder, which earns them a row even if it is empty.
    Folder,
    /// A symbolic link that is not followed.
    Link,
}

impl Entry {
    pub fn new(parts: Vec<String>, size: u64, origin: Origin) -> Self {
        Self {
            parts,
            size,
            origin,
            escapes: false,
            is_linked: false,
        }
    }

    /// A file called `name` in an archive, labelled as if that were the folder `outer`. `None` for
    /// litter.
    pub fn in_archive(outer: &[String], name: &str, size: u64, origin: Origin) -> Option<Self> {
        let parts: Vec<&str> = name.split(['/', '\\']).collect();
        let is_absolute = parts[0].is_empty() || parts[0].ends_with(':');
        let escapes = is_absolute || parts.contains(&"..");
        let own = parts.iter().filter(|part| !["", ".", ".."].contains(part));
        let own: Vec<String> = own.map(|&part| part.to_owned()).collect();
        if own.is_empty() || (!escapes && own.iter().any(|part| is_litter(part))) {
            return None;
        }
        Some(Self {
            escapes,
            ..Self::new([outer, &own].concat(), size, origin)
        })
    }

    pub fn all_in_zip(archive: &Archive, outer: &[String]) -> Vec<Self> {
        let files = archive.members().iter().filter(|member| member.is_file);
        let entry =
            |it: &Member| Self::in_archive(outer, &it.name, it.size, Origin::Zip(it.clone()));
        files.filter_map(entry).collect()
    }

    pub fn name(&self) -> &str {
        self.parts.last().map_or("", String::as_str)
    }

    pub fn extension(&self) -> String {
        extension(self.name())
    }

    pub fn label(&self) -> String {
        self.parts.join("/")
    }

    /// The path of the folder that it is in.
    pub fn folder(&self) -> &[String] {
        self.parts.split_last().map_or(&[], |(_, folder)| folder)
    }

    pub fn is_under(&self, folder: &str) -> bool {
        self.folder().iter().any(|part| part == folder)
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.origin, Origin::Folder)
    }

    pub fn open(&self) -> Result<Box<dyn Read>> {
        Ok(match &self.origin {
            Origin::Disk(path, start) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(*start))?;
                Box::new(file.take(self.size))
            }
            Origin::Zip(member) => Box::new(member.reader()?),
            Origin::Folder | Origin::Link => Box::new(io::empty()),
        })
    }

    /// Its first bytes, or as many as can be read.
    pub fn head(&self) -> Vec<u8> {
        self.open().map(head_of).unwrap_or_default()
    }
}

/// Its first bytes, or as many as can be read.
pub(super) fn head_of(reader: impl Read) -> Vec<u8> {
    let mut head = Vec::new();
    reader.take(HEAD_BYTES).read_to_end(&mut head).ok();
    head
}
