//! Bytes from a file that several readers share, counted for the progress bar.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::interrupt;

/// How much of a capture has been read.
#[derive(Debug, Clone, Default)]
pub struct Progress {
    done: Arc<AtomicU64>,
    total: u64,
}

impl Progress {
    pub fn of(total: u64) -> Self {
        Self { done: Arc::default(), total }
    }

    pub fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Ordering::Relaxed);
    }

    /// From 0 to 1, or `None` when the length is unknown.
    pub fn fraction(&self) -> Option<f64> {
        (self.total > 0).then(|| (self.done.load(Ordering::Relaxed) as f64 / self.total as f64).min(1.0))
    }
}

/// A position in a shared file. Clones move independently.
#[derive(Debug, Clone)]
pub(crate) struct FileCursor {
    file: Arc<Mutex<File>>,
    position: u64,
    pub progress: Progress,
}

impl FileCursor {
    pub fn new(file: File) -> io::Result<Self> {
        let progress = Progress::of(file.metadata()?.len());
        Ok(Self { file: Arc::new(Mutex::new(file)), position: 0, progress })
    }

    pub fn length(&self) -> u64 {
        self.progress.total
    }

    pub fn at(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }
}

impl Read for FileCursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if interrupt::is_requested() {
            return Err(io::Error::other("interrupted"));
        }
        if self.position >= self.length() {
            return Ok(0);
        }
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(buffer)?;
        self.position += count as u64;
        self.progress.advance(count as u64);
        Ok(count)
    }
}

impl Seek for FileCursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length().checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position =
            position.ok_or_else(|| io::Error::new(io::ErrorKind::InvalidData, "an offset is out of range"))?;
        Ok(self.position)
    }
}

pub(crate) type Stream = Box<dyn Read + Send>;

/// The first `length` bytes of a stream, and the stream with them put back.
pub(crate) fn peek(mut stream: Stream, length: u64) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    stream.by_ref().take(length).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(io::Cursor::new(head).chain(stream))))
}

/// Little-endian fields.
pub(crate) trait ReadFields: Read {
    fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    fn u8(&mut self) -> io::Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    fn u32(&mut self) -> io::Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> io::Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    fn f64(&mut self) -> io::Result<f64> {
        self.array().map(f64::from_le_bytes)
    }
}

impl<R: Read> ReadFields for R {}
