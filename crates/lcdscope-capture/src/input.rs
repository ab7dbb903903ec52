//! The bytes of a capture: a stream, or a file or buffer that several readers share.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use lcdscope_core::Progress;

use crate::interrupt;

/// Bytes that can be read only from start to end.
pub(crate) type Stream = Box<dyn Read + Send>;

trait Storage: Read + Seek + Send {}

impl<T: Read + Seek + Send> Storage for T {}

/// A position in a file or in memory. Clones share the bytes and move independently.
#[derive(Clone)]
pub(crate) struct SharedBytes {
    storage: Arc<Mutex<dyn Storage>>,
    length: u64,
    position: u64,
    progress: Progress,
}

impl SharedBytes {
    pub fn of_file(file: File) -> io::Result<Self> {
        let length = file.metadata()?.len();
        Ok(Self::new(file, length))
    }

    pub fn in_memory(bytes: Vec<u8>) -> Self {
        let length = bytes.len() as u64;
        Self::new(io::Cursor::new(bytes), length)
    }

    fn new(storage: impl Storage + 'static, length: u64) -> Self {
        Self {
            storage: Arc::new(Mutex::new(storage)),
            length,
            position: 0,
            progress: Progress::of(length),
        }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Advances as any clone reads.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    pub fn at(&self, position: u64) -> Self {
        Self {
            position,
            ..self.clone()
        }
    }
}

impl Read for SharedBytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if interrupt::is_requested() {
            return Err(io::Error::other("interrupted"));
        }
        if self.position >= self.length {
            return Ok(0);
        }
        let mut storage = self.storage.lock().unwrap_or_else(PoisonError::into_inner);
        storage.seek(SeekFrom::Start(self.position))?;
        let count = storage.read(buffer)?;
        self.position += count as u64;
        self.progress.advance(count as u64);
        Ok(count)
    }
}

impl Seek for SharedBytes {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        let out_of_range =
            || io::Error::new(io::ErrorKind::InvalidData, "an offset is out of range");
        self.position = position.ok_or_else(out_of_range)?;
        Ok(self.position)
    }
}

/// The first `length` bytes of a stream, and the stream with them put back.
pub(crate) fn peek(mut stream: Stream, length: usize) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    stream.by_ref().take(length as u64).read_to_end(&mut head)?;
    let whole = io::Cursor::new(head.clone()).chain(stream);
    Ok((head, Box::new(whole)))
}

/// The next `N` bytes.
pub(crate) fn read_array<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// All that is left, or `None` if that is more than `most` bytes.
pub(crate) fn read_at_most(reader: impl Read, most: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    reader.take(most + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= most).then_some(bytes))
}
