//! The output: the piece at hand, and as much before it as a match can reach.

use lcdscope_core::Result;

use super::Take;
use super::bits::damaged;

pub(super) const LONGEST_MATCH: usize = 258;
const REACH: usize = 32 << 10;
/// Small enough that the taker finds it still in the processor's cache.
const PIECE_BYTES: usize = 128 << 10;
/// A match is written in whole chunks, and what that writes past its end is written over later.
const CHUNK: usize = 16;
const MATCH_ROOM: usize = LONGEST_MATCH.next_multiple_of(CHUNK);

/// The inflater's memory, to be kept from one member to the next.
pub struct Window {
    bytes: Box<[u8]>,
    /// The bytes before this have been handed on.
    start: usize,
    end: usize,
}

impl Default for Window {
    fn default() -> Self {
        Self {
            bytes: vec![0; REACH + PIECE_BYTES + MATCH_ROOM].into(),
            start: 0,
            end: 0,
        }
    }
}

impl Window {
    pub(super) fn clear(&mut self) {
        self.start = 0;
        self.end = 0;
    }

    /// For one match, or one byte.
    #[inline(always)]
    pub(super) fn make_room(&mut self, take: &mut Take<'_>) -> Result<()> {
        if self.end < REACH + PIECE_BYTES {
            return Ok(());
        }
        self.hand_on(take)
    }

    #[cold]
    pub(super) fn hand_on(&mut self, take: &mut Take<'_>) -> Result<()> {
        take(&self.bytes[self.start..self.end])?;
        let kept = self.end.min(REACH);
        self.bytes.copy_within(self.end - kept..self.end, 0);
        self.start = kept;
        self.end = kept;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn push(&mut self, byte: u8) {
        self.bytes[self.end] = byte;
        self.end += 1;
    }

    /// Appends `length` bytes, each the same as that `distance` before it.
    #[inline(always)]
    pub(super) fn repeat(&mut self, distance: usize, length: usize) -> Result<()> {
        let from = self.end.checked_sub(distance).ok_or_else(damaged)?;
        let span = &mut self.bytes[from..self.end + MATCH_ROOM];
        // The commonest first, and no `match`, whose jump is harder to foresee.
        if distance == 1 {
            fill::<1>(span);
        } else if distance >= CHUNK {
            copy_chunks(span, distance, length);
        } else if distance == 2 {
            fill::<2>(span);
        } else if distance == 4 {
            fill::<4>(span);
        } else {
            copy_doubling(span, distance, length);
        }
        self.end += length;
        Ok(())
    }
}

/// Repeats the first `N` bytes of `span` for the longest match, which is quicker than to count.
#[inline(always)]
fn fill<const N: usize>(span: &mut [u8]) {
    let (pattern, room) = span.split_at_mut(N);
    let chunk: [u8; CHUNK] = std::array::from_fn(|index| pattern[index % N]);
    let (chunks, _) = room[..MATCH_ROOM].as_chunks_mut();
    chunks.fill(chunk);
}

#[inline(always)]
fn copy_chunks(span: &mut [u8], distance: usize, length: usize) {
    for done in (0..length).step_by(CHUNK) {
        span.copy_within(done..done + CHUNK, distance + done);
    }
}

fn copy_doubling(span: &mut [u8], distance: usize, length: usize) {
    let mut done = 0;
    while done < length {
        let count = (distance + done).min(length - done);
        span.copy_within(..count, distance + done);
        done += count;
    }
}
