//! The output: the piece at hand, and as much before it as a match can reach.

use lcdscope_core::Result;

use super::alphabet::LONGEST_MATCH;

/// Takes the next piece of what was inflated.
pub type Take<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

const REACH: usize = 32 << 10;
/// Small enough that the taker finds it still in the processor's cache.
const PIECE_BYTES: usize = 64 << 10;
/// Once this much is written, the last of it moves to the front.
const FULL: usize = 8 * REACH;
/// A match is written in whole chunks, and what that writes past its end is written over later.
const CHUNK: usize = 32;
const MATCH_ROOM: usize = LONGEST_MATCH.next_multiple_of(CHUNK);
/// Most matches are this short, or else nearly the longest.
const SHORT_MATCH: usize = 2 * CHUNK;
const WORD: usize = size_of::<u64>();

/// From the source of a match on, enough for the farthest and longest. With its length fixed, the
/// compiler checks no index into it.
type MatchSpace = [u8; REACH + MATCH_ROOM];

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
            bytes: vec![0; FULL + size_of::<MatchSpace>()].into(),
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

    #[inline(always)]
    pub(super) fn writer(&mut self) -> Writer<'_> {
        Writer {
            bytes: &mut self.bytes,
            end: self.end,
            limit: FULL.min(self.start + PIECE_BYTES),
            windows_end: &mut self.end,
        }
    }

    /// Makes room.
    pub(super) fn hand_on(&mut self, take: &mut Take<'_>) -> Result<()> {
        take(&self.bytes[self.start..self.end])?;
        if self.end >= FULL {
            self.bytes.copy_within(self.end - REACH..self.end, 0);
            self.end = REACH;
        }
        self.start = self.end;
        Ok(())
    }
}

/// Appends to a window, which learns of that when this is dropped.
pub(super) struct Writer<'a> {
    bytes: &'a mut [u8],
    end: usize,
    limit: usize,
    windows_end: &'a mut usize,
}

impl Drop for Writer<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.windows_end = self.end;
    }
}

impl Writer<'_> {
    /// For one match, or one byte.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.end < self.limit
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) {
        self.bytes[self.end] = byte;
        self.end += 1;
    }

    /// Appends `length` bytes, each the same as that `distance` before it. `false` if no match can
    /// reach so far. After the longest match of a quiet line, it goes on as long as `comes_again`.
    #[inline(always)]
    pub fn repeat(
        &mut self,
        distance: usize,
        length: usize,
        mut comes_again: impl FnMut() -> bool,
    ) -> bool {
        let from = self.end.wrapping_sub(distance);
        let space = self.bytes.get_mut(from..).and_then(<[u8]>::first_chunk_mut);
        let Some(space) = space.filter(|_| distance <= REACH) else {
            return false;
        };
        if distance >= CHUNK {
            copy_chunks(space, distance, length);
        } else if distance <= WORD && distance.is_power_of_two() {
            let mut word = pattern_of(space, distance);
            fill(&mut space[distance..], word);
            while length == LONGEST_MATCH && self.end + length < self.limit && comes_again() {
                self.end += length;
                word = word.rotate_right(8 * (length % WORD) as u32);
                fill(&mut self.bytes[self.end..], word);
            }
        } else {
            copy_doubling(space, distance, length);
        }
        self.end += length;
        true
    }
}

/// The first 1, 2, 4 or 8 bytes of `space`, over and over.
#[inline(always)]
fn pattern_of(space: &MatchSpace, distance: usize) -> u64 {
    /// By the logarithm of the distance: a 1 where each copy of the pattern begins.
    const STARTS: [u64; 4] = [0x0101_0101_0101_0101, 0x0001_0001_0001_0001, 1 << 32 | 1, 1];

    let first_word = space.first_chunk().map_or(0, |&it| u64::from_le_bytes(it));
    let pattern = first_word & (u64::MAX >> (8 * (WORD - distance)));
    pattern * STARTS[distance.trailing_zeros() as usize % STARTS.len()]
}

/// Writes enough for the longest match, which is quicker than to count.
#[inline(always)]
fn fill(room: &mut [u8], word: u64) {
    let (words, _) = room[..MATCH_ROOM].as_chunks_mut();
    words.fill(word.to_le_bytes());
}

#[inline(always)]
fn copy_chunks(space: &mut MatchSpace, distance: usize, length: usize) {
    let mut copy = |done: usize| space.copy_within(done..done + CHUNK, distance + done);
    (0..SHORT_MATCH).step_by(CHUNK).for_each(&mut copy);
    if length > SHORT_MATCH {
        (SHORT_MATCH..MATCH_ROOM).step_by(CHUNK).for_each(copy);
    }
}

#[inline(never)]
fn copy_doubling(space: &mut MatchSpace, distance: usize, length: usize) {
    let mut done = 0;
    while done < length {
        let count = (distance + done).min(length - done);
        space.copy_within(..count, distance + done);
        done += count;
    }
}
