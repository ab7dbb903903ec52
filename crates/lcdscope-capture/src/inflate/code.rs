//! A canonical Huffman code.

use lcdscope_core::Result;

use super::alphabet::{self, Meaning, NONSENSE};
use super::bits::{Cursor, damaged};

const LONGEST: usize = 15;
/// Codes of up to this many bits are looked up. Longer ones are rare, and are counted out.
const TABLE_BITS: u32 = 10;

#[derive(Clone, Copy, Default)]
struct Entry {
    base: u16,
    /// Of its code. 0 where no short code begins with these bits.
    length: u8,
    /// With its extra bits.
    whole_length: u8,
}

impl Entry {
    fn new(Meaning { base, extra_bits }: Meaning, length: u8) -> Self {
        Self {
            base,
            length,
            whole_length: length + extra_bits,
        }
    }
}

pub(super) struct Code {
    table: [Entry; 1 << TABLE_BITS],
    /// By length: how many codes have it.
    counts: [usize; LONGEST + 1],
    /// In the order of their codes.
    entries: Vec<Entry>,
}

impl Code {
    /// From the length of each symbol's code: up to 15, or 0 for none. Codes may be left over, and
    /// are an error only if they come.
    pub fn new(lengths: &[u8], meaning_of: impl Fn(usize) -> Meaning) -> Result<Self> {
        let used = (0..).zip(lengths).filter(|(_, length)| **length > 0);
        let mut entries: Vec<Entry> = used
            .map(|(symbol, &length)| Entry::new(meaning_of(symbol), length))
            .collect();
        entries.sort_by_key(|entry| entry.length);

        let mut table = [Entry::default(); 1 << TABLE_BITS];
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
            entries,
        })
    }

    /// What the next symbol and its extra bits stand for, or [`NONSENSE`]. They take up to 28 bits.
    #[inline(always)]
    pub fn read(&self, cursor: &mut Cursor) -> usize {
        let mut entry = self.table[cursor.peek(TABLE_BITS)];
        if entry.length == 0 {
            entry = self.count_out(cursor.peek(LONGEST as u32));
        }
        let extra = cursor.take(entry.whole_length.into()) >> entry.length;
        usize::from(entry.base) + extra
    }

    /// The code that `bits` begin with.
    #[cold]
    fn count_out(&self, mut bits: usize) -> Entry {
        let mut shorter_codes = 0;
        // Among the codes of the length at hand, and the beginnings of longer ones.
        let mut place = 0;
        for &count in &self.counts[1..] {
            place = 2 * place + (bits & 1);
            bits >>= 1;
            if place < count {
                return self.entries[shorter_codes + place];
            }
            place -= count;
            shorter_codes += count;
        }
        Entry::new(alphabet::plain(NONSENSE), 0)
    }
}
