//! The input, a few bits at a time, lowest first.

use std::io::{self, Read};

use lcdscope_core::{Error, Result};

const BUFFER_BYTES: usize = 32 << 10;
const WORD_BYTES: usize = size_of::<u64>();
/// A refill leaves at least this many bits at hand.
const FULL: u32 = 56;

#[cold]
pub(super) fn damaged() -> Error {
    io::Error::new(io::ErrorKind::InvalidData, "corrupt deflate stream").into()
}

pub(super) struct Bits<'a> {
    input: &'a mut dyn Read,
    buffer: Vec<u8>,
    /// The first byte of `buffer` that is not yet counted in `word`.
    next: usize,
    word: u64,
    count: u32,
    /// The zeros put after the end of the input, so that whole words can be read up to it.
    padding: usize,
}

impl<'a> Bits<'a> {
    pub fn new(input: &'a mut dyn Read) -> Self {
        Self {
            input,
            buffer: Vec::new(),
            next: 0,
            word: 0,
            count: 0,
            padding: 0,
        }
    }

    /// After this, up to 56 bits may be taken.
    #[inline(always)]
    pub fn refill(&mut self) -> Result<()> {
        let bytes = loop {
            match self.buffer.get(self.next..).and_then(<[u8]>::first_chunk) {
                Some(&bytes) => break bytes,
                None => self.read_more()?,
            }
        };
        // The bits beyond the count are those that the next refill puts there again.
        self.word |= u64::from_le_bytes(bytes) << self.count;
        self.next += (u64::BITS - 1 - self.count) as usize / 8;
        self.count |= FULL;
        Ok(())
    }

    #[cold]
    fn read_more(&mut self) -> Result<()> {
        self.require_no_overrun()?;
        self.buffer.drain(..self.next);
        self.next = 0;
        let mut piece = self.input.take(BUFFER_BYTES as u64);
        if self.padding > 0 || piece.read_to_end(&mut self.buffer)? == 0 {
            self.buffer.extend([0; WORD_BYTES]);
            self.padding += WORD_BYTES;
        }
        Ok(())
    }

    /// Fails if bits from beyond the end of the input have been taken.
    pub fn require_no_overrun(&self) -> Result<()> {
        let bytes_left = self.buffer.len() - self.next + self.count as usize / 8;
        if bytes_left < self.padding {
            return Err(damaged());
        }
        Ok(())
    }

    #[inline(always)]
    pub fn peek(&self, count: u32) -> usize {
        (self.word & ((1 << count) - 1)) as usize
    }

    #[inline(always)]
    pub fn take(&mut self, count: u32) -> usize {
        let bits = self.peek(count);
        self.word >>= count;
        self.count -= count;
        bits
    }

    pub fn skip_to_byte(&mut self) {
        self.take(self.count % 8);
    }
}
