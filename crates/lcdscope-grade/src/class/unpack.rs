//! Opens a student's archives, and those inside them, within bounds.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use lcdscope_capture::archive::Archive;
use lcdscope_capture::is_session;
use lcdscope_core::{Error, Result};

use super::entry::{Entry, Origin};
use super::scratch::{self, is_machines_fault};

// Each is for all of one student's archives together.
const DEEPEST: usize = 3;
const MOST_ARCHIVES: usize = 64;
const MOST_FILES: usize = 20_000;
const MOST_BYTES: u64 = 256 << 20;

const GZIP_MAGIC: &[u8] = b"\x1F\x8B";
const OTHER_ARCHIVES: [&str; 5] = ["7z", "rar", "xz", "bz2", "zst"];

/// A student's files, with each archive's in its place.
#[derive(Default)]
pub(super) struct Unpacked {
    pub files: Vec<Entry>,
    /// The archives that were not opened, and why.
    pub refused: Vec<(Entry, Error)>,
    /// The symbolic links that are not followed.
    pub links: Vec<Entry>,
}

/// An error is this machine's.
pub(super) fn unpack(entries: &[Entry], scratch: &Path) -> Result<Unpacked> {
    let mut unpacker = Unpacker {
        scratch,
        opened: 0,
        bytes_left: MOST_BYTES,
        unpacked: Unpacked::default(),
    };
    unpacker.take_all(entries.to_vec(), 0)?;
    Ok(unpacker.unpacked)
}

#[derive(Clone, Copy)]
enum Kind {
    Zip,
    Tar,
    Other,
}

impl Kind {
    fn of(entry: &Entry) -> Option<Self> {
        match entry.extension().as_str() {
            "zip" => Some(Self::Zip),
            "tar" | "tgz" => Some(Self::Tar),
            "gz" if entry.name().to_lowercase().ends_with(".tar.gz") => Some(Self::Tar),
            other => OTHER_ARCHIVES.contains(&other).then_some(Self::Other),
        }
    }
}

struct Unpacker<'a> {
    scratch: &'a Path,
    opened: usize,
    bytes_left: u64,
    unpacked: Unpacked,
}

impl Unpacker<'_> {
    fn take_all(&mut self, entries: Vec<Entry>, depth: usize) -> Result<()> {
        for entry in entries {
            if matches!(entry.origin, Origin::Link) {
                self.unpacked.links.push(entry);
                continue;
            }
            let inside = match Kind::of(&entry) {
                Some(kind) if !entry.escapes => self.open(&entry, kind, depth),
                _ => Ok(None),
            };
            match inside {
                Ok(Some(mut inside)) => {
                    for member in &mut inside {
                        member.is_linked = entry.is_linked;
                    }
                    self.take_all(inside, depth + 1)?;
                }
                Ok(None) => self.unpacked.files.push(entry),
                Err(error) if is_machines_fault(&error) => return Err(error),
                Err(error) if self.unpacked.refused.len() < MOST_ARCHIVES => {
                    self.unpacked.refused.push((entry, error));
                }
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// `None` for a capture that is saved as a ZIP.
    fn open(&mut self, entry: &Entry, kind: Kind, depth: usize) -> Result<Option<Vec<Entry>>> {
        if depth >= DEEPEST {
            return Err(too_much("the nesting of archives", DEEPEST));
        }
        if self.opened >= MOST_ARCHIVES {
            return Err(too_much("the number of archives", MOST_ARCHIVES));
        }
        self.opened += 1;
        let mut inside = match kind {
            Kind::Zip => {
                let archive = Archive::open(&self.copy(entry)?)?;
                if is_session(&archive) {
                    return Ok(None);
                }
                Entry::all_in_zip(&archive, &entry.parts)
            }
            Kind::Tar => all_in_tar(&self.copy(entry)?, &entry.parts)?,
            Kind::Other => {
                let error = Error::unsupported("this kind of archive cannot be opened");
                return Err(error.help("pack it as a ZIP or a .tar.gz"));
            }
        };
        if self.unpacked.files.len() + inside.len() > MOST_FILES {
            return Err(too_much("the number of files", MOST_FILES));
        }
        inside.sort_by(|a, b| a.parts.cmp(&b.parts));
        Ok(Some(inside))
    }

    /// Inflated, if it is gzipped.
    fn copy(&mut self, entry: &Entry) -> Result<PathBuf> {
        let too_large = || too_much("its size, unpacked,", format!("{} MiB", MOST_BYTES >> 20));
        if entry.size > self.bytes_left {
            return Err(too_large());
        }
        let mut reader = entry.open()?;
        if entry.head().starts_with(GZIP_MAGIC) {
            reader = Box::new(MultiGzDecoder::new(reader));
        }
        let path = self.scratch.join(format!("archive-{}", self.opened));
        let allowed = self.bytes_left;
        // A copy that fails half way has cost its bytes too.
        let spend = |piece: &[u8]| {
            self.bytes_left = self.bytes_left.saturating_sub(piece.len() as u64);
        };
        if scratch::copy(reader.take(allowed + 1), &path, spend)? > allowed {
            return Err(too_large());
        }
        Ok(path)
    }
}

fn too_much(what: &str, limit: impl std::fmt::Display) -> Error {
    Error::over_limit(what, limit).help("hand in one ZIP that holds only the work")
}

/// Plain files only, so a link leads nowhere.
fn all_in_tar(path: &Path, outer: &[String]) -> Result<Vec<Entry>> {
    let mut archive = tar::Archive::new(File::open(path)?);
    let mut entries = Vec::new();
    let members = archive.entries_with_seek().map_err(Error::corrupt)?;
    for (index, member) in members.enumerate() {
        if index >= MOST_FILES {
            return Err(too_much("the number of files", MOST_FILES));
        }
        let member = member.map_err(|_| Error::corrupt("it is not a whole tar archive"))?;
        if member.header().entry_type().is_file() {
            let name = String::from_utf8_lossy(&member.path_bytes()).into_owned();
            let origin = Origin::Disk(path.to_owned(), member.raw_file_position());
            entries.extend(Entry::in_archive(outer, &name, member.size(), origin));
        }
    }
    Ok(entries)
}
