//! Which of a student's files are to be graded, and a private copy of each.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use lcdscope_capture::archive::Archive;
use lcdscope_capture::{Error, Result};
use sha2::{Digest, Sha256};

use super::Student;
use super::files::{Entry, members};
use crate::naming::{extension, stem};

const MOST_BYTES: u64 = 256 << 20;
const MOST_SUBMISSIONS: usize = 8;
const CAPTURE_EXTENSIONS: [&str; 9] = ["sr", "vcd", "fst", "csv", "sal", "dsl", "lac", "gz", "logicdata"];
const FIRMWARE_EXTENSIONS: [&str; 3] = ["elf", "hex", "ihex"];

/// One thing to grade.
#[derive(Debug)]
pub struct Submission {
    /// Its path within the class.
    pub label: String,
    /// A copy and the SHA-256 of its contents, or why there is none.
    pub copy: Result<(PathBuf, Vec<u8>)>,
}

/// Whether a file, by its first bytes or else by its name, is for the simulator.
pub fn is_firmware(head: &[u8], name: &str) -> bool {
    let is_hex =
        matches!(head, [b':', digits @ ..] if digits.len() >= 10 && digits[..10].iter().all(u8::is_ascii_hexdigit));
    head.starts_with(b"\x7FELF")
        || is_hex
        || (FIRMWARE_EXTENSIONS.contains(&extension(name).as_str()) && !head.starts_with(b"$"))
}

impl Student {
    /// At least one. Copies go into `scratch`.
    pub fn submissions(&self, scratch: &Path) -> Vec<Submission> {
        let failed = |label: String, error: Error| Submission { label, copy: Err(error) };
        let (mut files, mut found) = (Vec::new(), Vec::new());
        for (index, entry) in self.entries.iter().enumerate() {
            if extension(entry.name()) != "zip" || index >= MOST_SUBMISSIONS * 8 {
                files.push(entry.clone());
                continue;
            }
            // A student's own archive is opened, once. One inside that is not.
            match copy(std::slice::from_ref(entry), &scratch.join(format!("archive-{index}")))
                .and_then(|(path, _)| Archive::open(&path))
            {
                Ok(archive) if !archive.is_capture() => files.extend(members(&archive, &entry.parts)),
                Ok(_) => files.push(entry.clone()),
                Err(error) => found.push(failed(entry.label(), error)),
            }
        }
        let chosen = choose(&files);
        if chosen.len() > MOST_SUBMISSIONS {
            let error = Error::new(format!("there are {} captures or programs here", chosen.len())).help("hand in one");
            return vec![failed(chosen[0][0].parts[0].clone(), error)];
        }
        for (index, group) in chosen.iter().enumerate() {
            let label = if is_saleae_channel(&group[0]) {
                group[0].parts[..group[0].parts.len() - 1].join("/")
            } else {
                group[0].label()
            };
            found.push(Submission { label, copy: copy(group, &scratch.join(index.to_string())) });
        }
        if found.is_empty() {
            let names: Vec<&str> = files.iter().take(8).map(Entry::name).collect();
            let cause = if names.is_empty() {
                "nothing was handed in".to_owned()
            } else {
                format!("there is no capture or firmware among {}", names.join(", "))
            };
            found.push(failed(self.name.clone(), Error::new(cause).help("hand in a capture, or an ELF or HEX file")));
        }
        found
    }
}

fn is_saleae_channel(entry: &Entry) -> bool {
    let name = entry.name().to_lowercase();
    entry.parts.len() > 1
        && name
            .strip_prefix("digital_")
            .and_then(|rest| rest.strip_suffix(".bin"))
            .is_some_and(|number| number.parse::<u8>().is_ok())
}

/// Each group is one file, or the channels of one Saleae export.
fn choose(files: &[Entry]) -> Vec<Vec<Entry>> {
    let has_extension = |entry: &Entry, among: &[&str]| among.contains(&extension(entry.name()).as_str());
    // A build leaves one program as an ELF, a HEX and a HEX with a bootloader.
    let is_twin = |entry: &Entry| {
        let label = entry.label();
        let mut others = files.iter().filter(|other| has_extension(other, &FIRMWARE_EXTENSIONS)).map(Entry::label);
        match stem(&label).strip_suffix(".with_bootloader") {
            Some(program) => others.any(|other| stem(&other) == program),
            None => {
                has_extension(entry, &FIRMWARE_EXTENSIONS[1..])
                    && others.any(|other| stem(&other) == stem(&label) && extension(&other) == "elf")
            }
        }
    };
    let named = files
        .iter()
        .filter(|entry| has_extension(entry, &CAPTURE_EXTENSIONS) || has_extension(entry, &FIRMWARE_EXTENSIONS));
    let mut groups: Vec<Vec<Entry>> =
        named.take(64).filter(|entry| !is_twin(entry)).map(|entry| vec![entry.clone()]).collect();
    let channels: Vec<Entry> = files.iter().filter(|entry| is_saleae_channel(entry)).cloned().collect();
    groups.extend(
        channels.chunk_by(|a, b| a.parts[..a.parts.len() - 1] == b.parts[..b.parts.len() - 1]).map(<[Entry]>::to_vec),
    );
    if groups.is_empty() {
        // Formats are told by content, so a file with an odd name still gets its chance.
        let may_be_one = |entry: &&Entry| {
            let head = entry.head();
            let is_object_file = has_extension(entry, &["o", "eep"]);
            files.len() == 1
                || (!is_object_file
                    && (is_firmware(&head, "")
                        || [&b"$"[..], b"#Digilent", b"Time"].iter().any(|start| head.starts_with(start))))
        };
        groups.extend(files.iter().take(256).filter(may_be_one).map(|entry| vec![entry.clone()]));
    }
    groups
}

/// Copies `group` into `folder`, under names of our own, and hashes it on the way.
fn copy(group: &[Entry], folder: &Path) -> Result<(PathBuf, Vec<u8>)> {
    if group.iter().fold(0u64, |total, entry| total.saturating_add(entry.size)) > MOST_BYTES {
        return Err(
            Error::over_limit("its size", format_args!("{} MiB", MOST_BYTES >> 20)).help("hand in a shorter capture")
        );
    }
    fs::create_dir_all(folder)?;
    let (mut hash, mut path, mut piece) = (Sha256::new(), folder.to_owned(), vec![0; 64 << 10]);
    for entry in group {
        let target = folder.join(if is_saleae_channel(entry) { entry.name() } else { "submission" });
        let (mut reader, mut writer) = (entry.open()?.take(entry.size), File::create(&target)?);
        while let count @ 1.. = reader.read(&mut piece)? {
            hash.update(&piece[..count]);
            writer.write_all(&piece[..count])?;
        }
        path = if is_saleae_channel(entry) { path } else { target };
    }
    Ok((path, hash.finalize().to_vec()))
}
