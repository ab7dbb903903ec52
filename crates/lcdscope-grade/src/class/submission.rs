//! A private copy of each thing that is to be graded.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use lcdscope_capture::archive::Archive;
use lcdscope_capture::is_session;
use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use sha2::{Digest, Sha256};

use super::files::{Entry, members};
use super::pick::{choose, is_saleae_channel};

const MOST_BYTES: u64 = 256 << 20;
const MOST_SUBMISSIONS: usize = 8;
/// An archive is opened only if it is among a student's first so many files.
const MOST_ARCHIVES: usize = 64;
const MOST_NAMES_LISTED: usize = 8;
const PIECE_BYTES: usize = 64 << 10;

/// One thing to grade.
#[derive(Debug)]
pub struct Submission {
    /// Its path within the class.
    pub label: String,
    /// A copy, or why there is none.
    pub copy: Result<WorkingCopy>,
}

/// A submission, under a name of our own.
#[derive(Debug)]
pub struct WorkingCopy {
    /// A file, or the folder of a Saleae export.
    pub path: PathBuf,
    /// The SHA-256 of its contents.
    pub digest: Vec<u8>,
}

impl Submission {
    fn failed(label: String, error: Error) -> Self {
        Self {
            label,
            copy: Err(error),
        }
    }
}

pub(super) fn gather(student: &str, entries: &[Entry], scratch: &Path) -> Vec<Submission> {
    let mut files = Vec::new();
    let mut found = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        if entry.extension() != "zip" || index >= MOST_ARCHIVES {
            files.push(entry.clone());
            continue;
        }
        match unpack(entry, &scratch.join(format!("archive-{index}"))) {
            Ok(inside) => files.extend(inside),
            Err(error) => found.push(Submission::failed(entry.label(), error)),
        }
    }
    let chosen = choose(&files);
    if chosen.len() > MOST_SUBMISSIONS {
        let cause = format!("there are {} captures or programs here", chosen.len());
        let folder = chosen[0][0].parts[0].clone();
        return vec![Submission::failed(
            folder,
            Error::ambiguous(cause).help("hand in one"),
        )];
    }
    for (index, group) in chosen.iter().enumerate() {
        let first = &group[0];
        let label = if is_saleae_channel(first) {
            first.folder().join("/")
        } else {
            first.label()
        };
        let copy = copy(group, &scratch.join(index.to_string()));
        found.push(Submission { label, copy });
    }
    if found.is_empty() {
        found.push(Submission::failed(
            student.to_owned(),
            nothing_among(&files),
        ));
    }
    found
}

/// The files in a student's own archive. One inside that is not opened.
fn unpack(entry: &Entry, folder: &Path) -> Result<Vec<Entry>> {
    let copy = copy(std::slice::from_ref(entry), folder)?;
    let archive = Archive::open(&copy.path)?;
    if is_session(&archive) {
        return Ok(vec![entry.clone()]);
    }
    Ok(members(&archive, &entry.parts))
}

fn nothing_among(files: &[Entry]) -> Error {
    let names = joined(files.iter().take(MOST_NAMES_LISTED).map(Entry::name), ", ");
    let cause = if files.is_empty() {
        "nothing was handed in".to_owned()
    } else {
        format!("there is no capture or firmware among {names}")
    };
    Error::missing(cause).help("hand in a capture, or an ELF or HEX file")
}

/// Copies `group` into `folder`, and hashes it on the way.
fn copy(group: &[Entry], folder: &Path) -> Result<WorkingCopy> {
    let size = group
        .iter()
        .map(|entry| entry.size)
        .fold(0, u64::saturating_add);
    if size > MOST_BYTES {
        return Err(
            Error::over_size_limit("its size", MOST_BYTES).help("hand in a shorter capture")
        );
    }
    fs::create_dir_all(folder)?;
    let mut hash = Sha256::new();
    let mut path = folder.to_owned();
    for entry in group {
        if is_saleae_channel(entry) {
            copy_file(entry, &folder.join(entry.name()), &mut hash)?;
        } else {
            path = folder.join("submission");
            copy_file(entry, &path, &mut hash)?;
        }
    }
    Ok(WorkingCopy {
        path,
        digest: hash.finalize().to_vec(),
    })
}

fn copy_file(entry: &Entry, target: &Path, hash: &mut Sha256) -> Result<()> {
    let mut reader = entry.open()?.take(entry.size);
    let mut writer = File::create(target)?;
    let mut piece = vec![0; PIECE_BYTES];
    while let count @ 1.. = reader.read(&mut piece)? {
        hash.update(&piece[..count]);
        writer.write_all(&piece[..count])?;
    }
    Ok(())
}
