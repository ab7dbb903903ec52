//! The files of a folder or an archive. An archive's names are only ever labels: nothing is written under them.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use lcdscope_capture::archive::{Archive, Member};
use lcdscope_capture::{Error, Result, limits};

use crate::naming::{is_litter, student_of};

const DEEPEST: usize = 12;

#[derive(Debug, Clone)]
pub(super) struct Entry {
    /// Its path within the class, never empty.
    pub parts: Vec<String>,
    pub size: u64,
    origin: Origin,
}

#[derive(Debug, Clone)]
enum Origin {
    Disk(PathBuf),
    Archive(Member),
    /// A student's folder, which earns them a row even if it is empty.
    Folder,
}

impl Entry {
    pub fn name(&self) -> &str {
        self.parts.last().map_or("", String::as_str)
    }

    pub fn label(&self) -> String {
        self.parts.join("/")
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.origin, Origin::Folder)
    }

    pub fn open(&self) -> Result<Box<dyn Read>> {
        Ok(match &self.origin {
            Origin::Disk(path) => Box::new(File::open(path)?),
            Origin::Archive(member) => Box::new(member.reader()?),
            Origin::Folder => Box::new(io::empty()),
        })
    }

    /// Its first bytes, or as many as can be read.
    pub fn head(&self) -> Vec<u8> {
        let mut head = Vec::new();
        self.open().map(|reader| reader.take(32).read_to_end(&mut head)).ok();
        head
    }
}

pub(super) fn list(class: &Path, ours: &[&Path]) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    if fs::metadata(class)?.is_dir() {
        let ours: Vec<PathBuf> = ours.iter().filter_map(|path| fs::canonicalize(path).ok()).collect();
        walk(&fs::canonicalize(class)?, &[], &ours, &mut entries)?;
    } else {
        let archive = Archive::open(class)
            .map_err(|error| error.help("give a folder, or a ZIP, that holds a submission for each student"))?;
        if archive.is_capture() {
            return Err(Error::new("this is one capture, not a class")
                .help("mark it with `lcdscope check --rubric`, or give the folder that it is in"));
        }
        entries = members(&archive, &[]);
        unwrap_folder(&mut entries);
    }
    entries.sort_by(|a, b| a.parts.cmp(&b.parts));
    Ok(entries)
}

fn walk(folder: &Path, parts: &[String], ours: &[PathBuf], entries: &mut Vec<Entry>) -> Result<()> {
    for item in fs::read_dir(folder)? {
        let (path, is_top) = (item?.path(), parts.is_empty());
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if is_litter(&name) || ours.contains(&path) {
            continue;
        }
        if entries.len() >= limits::ARCHIVE_MEMBERS {
            return Err(Error::over_limit("the number of files", limits::ARCHIVE_MEMBERS)
                .help("grade part of the class at a time"));
        }
        // A link at the top is the instructor's. One inside a student's folder could point at another's work.
        let metadata = if is_top { fs::metadata(&path) } else { fs::symlink_metadata(&path) }.ok();
        let parts = [parts, &[name]].concat();
        match metadata {
            Some(file) if file.is_file() => entries.push(Entry { parts, size: file.len(), origin: Origin::Disk(path) }),
            other => {
                if other.is_some_and(|other| other.is_dir()) && parts.len() < DEEPEST {
                    // A folder that cannot be read costs one student, whose row then says that nothing was found.
                    walk(&path, &parts, ours, entries)
                        .or_else(|error| if entries.len() < limits::ARCHIVE_MEMBERS { Ok(()) } else { Err(error) })?;
                }
                entries.extend(is_top.then_some(Entry { parts, size: 0, origin: Origin::Folder }));
            }
        }
    }
    Ok(())
}

/// The files in `archive`, labelled as if it were the folder `outer`.
pub(super) fn members(archive: &Archive, outer: &[String]) -> Vec<Entry> {
    let entry = |member: &Member| {
        let own: Vec<String> =
            member.name.split(['/', '\\']).filter(|part| !["", ".", ".."].contains(part)).map(str::to_owned).collect();
        let is_wanted = member.is_file && !own.is_empty() && !own.iter().any(|part| is_litter(part));
        is_wanted.then(|| Entry {
            parts: [outer, &own].concat(),
            size: member.size,
            origin: Origin::Archive(member.clone()),
        })
    };
    archive.members().iter().filter_map(entry).collect()
}

/// Someone who zips a folder of submissions gets that folder in the archive too.
fn unwrap_folder(entries: &mut [Entry]) {
    let Some(first) = entries.first().map(|entry| entry.parts.clone()) else { return };
    let is_wrapped = entries.iter().all(|entry| entry.parts.len() > 1 && entry.parts[0] == first[0])
        && student_of(&first[0], true).1.is_none();
    if is_wrapped && entries.iter().any(|entry| entry.parts[1] != first[1]) {
        entries.iter_mut().for_each(|entry| drop(entry.parts.remove(0)));
    }
}
