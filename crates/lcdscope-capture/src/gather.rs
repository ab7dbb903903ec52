//! Moves bits from one word to their places in another, by table look-up.

#[derive(Debug, Clone)]
pub struct Gather {
    /// For each byte of the input that matters: its shift, and the output for each of its values.
    tables: Vec<(u32, [u64; 256])>,
    mask: u64,
}

impl Gather {
    /// Input bit `from` of each pair becomes output bit `to`. Both are below 64.
    pub fn new(moves: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut gather = Self { tables: Vec::new(), mask: 0 };
        for (from, to) in moves {
            let shift = from / 8 * 8;
            let index = gather.tables.iter().position(|table| table.0 == shift).unwrap_or_else(|| {
                gather.tables.push((shift, [0; 256]));
                gather.tables.len() - 1
            });
            for (byte, output) in gather.tables[index].1.iter_mut().enumerate() {
                *output |= (byte as u64 >> (from % 8) & 1) << to;
            }
            gather.mask |= 1 << from;
        }
        gather
    }

    /// The i-th of `bits` becomes output bit i.
    pub fn in_order(bits: impl IntoIterator<Item = u32>) -> Self {
        Self::new(bits.into_iter().zip(0..))
    }

    /// The input bits that are used.
    pub fn mask(&self) -> u64 {
        self.mask
    }

    #[inline]
    pub fn apply(&self, word: u64) -> u64 {
        self.tables.iter().fold(0, |output, (shift, table)| output | table[usize::from((word >> shift) as u8)])
    }
}
