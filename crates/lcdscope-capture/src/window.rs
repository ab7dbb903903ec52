//! A sliding window over a text stream, which gives out words or lines without copying them.

use std::io::{self, Read};
use std::ops::Range;

use lcdscope_core::{Error, Result};

use crate::again::Spool;
use crate::input::{Stream, peek};
use crate::limits;

/// Fits the processor's cache. It grows only for a longer line.
const FIRST_BUFFER_BYTES: usize = 128 << 10;

/// What to tell the user when [`Window::ended_abruptly`].
pub(crate) const NO_LINE_END: &str =
    "The file's last line has no line end, so it may have been cut short.";

pub(crate) struct Window {
    stream: Stream,
    buffer: Vec<u8>,
    /// The bytes read and not yet given out.
    unread: Range<usize>,
    /// Line ends in the bytes that have left the buffer.
    lines_gone: u64,
    after_carriage_return: bool,
    /// Once the stream is over: its last line had no line end.
    pub ended_abruptly: bool,
}

impl Window {
    pub fn new(stream: Stream) -> Self {
        Self {
            stream,
            buffer: vec![0; FIRST_BUFFER_BYTES],
            unread: 0..0,
            lines_gone: 0,
            after_carriage_return: false,
            ended_abruptly: false,
        }
    }

    /// Copies all that is unread, and returns a second window on it.
    pub fn split(&mut self, spool: Spool) -> Result<Self> {
        let rest = spool.copy(self.take_unread())?;
        self.stream = Box::new(rest.at(0));
        Ok(self.beside(Box::new(rest.at(0))))
    }

    /// Returns a second window on no more than the next `length` bytes.
    pub fn opening(&mut self, length: usize) -> Result<Self> {
        let (opening, rest) = peek(self.take_unread(), length)?;
        self.stream = rest;
        Ok(self.beside(Box::new(io::Cursor::new(opening))))
    }

    /// Leaves the window with nothing to read.
    fn take_unread(&mut self) -> Stream {
        let buffered = io::Cursor::new(self.buffer[self.unread.clone()].to_vec());
        self.unread.end = self.unread.start;
        let stream = std::mem::replace(&mut self.stream, Box::new(io::empty()));
        Box::new(buffered.chain(stream))
    }

    /// A window on `stream`, which counts lines on from this one's.
    fn beside(&self, stream: Stream) -> Self {
        Self {
            lines_gone: self.line_of_word() - 1,
            ..Self::new(stream)
        }
    }

    /// The line of the word last given out. Slow: for messages.
    pub fn line_of_word(&self) -> u64 {
        let line_ends = memchr::memchr_iter(b'\n', &self.buffer[..self.unread.start]).count();
        self.lines_gone + line_ends as u64 + 1
    }

    /// Returns whether there was more to read.
    #[cold]
    fn refill(&mut self) -> Result<bool> {
        self.lines_gone = self.line_of_word() - 1;
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        if self.unread.end == self.buffer.len() {
            self.grow()?;
        }
        let count = self.stream.read(&mut self.buffer[self.unread.end..])?;
        self.unread.end += count;
        if count > 0 {
            self.ended_abruptly = !matches!(self.buffer[self.unread.end - 1], b'\n' | b'\r');
        }
        Ok(count > 0)
    }

    fn grow(&mut self) -> Result<()> {
        if self.buffer.len() >= limits::LINE_BYTES {
            let error = Error::over_size_limit("the length of a line", limits::LINE_BYTES as u64);
            return Err(error
                .at_line(self.lines_gone + 1)
                .help("check that this is the file you meant"));
        }
        self.buffer.resize(self.buffer.len() * 2, 0);
        Ok(())
    }

    fn take_rest(&mut self) -> Option<&[u8]> {
        let rest = self.unread.clone();
        self.unread.start = rest.end;

        (!rest.is_empty()).then(|| &self.buffer[rest])
    }

    /// The next run of bytes between white space.
    #[inline]
    pub fn word(&mut self) -> Result<Option<&[u8]>> {
        loop {
            let bytes = &self.buffer[..self.unread.end];
            let mut start = self.unread.start;
            while bytes.get(start).is_some_and(|&byte| is_space(byte)) {
                start += 1;
            }
            let end = end_of_word(bytes, start);
            if end < bytes.len() {
                self.unread.start = end;
                return Ok(Some(&self.buffer[start..end]));
            }
            self.unread.start = start;
            if !self.refill()? {
                return Ok(self.take_rest());
            }
        }
    }

    /// The next line, whether it ends in LF, CRLF or CR.
    #[inline]
    pub fn line(&mut self) -> Result<Option<&[u8]>> {
        loop {
            let start = self.unread.start;
            let Some(length) = memchr::memchr2(b'\n', b'\r', &self.buffer[self.unread.clone()])
            else {
                if self.refill()? {
                    continue;
                }
                return Ok(self.take_rest());
            };
            let is_return = self.buffer[start + length] == b'\r';
            let completes_crlf = self.after_carriage_return && length == 0 && !is_return;
            self.after_carriage_return = is_return;
            self.unread.start += length + 1;
            if !completes_crlf {
                return Ok(Some(&self.buffer[start..start + length]));
            }
        }
    }
}

/// A NUL is not space, so that a file padded with them is refused and not passed over.
#[inline(always)]
fn is_space(byte: u8) -> bool {
    byte <= b' ' && byte != 0
}

#[inline(always)]
fn end_of_word(bytes: &[u8], start: usize) -> usize {
    const PAST_BLANK: u64 = u64::from_le_bytes([b' ' + 1; 8]);
    const TOP_BITS: u64 = u64::from_le_bytes([0x80; 8]);

    let mut end = start;
    // Eight bytes at a time, up to the first that is a blank or below.
    while let Some(eight) = bytes[end..].first_chunk() {
        let eight = u64::from_le_bytes(*eight);
        let blanks = eight.wrapping_sub(PAST_BLANK) & !eight & TOP_BITS;
        end += blanks.trailing_zeros() as usize / 8;
        if blanks != 0 {
            break;
        }
    }
    while bytes.get(end).is_some_and(|&byte| !is_space(byte)) {
        end += 1;
    }
    end
}
