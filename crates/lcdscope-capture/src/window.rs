//! A sliding window over a text stream, which gives out words or lines without copying them.

use std::io::Read;
use std::ops::Range;

use crate::input::Stream;
use crate::{Error, Result, limits};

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
        let buffer = vec![0; 128 << 10];
        Self { stream, buffer, unread: 0..0, lines_gone: 0, after_carriage_return: false, ended_abruptly: false }
    }

    /// The line of the word last given out. Slow: for messages.
    pub fn line_of_word(&self) -> u64 {
        self.lines_gone + memchr::memchr_iter(b'\n', &self.buffer[..self.unread.start]).count() as u64 + 1
    }

    #[cold]
    fn refill(&mut self) -> Result<bool> {
        self.lines_gone = self.line_of_word() - 1;
        self.buffer.copy_within(self.unread.clone(), 0);
        self.unread = 0..self.unread.len();
        if self.unread.end == self.buffer.len() {
            if self.buffer.len() >= limits::LINE_BYTES {
                let error = Error::over_limit("the length of a line", format_args!("{} MiB", limits::LINE_BYTES >> 20));
                return Err(error.at_line(self.lines_gone + 1).help("check that this is the file you meant"));
            }
            self.buffer.resize(self.buffer.len() * 2, 0);
        }
        let count = self.stream.read(&mut self.buffer[self.unread.end..])?;
        self.unread.end += count;
        if count > 0 {
            self.ended_abruptly = !matches!(self.buffer[self.unread.end - 1], b'\n' | b'\r');
        }
        Ok(count > 0)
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
            while bytes.get(start).is_some_and(|&byte| byte <= b' ' && byte != 0) {
                start += 1;
            }
            let mut end = start;
            // Eight bytes at a time, up to the first that is a blank or below.
            while let Some(eight) = bytes[end..].first_chunk().map(|eight| u64::from_le_bytes(*eight)) {
                let low = eight.wrapping_sub(0x2121_2121_2121_2121) & !eight & 0x8080_8080_8080_8080;
                end += low.trailing_zeros() as usize / 8;
                if low != 0 {
                    break;
                }
            }
            while bytes.get(end).is_some_and(|&byte| byte > b' ' || byte == 0) {
                end += 1;
            }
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
            let Some(length) = memchr::memchr2(b'\n', b'\r', &self.buffer[self.unread.clone()]) else {
                if self.refill()? {
                    continue;
                }
                return Ok(self.take_rest());
            };
            let is_return = self.buffer[start + length] == b'\r';
            let ends_crlf = std::mem::replace(&mut self.after_carriage_return, is_return) && length == 0 && !is_return;
            self.unread.start += length + 1;
            if !ends_crlf {
                return Ok(Some(&self.buffer[start..start + length]));
            }
        }
    }
}
