//! ZIP archives whose members can be read side by side, on any thread.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use flate2::Crc;
use flate2::bufread::DeflateDecoder;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use crate::input::{FileCursor, Stream};
use crate::{Error, Result, limits};

pub struct Archive {
    members: Vec<Member>,
}

#[derive(Debug, Clone)]
pub struct Member {
    pub name: String,
    /// As declared. Reading fails rather than give more or less.
    pub size: u64,
    pub is_file: bool,
    data: FileCursor,
    compressed_size: u64,
    method: CompressionMethod,
    encrypted: bool,
    crc: u32,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(FileCursor::new(File::open(path)?)?)
    }

    pub(crate) fn new(file: FileCursor) -> Result<Self> {
        refuse_huge_directory(&file)?;
        let mut zip = ZipArchive::new(BufReader::with_capacity(512, file.at(0))).map_err(|error| match error {
            ZipError::InvalidArchive(_) => {
                Error::corrupt("the list of members that ends a ZIP archive is missing or damaged")
            }
            error => Error::corrupt(error),
        })?;
        let count = zip.len();
        if count > limits::ARCHIVE_MEMBERS {
            return Err(too_many_members());
        }
        let member = |index| {
            let entry = zip.by_index_raw(index).map_err(Error::corrupt)?;
            let start = entry.data_start().ok_or_else(|| Error::corrupt("a member has no data"))?;
            // Many archivers write UTF-8 without saying so.
            let name = match std::str::from_utf8(entry.name_raw()) {
                Ok(name) => name.to_owned(),
                Err(_) => entry.name().map_err(Error::corrupt)?.into_owned(),
            };
            Ok(Member {
                name,
                size: entry.size(),
                is_file: entry.is_file(),
                data: file.at(start),
                compressed_size: entry.compressed_size(),
                method: entry.compression(),
                encrypted: entry.encrypted(),
                crc: entry.crc32(),
            })
        };
        Ok(Self { members: (0..count).map(member).collect::<Result<_>>()? })
    }

    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// Whether it is a sigrok, Saleae or DSView session.
    pub fn is_capture(&self) -> bool {
        ["metadata", "meta.json", "header"].iter().any(|name| self.find(name).is_some())
    }

    pub(crate) fn find(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }

    /// The members named `prefix` and a number, in numeric order. A gap in the numbers is lost samples.
    pub(crate) fn numbered(&self, prefix: &str, first: u64) -> Result<Vec<Member>> {
        let number = |member: &Member| member.name.strip_prefix(prefix)?.parse::<u64>().ok();
        let mut found: Vec<_> = self.members.iter().filter_map(|member| Some((number(member)?, member))).collect();
        found.sort_by_key(|(number, _)| *number);
        match found.iter().zip(first..).find(|((number, _), expected)| number != expected) {
            Some((_, expected)) => Err(Error::corrupt(format_args!("the member `{prefix}{expected}` is missing"))),
            None => Ok(found.into_iter().map(|(_, member)| member.clone()).collect()),
        }
    }
}

fn too_many_members() -> Error {
    Error::over_limit("the number of members in the archive", limits::ARCHIVE_MEMBERS)
}

/// Looks at the ZIP64 end record, so that a huge directory is refused before it is loaded.
fn refuse_huge_directory(file: &FileCursor) -> Result<()> {
    let mut tail = Vec::new();
    file.at(file.length().saturating_sub(256)).read_to_end(&mut tail)?;
    let count = memchr::memmem::rfind(&tail, b"PK\x06\x06").and_then(|at| tail.get(at + 32..)?.first_chunk());
    match count {
        Some(&count) if u64::from_le_bytes(count) > limits::ARCHIVE_MEMBERS as u64 => Err(too_many_members()),
        _ => Ok(()),
    }
}

impl Member {
    pub fn reader(&self) -> Result<impl Read + Send + use<>> {
        let raw = self.data.clone().take(self.compressed_size);
        let inner: Stream = match self.method {
            CompressionMethod::Stored if !self.encrypted => Box::new(raw),
            CompressionMethod::Deflated if !self.encrypted => {
                Box::new(DeflateDecoder::new(BufReader::with_capacity(32 << 10, raw)))
            }
            _ => {
                let error = Error::new("it is encrypted, or compressed by another method than deflate");
                return Err(self.blame(error.help("pack the archive again as a plain ZIP")));
            }
        };
        Ok(Verified { inner, crc: Crc::new(), expected_crc: self.crc, left: self.size })
    }

    /// The whole of a member that holds metadata.
    pub(crate) fn text(&self) -> Result<String> {
        crate::text::read(self.reader()?).map_err(|error| self.blame(error))
    }

    pub(crate) fn blame(&self, error: impl Into<Error>) -> Error {
        error.into().at(format_args!("member `{}`", self.name))
    }
}

/// Holds a member to its declared size and checksum.
struct Verified {
    inner: Stream,
    crc: Crc,
    expected_crc: u32,
    left: u64,
}

impl Read for Verified {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged = |cause: &str| io::Error::new(io::ErrorKind::InvalidData, cause);
        let count = self.inner.read(buffer)?;
        self.crc.update(&buffer[..count]);
        self.left = self.left.checked_sub(count as u64).ok_or_else(|| damaged("it is longer than declared"))?;
        match self.left {
            0 if self.crc.sum() != self.expected_crc => Err(damaged("its checksum is wrong")),
            1.. if count == 0 && !buffer.is_empty() => Err(damaged("it is shorter than declared")),
            _ => Ok(count),
        }
    }
}
