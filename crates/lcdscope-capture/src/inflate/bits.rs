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

/// A place in the buffer, and the bits at hand. It is small, so a copy stays in registers.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    /// The first byte of the buffer that is not yet counted in `word`.
    next: usize,
    word: u64,
    count: u32,
}

/// The bits that a match is written in.
#[derive(Clone, Copy)]
pub(super) struct Spelling {
    bits: u64,
    count: u32,
}

impl Cursor {
    /// After this, up to 56 bits may be taken. `false` if `buffer` has too little left for that.
    #[inline(always)]
    pub fn refill(&mut self, buffer: &[u8]) -> bool {
        let Some(&bytes) = buffer.get(self.next..).and_then(<[u8]>::first_chunk) else {
            return false;
        };
        // The bits beyond the count are those that the next refill puts there again.
        self.word |= u64::from_le_bytes(bytes) << self.count;
        self.next += (u64::BITS - 1 - self.count) as usize / 8;
        self.count |= FULL;
        true
    }

    #[inline(always)]
    pub fn peek(&self, count: u32) -> usize {
        self.peek_word(count) as usize
    }

    #[inline(always)]
    fn peek_word(&self, count: u32) -> u64 {
        self.word & ((1 << count) - 1)
    }

    #[inline(always)]
    pub fn take(&mut self, count: u32) -> usize {
        let bits = self.peek(count);
        self.word >>= count;
        self.count -= count;
        bits
    }

    /// There has been no refill since `start`.
    #[inline(always)]
    pub fn taken_since(&self, start: &Self) -> Spelling {
        let count = start.count - self.count;
        Spelling {
            bits: start.peek_word(count),
            count,
        }
    }

    /// Returns whether it comes next.
    #[inline(always)]
    pub fn take_if(&mut self, Spelling { bits, count }: Spelling) -> bool {
        let is_next = self.peek_word(count) == bits;
        if is_next {
            self.take(count);
        }
        is_next
    }

    pub fn skip_to_byte(&mut self) {
        self.take(self.count % 8);
    }
}

pub(super) struct Bits<'a> {
    input: &'a mut dyn Read,
    pub buffer: Vec<u8>,
    pub cursor: Cursor,
    /// The zeros put after the end of the input, so that whole words can be read up to it.
    padding: usize,
}

impl<'a> Bits<'a> {
    pub fn new(input: &'a mut dyn Read) -> Self {
        Self {
            input,
            buffer: Vec::with_capacity(BUFFER_BYTES + 2 * WORD_BYTES),
            cursor: Cursor::default(),
            padding: 0,
        }
    }

    /// The cursor, with 56 bits at hand.
    pub fn refilled(&mut self) -> Result<&mut Cursor> {
        while !self.cursor.refill(&self.buffer) {
            self.read_more()?;
        }
        Ok(&mut self.cursor)
    }

    /// For when the cursor cannot refill.
    #[cold]
    pub fn read_more(&mut self) -> Result<()> {
        self.require_no_overrun()?;
        self.buffer.drain(..self.cursor.next);
        self.cursor.next = 0;
        let mut piece = self.input.take(BUFFER_BYTES as u64);
        if self.padding > 0 || piece.read_to_end(&mut self.buffer)? == 0 {
            self.buffer.extend([0; WORD_BYTES]);
            self.padding += WORD_BYTES;
        }
        Ok(())
    }

    /// Fails if bits from beyond the end of the input have been taken.
    pub fn require_no_overrun(&self) -> Result<()> {
        let bytes_left = self.buffer.len() - self.cursor.next + self.cursor.count as usize / 8;
        if bytes_left < self.padding {
            return Err(damaged());
        }
        Ok(())
    }
}
