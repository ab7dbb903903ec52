//! A canonical Huffman code.

use lcdscope_core::Result;

use super::bits::{Bits, damaged};

const LONGEST: usize = 15;
/// Codes of up to this many bits are looked up. Longer ones are rare, and are counted out.
const TABLE_BITS: u32 = 10;

#[derive(Clone, Copy, Default)]
struct Entry {
    symbol: u16,
    /// 0 where no short code begins with these bits.
    length: u8,
}

pub(super) struct Code {
    table: Box<[Entry; 1 << TABLE_BITS]>,
    /// By length: how many codes have it.
    counts: [usize; LONGEST + 1],
    /// In the order of their codes.
    symbols: Vec<u16>,
}

impl Code {
    /// From the length of each symbol's code: up to 15, or 0 for none. Codes may be left over, and
    /// are an error only if they come.
    pub fn new(lengths: &[u8]) -> Result<Self> {
        let used = (0..).zip(lengths).filter(|(_, length)| **length > 0);
        let mut entries: Vec<Entry> = used
            .map(|(symbol, &length)| Entry { symbol, length })
            .collect();
        entries.sort_by_key(|entry| entry.length);

        let mut table = Box::new([Entry::default(); 1 << TABLE_BITS]);
        let mut counts = [0; LONGEST + 1];
        // With its first bit in the place that the longest code has it.
        let mut code = 0u32;
        for &entry in &entries {
            if code >= 1 << LONGEST {
                return Err(damaged());
            }
            if u32::from(entry.length) <= TABLE_BITS {
                let as_read = code.reverse_bits() >> (u32::BITS - LONGEST as u32);
                let slots = table.iter_mut().skip(as_read as usize);
                slots.step_by(1 << entry.length).for_each(|it| *it = entry);
            }
            counts[usize::from(entry.length)] += 1;
            code += 1 << (LONGEST - usize::from(entry.length));
        }
        Ok(Self {
            table,
            counts,
            symbols: entries.iter().map(|entry| entry.symbol).collect(),
        })
    }

    /// The next symbol. It takes up to 15 bits.
    #[inline(always)]
    pub fn read(&self, bits: &mut Bits<'_>) -> Result<u16> {
        let mut entry = self.table[bits.peek(TABLE_BITS)];
        if entry.length == 0 {
            entry = self
                .count_out(bits.peek(LONGEST as u32))
                .ok_or_else(damaged)?;
        }
        bits.take(entry.length.into());
        Ok(entry.symbol)
    }

    /// The code that `bits` begin with.
    #[cold]
    fn count_out(&self, mut bits: usize) -> Option<Entry> {
        let mut shorter_codes = 0;
        // Among the codes of the length at hand, and the beginnings of longer ones.
        let mut place = 0;
        for (length, &count) in (1..).zip(&self.counts[1..]) {
            place = 2 * place + (bits & 1);
            bits >>= 1;
            if place < count {
                let symbol = self.symbols[shorter_codes + place];
                return Some(Entry { symbol, length });
            }
            place -= count;
            shorter_codes += count;
        }
        None
    }
}
