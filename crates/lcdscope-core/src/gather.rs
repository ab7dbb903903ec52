//! Moves bits from one word to their places in another, by table look-up.

use crate::bits;

/// Few captures have more than sixteen lines, so this many bytes are looked up with no loop.
const USUAL_BYTES: usize = 2;

/// The output for each value of one byte of the input.
type ByteTable = [u64; 256];

/// A fixed rearrangement of the bits of a word.
#[derive(Debug, Clone)]
pub struct Gather {
    usual: Box<[ByteTable; USUAL_BYTES]>,
    /// For the bytes above those, as far as any is used.
    further: Vec<ByteTable>,
    mask: u64,
}

impl Gather {
    /// Input bit `from` of each pair becomes output bit `to`. Both are below 64.
    pub fn new(moves: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut gather = Self {
            usual: Box::new([[0; 256]; USUAL_BYTES]),
            further: Vec::new(),
            mask: 0,
        };
        for (from, to) in moves {
            let table = gather.table_of(from as usize / 8);
            for (byte, output) in (0..=u8::MAX).zip(table) {
                *output |= u64::from(bits::is_set(byte, from as usize % 8)) << to;
            }
            gather.mask |= 1 << from;
        }
        gather
    }

    /// The i-th of `bits` becomes output bit i.
    pub fn in_order(bits: impl IntoIterator<Item = u32>) -> Self {
        Self::new(bits.into_iter().zip(0..))
    }

    fn table_of(&mut self, byte: usize) -> &mut ByteTable {
        let Some(index) = byte.checked_sub(USUAL_BYTES) else {
            return &mut self.usual[byte];
        };
        let count = self.further.len().max(index + 1);
        self.further.resize(count, [0; 256]);
        &mut self.further[index]
    }

    /// The input bits that are used.
    #[inline]
    pub fn mask(&self) -> u64 {
        self.mask
    }

    /// The bits of `word`, rearranged.
    #[inline(always)]
    pub fn apply(&self, word: u64) -> u64 {
        self.tables().apply(word)
    }

    /// For a loop to take by value, and so keep in registers.
    #[inline(always)]
    pub fn tables(&self) -> GatherTables<'_> {
        GatherTables {
            usual: &self.usual,
            further: &self.further,
        }
    }
}

/// A [`Gather`], borrowed.
#[derive(Clone, Copy)]
pub struct GatherTables<'a> {
    usual: &'a [ByteTable; USUAL_BYTES],
    further: &'a [ByteTable],
}

impl GatherTables<'_> {
    /// The bits of `word`, rearranged.
    #[inline(always)]
    pub fn apply(self, word: u64) -> u64 {
        let output = look_up(self.usual, word);
        if self.further.is_empty() {
            return output;
        }
        std::hint::cold_path();
        output | look_up(self.further, word >> (8 * USUAL_BYTES))
    }
}

#[inline(always)]
fn look_up(tables: &[ByteTable], mut word: u64) -> u64 {
    let mut output = 0;
    for table in tables {
        output |= table[usize::from(word as u8)];
        word >>= 8;
    }
    output
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_are_taken_from_anywhere_in_the_word() {
        let gather = Gather::in_order([63, 0, 17, 9]);
        assert_eq!(gather.apply(1 << 63 | 1 << 9 | 1 << 40), 0b1001);
        assert_eq!(gather.apply(1 << 17 | 1), 0b0110);
    }
}
