//! Moves bits from one word to their places in another, by table look-up.

use crate::bits;

/// A fixed rearrangement of the bits of a word.
#[derive(Debug, Clone, Default)]
pub struct Gather {
    tables: Vec<ByteTable>,
    mask: u64,
}

/// The output for each value of one byte of the input.
#[derive(Debug, Clone)]
struct ByteTable {
    /// The byte's lowest bit.
    shift: u32,
    outputs: [u64; 256],
}

impl Gather {
    /// Input bit `from` of each pair becomes output bit `to`. Both are below 64.
    pub fn new(moves: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut gather = Self::default();
        for (from, to) in moves {
            let table = gather.table_at(from / 8 * 8);
            for (byte, output) in (0..=u8::MAX).zip(&mut table.outputs) {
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

    fn table_at(&mut self, shift: u32) -> &mut ByteTable {
        let existing = self.tables.iter().position(|table| table.shift == shift);
        let index = existing.unwrap_or(self.tables.len());
        if existing.is_none() {
            self.tables.push(ByteTable {
                shift,
                outputs: [0; 256],
            });
        }
        &mut self.tables[index]
    }

    /// The input bits that are used.
    #[inline]
    pub fn mask(&self) -> u64 {
        self.mask
    }

    /// The bits of `word`, rearranged.
    #[inline]
    pub fn apply(&self, word: u64) -> u64 {
        let mut output = 0;
        for table in &self.tables {
            let byte = (word >> table.shift) as u8;
            output |= table.outputs[usize::from(byte)];
        }
        output
    }
}
