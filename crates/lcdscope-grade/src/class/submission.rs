//! A private copy of each thing of a student's that may be their work.

use std::path::{Path, PathBuf};

use lcdscope_core::source_code::is_compiled;
use lcdscope_core::text::joined;
use lcdscope_core::{Error, Result};
use sha2::{Digest, Sha256};

use super::entry::{Entry, Origin};
use super::fingerprint;
use super::pick::{self, is_saleae_channel};
use super::project;
use super::scratch::{self, is_machines_fault};
use super::unpack::{Unpacked, unpack};

/// Of all that is copied for one student.
const MOST_BYTES: u64 = 256 << 20;
const MOST_SUBMISSIONS: usize = 8;
const MOST_NAMES_LISTED: usize = 8;

/// What can be graded, beyond a capture or firmware for the simulator.
#[derive(Debug, Clone, Copy, Default)]
pub struct Wanted {
    /// Source code can be built, and is then the work wherever there is any.
    pub source: bool,
    /// The work is run on a real board. So it is firmware for any processor, and never a capture.
    pub is_for_board: bool,
}

/// All that a student handed in.
pub struct HandedIn {
    /// At least one, the likeliest first.
    pub submissions: Vec<Submission>,
    /// The firmware that came with source code.
    pub own_firmware: Vec<Submission>,
    /// What a person should know of the files, whatever they earn.
    pub review: Vec<String>,
}

/// One thing to grade.
#[derive(Debug)]
pub struct Submission {
    /// Its path within the class.
    pub label: String,
    /// What it seems to be.
    pub kind: Kind,
    /// A copy, or why there is none.
    pub copy: Result<WorkingCopy>,
    /// The name of the symbolic link that it is reached through, if any.
    link: Option<String>,
}

/// What a submission seems to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A capture or firmware.
    Work,
    /// A table, which is as likely to be data or notes. It is no fault if it cannot be judged.
    Table,
    /// A folder of source code, to be built.
    Source,
}

/// A submission, under a name of our own.
#[derive(Debug)]
pub struct WorkingCopy {
    /// A file, or the folder of a Saleae export or of source code.
    pub path: PathBuf,
    /// The same for copies of one piece of work.
    pub digest: Vec<u8>,
}

impl Submission {
    fn failed(label: String, error: Error) -> Self {
        Self {
            label,
            kind: Kind::Work,
            copy: Err(error),
            link: None,
        }
    }

    /// What to say in the place of any error about it, if that could quote a file which is not the
    /// student's.
    pub fn discreet_error(&self) -> Option<Error> {
        let cause = "it is a symbolic link, and leads to no capture or firmware that can be judged";
        let error = Error::invalid(cause).in_file(self.link.as_ref()?);
        Some(error.help("put the work itself in the place of the link"))
    }

    fn digest(&self) -> Option<&[u8]> {
        self.copy.as_ref().ok().map(|copy| &copy.digest[..])
    }
}

/// An error is this machine's.
pub(super) fn gather(
    student: &str,
    entries: &[Entry],
    scratch: &Path,
    wanted: Wanted,
) -> Result<HandedIn> {
    let Unpacked {
        files,
        refused,
        mut links,
    } = unpack(entries, scratch)?;
    let source = wanted
        .source
        .then(|| source_code(&files, scratch))
        .flatten();
    links.extend(files.iter().filter(|entry| entry.is_linked).cloned());
    let unbuilt = links
        .iter()
        .find(|entry| source.is_some() && is_compiled(entry.name()));
    let unbuilt =
        unbuilt.map(|it| format!("{} is a symbolic link, and was not built", link_of(it)));
    let firmware = || copies(pick::firmware(&files, wanted.is_for_board), scratch);
    let (mut submissions, own_firmware) = match source {
        Some(source) => (vec![source], firmware()),
        None if wanted.is_for_board => (firmware(), Vec::new()),
        None => (copies(pick::choose(&files), scratch), Vec::new()),
    };
    let mut errors = submissions
        .iter()
        .chain(&own_firmware)
        .filter_map(|it| it.copy.as_ref().err());
    if let Some(error) = errors.find(|error| is_machines_fault(error)) {
        return Err(error.clone());
    }
    let failed = |(entry, error): (Entry, Error)| Submission {
        link: entry.is_linked.then(|| link_of(&entry)),
        ..Submission::failed(entry.label(), error)
    };
    submissions.extend(refused.into_iter().take(MOST_SUBMISSIONS).map(failed));
    if submissions.iter().all(|it| it.kind == Kind::Table) {
        // If no table is a capture, this says more than any of their errors.
        let has_source = files.iter().any(|entry| is_compiled(entry.name()));
        if submissions.is_empty() || has_source {
            let error = nothing_among(&files, &links, wanted);
            submissions.push(Submission::failed(student.to_owned(), error));
        }
    }
    let escaping = files.iter().find(|entry| entry.escapes);
    let review = escaping.map(|entry| format!("the path of {} leaves its archive", entry.label()));
    Ok(HandedIn {
        submissions,
        own_firmware,
        review: review.into_iter().chain(unbuilt).collect(),
    })
}

/// The link that `entry` is, or is reached through.
fn link_of(entry: &Entry) -> String {
    match entry.origin {
        Origin::Link => entry.label(),
        _ => entry.parts[0].clone(),
    }
}

fn source_code(files: &[Entry], scratch: &Path) -> Option<Submission> {
    let layout = project::layout(files);
    let (_, main) = layout.iter().find(|(_, entry)| is_compiled(entry.name()))?;
    let path = scratch.join("source");
    let placed = layout
        .iter()
        .map(|(inner, entry)| (path.join(inner), *entry));
    let mut bytes_left = MOST_BYTES;
    let placed: Vec<(PathBuf, &Entry)> = placed.collect();
    let paths = placed.iter().map(|(path, _)| path.as_path());
    let digest = copy(&placed, &mut bytes_left).and_then(|_| fingerprint::of_sources(paths));
    Some(Submission {
        label: main.parts[0].clone(),
        kind: Kind::Source,
        link: None,
        copy: digest.map(|digest| WorkingCopy { path, digest }),
    })
}

fn copies(groups: Vec<Vec<Entry>>, scratch: &Path) -> Vec<Submission> {
    let is_table = |group: &Vec<Entry>| pick::may_be_data(&group[0]);
    let (mut tables, works): (Vec<_>, Vec<_>) = groups.into_iter().partition(is_table);
    if works.len() > MOST_SUBMISSIONS {
        let cause = format!("there are {} captures or programs here", works.len());
        let error = Error::ambiguous(cause).help("hand in one");
        return vec![Submission::failed(works[0][0].parts[0].clone(), error)];
    }
    // A capture is longer than notes are.
    tables.sort_by_key(|group| std::cmp::Reverse(group[0].size));
    tables.truncate(MOST_SUBMISSIONS);
    let mut found: Vec<Submission> = Vec::new();
    let mut bytes_left = MOST_BYTES;
    for (index, group) in works.iter().chain(&tables).enumerate() {
        let next = of_group(group, &scratch.join(index.to_string()), &mut bytes_left);
        let is_same = |earlier: &Submission| earlier.digest() == next.digest();
        if next.copy.is_err() || !found.iter().any(is_same) {
            found.push(next);
        }
    }
    found
}

/// One file, or the channels of a Saleae export.
fn of_group(group: &[Entry], folder: &Path, bytes_left: &mut u64) -> Submission {
    let first = &group[0];
    let (label, path, placed) = if is_saleae_channel(first) {
        let placed = group.iter().map(|entry| (folder.join(entry.name()), entry));
        (
            first.folder().join("/"),
            folder.to_owned(),
            placed.collect(),
        )
    } else {
        let path = folder.join("submission");
        (first.label(), path.clone(), vec![(path, first)])
    };
    let is_table = pick::may_be_data(first);
    Submission {
        label,
        kind: if is_table { Kind::Table } else { Kind::Work },
        link: first.is_linked.then(|| link_of(first)),
        copy: copy(&placed, bytes_left).map(|digest| WorkingCopy { path, digest }),
    }
}

/// `links` are the entries that are links, or are reached through one.
fn nothing_among(files: &[Entry], links: &[Entry], wanted: Wanted) -> Error {
    const SOURCES: &str = "hand in the .c, .cpp, .S, .asm or .ino files";

    let (work, usual) = match (wanted.source, wanted.is_for_board) {
        (true, false) => ("source code, capture or firmware", SOURCES),
        (true, true) => ("source code or firmware", SOURCES),
        (false, false) => (
            "capture or firmware",
            "hand in a capture, or an ELF or HEX file",
        ),
        (false, true) => ("firmware", "hand in the file that is flashed to the board"),
    };
    let files: Vec<&Entry> = files.iter().filter(|entry| !entry.is_linked).collect();
    let names = joined(
        files.iter().take(MOST_NAMES_LISTED).map(|it| it.name()),
        ", ",
    );
    let cause = if files.is_empty() {
        "nothing was handed in".to_owned()
    } else {
        format!("there is no {work} among {names}")
    };
    if let Some(link) = links.first().map(link_of) {
        let error = Error::missing(format!(
            "{cause}, and the symbolic link {link} was passed over"
        ));
        return error.help(format!("{usual}, and not a link"));
    }
    let error = Error::missing(cause);
    if wanted.source {
        return error.help(usual);
    }
    if files.iter().any(|entry| entry.extension() == "ino") {
        error.help("hand in what Sketch > Export Compiled Binary makes")
    } else if files.iter().any(|entry| is_compiled(entry.name())) {
        error.help("hand in the ELF or HEX file too, since the rubric has no [build]")
    } else {
        error.help(usual)
    }
}

/// Copies each file to its place, and returns the digest of them all.
fn copy(placed: &[(PathBuf, &Entry)], bytes_left: &mut u64) -> Result<Vec<u8>> {
    let sizes = placed.iter().map(|(_, entry)| entry.size);
    let size = sizes.fold(0, u64::saturating_add);
    *bytes_left = bytes_left.checked_sub(size).ok_or_else(|| {
        Error::over_size_limit("the size of the work", MOST_BYTES)
            .help("hand in a shorter capture, or fewer files")
    })?;
    let mut hash = Sha256::new();
    for (target, entry) in placed {
        scratch::copy(entry.open()?, target, |piece| {
            for line in piece.split(|&byte| byte == b'\r') {
                hash.update(line);
            }
        })?;
    }
    Ok(hash.finalize().to_vec())
}
