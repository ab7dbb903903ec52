//! The head of a block.

use std::iter::repeat_n;

use lcdscope_core::Result;

use super::alphabet;
use super::bits::{Bits, Cursor, damaged};
use super::code::Code;

/// The order in which a block gives the lengths of the code that its other codes are written in.
const ORDER: [usize; 19] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];
/// The fixed code for literals and lengths, as runs: how many bits, for how many symbols.
const FIXED_LENGTHS: [(u8, usize); 4] = [(8, 144), (9, 112), (7, 24), (8, 8)];
const FIXED_DISTANCES: [u8; 32] = [5; 32];

pub(super) struct Codes {
    /// For literals and the end of the block too.
    pub lengths: Code,
    pub distances: Code,
}

#[expect(clippy::large_enum_variant, reason = "only one is held at a time")]
pub(super) enum Block {
    Stored { length: usize },
    Coded(Codes),
}

impl Block {
    /// From just after the bit that says whether it is the last.
    pub fn read(bits: &mut Bits<'_>) -> Result<Self> {
        match bits.cursor.take(2) {
            0 => Self::stored(&mut bits.cursor),
            1 => Self::fixed(),
            2 => Self::dynamic(bits),
            _ => Err(damaged()),
        }
    }

    fn stored(cursor: &mut Cursor) -> Result<Self> {
        cursor.skip_to_byte();
        let length = cursor.take(16);
        let complement = cursor.take(16);
        if length ^ complement != 0xFFFF {
            return Err(damaged());
        }
        Ok(Self::Stored { length })
    }

    fn fixed() -> Result<Self> {
        let runs = FIXED_LENGTHS.map(|(length, count)| vec![length; count]);
        Self::coded(&runs.concat(), &FIXED_DISTANCES)
    }

    fn dynamic(bits: &mut Bits<'_>) -> Result<Self> {
        let length_symbols = 257 + bits.cursor.take(5);
        let distance_symbols = 1 + bits.cursor.take(5);
        let inner_symbols = 4 + bits.cursor.take(4);
        let mut inner = [0; ORDER.len()];
        for &symbol in &ORDER[..inner_symbols] {
            inner[symbol] = bits.refilled()?.take(3) as u8;
        }
        let count = length_symbols + distance_symbols;
        let both = read_code_lengths(&Code::new(&inner, alphabet::plain)?, count, bits)?;
        let (lengths, distances) = both.split_at(length_symbols);
        Self::coded(lengths, distances)
    }

    fn coded(lengths: &[u8], distances: &[u8]) -> Result<Self> {
        Ok(Self::Coded(Codes {
            lengths: Code::new(lengths, alphabet::literal_or_length)?,
            distances: Code::new(distances, alphabet::distance)?,
        }))
    }
}

fn read_code_lengths(inner: &Code, count: usize, bits: &mut Bits<'_>) -> Result<Vec<u8>> {
    let mut lengths: Vec<u8> = Vec::with_capacity(count);
    while lengths.len() < count {
        let cursor = bits.refilled()?;
        let (length, times) = match inner.read(cursor) {
            length @ ..16 => (length as u8, 1),
            16 => (*lengths.last().ok_or_else(damaged)?, 3 + cursor.take(2)),
            17 => (0, 3 + cursor.take(3)),
            18 => (0, 11 + cursor.take(7)),
            _ => return Err(damaged()),
        };
        lengths.extend(repeat_n(length, times));
    }
    if lengths.len() > count {
        return Err(damaged());
    }
    Ok(lengths)
}
