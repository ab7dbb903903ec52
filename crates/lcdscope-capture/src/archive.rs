//! ZIP archives whose members can be read side by side, on any thread.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use byteorder::{LE, ReadBytesExt};
use crc32fast::Hasher;
use flate2::bufread::DeflateDecoder;
use lcdscope_core::{Error, Result};
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use crate::inflate::{Take, Window, inflate};
use crate::input::{SharedBytes, Stream};
use crate::{limits, text};

/// Small, since listing the members seeks to each one's header.
const DIRECTORY_BUFFER_BYTES: usize = 512;
/// The size of deflate's own window.
const INFLATE_BUFFER_BYTES: usize = 32 << 10;
const STORED_PIECE_BYTES: usize = 128 << 10;

/// The list of a ZIP archive's members.
pub struct Archive {
    members: Vec<Member>,
}

/// A file or folder in an [`Archive`].
#[derive(Clone)]
pub struct Member {
    /// Its path in the archive.
    pub name: String,
    /// As declared. Reading fails rather than give more or less.
    pub size: u64,
    /// Neither a folder nor a link.
    pub is_file: bool,
    data: SharedBytes,
    compressed_size: u64,
    method: CompressionMethod,
    encrypted: bool,
    crc: u32,
}

impl Archive {
    /// Lists the archive at `path`.
    pub fn open(path: &Path) -> Result<Self> {
        Self::new(&SharedBytes::of_file(File::open(path)?)?)
    }

    pub(crate) fn new(bytes: &SharedBytes) -> Result<Self> {
        refuse_huge_directory(bytes)?;
        let reader = BufReader::with_capacity(DIRECTORY_BUFFER_BYTES, bytes.at(0));
        let mut zip = ZipArchive::new(reader).map_err(|error| match error {
            ZipError::InvalidArchive(_) => {
                Error::corrupt("the list of members that ends a ZIP archive is missing or damaged")
            }
            error => Error::corrupt(error),
        })?;
        if zip.len() > limits::ARCHIVE_MEMBERS {
            return Err(too_many_members());
        }
        let members = (0..zip.len()).map(|index| Member::listed(&mut zip, index, bytes));
        Ok(Self {
            members: members.collect::<Result<_>>()?,
        })
    }

    /// In the archive's own order.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    pub(crate) fn find(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }

    /// The members named `prefix` and a number, in numeric order. A gap in the numbers is lost
    /// samples.
    pub(crate) fn numbered(&self, prefix: &str, first: u64) -> Result<Vec<Member>> {
        let number_of = |member: &Member| member.name.strip_prefix(prefix)?.parse::<u64>().ok();
        let mut found: Vec<Member> = self
            .members
            .iter()
            .filter(|member| number_of(member).is_some())
            .cloned()
            .collect();
        found.sort_by_key(number_of);
        for (member, expected) in found.iter().zip(first..) {
            if number_of(member) != Some(expected) {
                return Err(Error::corrupt(format_args!(
                    "the member `{prefix}{expected}` is missing"
                )));
            }
        }
        Ok(found)
    }
}

fn too_many_members() -> Error {
    Error::over_limit(
        "the number of members in the archive",
        limits::ARCHIVE_MEMBERS,
    )
}

/// Looks at the ZIP64 end record, so that a huge directory is refused before it is loaded.
fn refuse_huge_directory(bytes: &SharedBytes) -> Result<()> {
    const TAIL_BYTES: u64 = 256;
    const SIGNATURE: &[u8] = b"PK\x06\x06";
    const COUNT_OFFSET: usize = 32;

    let mut tail = Vec::new();
    bytes
        .at(bytes.length().saturating_sub(TAIL_BYTES))
        .read_to_end(&mut tail)?;
    let count = memchr::memmem::rfind(&tail, SIGNATURE)
        .and_then(|record| tail.get(record + COUNT_OFFSET..)?.read_u64::<LE>().ok());
    match count {
        Some(count) if count > limits::ARCHIVE_MEMBERS as u64 => Err(too_many_members()),
        _ => Ok(()),
    }
}

impl Member {
    fn listed(
        zip: &mut ZipArchive<BufReader<SharedBytes>>,
        index: usize,
        bytes: &SharedBytes,
    ) -> Result<Self> {
        let entry = zip.by_index_raw(index).map_err(Error::corrupt)?;
        let start = entry
            .data_start()
            .ok_or_else(|| Error::corrupt("a member has no data"))?;
        // Many archivers write UTF-8 without saying so.
        let name = match std::str::from_utf8(entry.name_raw()) {
            Ok(name) => name.to_owned(),
            Err(_) => entry.name().map_err(Error::corrupt)?.into_owned(),
        };
        Ok(Self {
            name,
            size: entry.size(),
            is_file: entry.is_file(),
            data: bytes.at(start),
            compressed_size: entry.compressed_size(),
            method: entry.compression(),
            encrypted: entry.encrypted(),
            crc: entry.crc32(),
        })
    }

    /// Its contents, held to their declared size and checksum.
    pub fn reader(&self) -> Result<impl Read + Send + use<>> {
        let raw = self.data.clone().take(self.compressed_size);
        let inner: Stream = match self.method {
            CompressionMethod::Stored if !self.encrypted => Box::new(raw),
            CompressionMethod::Deflated if !self.encrypted => {
                let buffered = BufReader::with_capacity(INFLATE_BUFFER_BYTES, raw);
                Box::new(DeflateDecoder::new(buffered))
            }
            _ => {
                let error = Error::unsupported(
                    "it is encrypted, or compressed by another method than deflate",
                );
                return Err(self.locate(error.help("pack the archive again as a plain ZIP")));
            }
        };
        Ok(Verified {
            inner,
            declared: self.declared(),
        })
    }

    /// The same for a member that holds samples: gives `take` each piece of them.
    pub(crate) fn read_samples(&self, window: &mut Window, take: &mut Take<'_>) -> Result<()> {
        if self.method != CompressionMethod::Deflated || self.encrypted {
            let mut reader = self.reader()?;
            let mut piece = vec![0; STORED_PIECE_BYTES];
            while let count @ 1.. = reader.read(&mut piece).map_err(|it| self.locate(it))? {
                take(&piece[..count])?;
            }
            return Ok(());
        }
        let mut declared = self.declared();
        let mut raw = self.data.clone().take(self.compressed_size);
        let outcome = inflate(&mut raw, window, &mut |piece| {
            declared.count(piece)?;
            take(piece)
        });
        outcome
            .and_then(|()| Ok(declared.require_all()?))
            .map_err(|error| self.locate(error))
    }

    fn declared(&self) -> Declared {
        Declared {
            crc: Hasher::new(),
            expected_crc: self.crc,
            left: self.size,
        }
    }

    /// The whole of a member that holds metadata.
    pub(crate) fn text(&self) -> Result<String> {
        text::read(self.reader()?).map_err(|error| self.locate(error))
    }

    /// Names this member as the place of `error`.
    pub(crate) fn locate(&self, error: impl Into<Error>) -> Error {
        error.into().at(format_args!("member `{}`", self.name))
    }
}

/// Holds a member's contents to their size and checksum.
struct Declared {
    /// Twice as fast as the inflater's own, on processors with wide carry-less multiplies.
    crc: Hasher,
    expected_crc: u32,
    left: u64,
}

fn damaged(cause: &str) -> io::Result<()> {
    Err(io::Error::new(io::ErrorKind::InvalidData, cause))
}

impl Declared {
    fn count(&mut self, piece: &[u8]) -> io::Result<()> {
        self.crc.update(piece);
        let Some(left) = self.left.checked_sub(piece.len() as u64) else {
            return damaged("it is longer than declared");
        };
        self.left = left;
        if left == 0 && self.crc.clone().finalize() != self.expected_crc {
            return damaged("its checksum is wrong");
        }
        Ok(())
    }

    fn require_all(&self) -> io::Result<()> {
        if self.left > 0 {
            return damaged("it is shorter than declared");
        }
        Ok(())
    }
}

struct Verified {
    inner: Stream,
    declared: Declared,
}

impl Read for Verified {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.declared.count(&buffer[..count])?;
        if count == 0 && !buffer.is_empty() {
            self.declared.require_all()?;
        }
        Ok(count)
    }
}
