//! What the symbols of each code stand for.

/// A symbol stands for `base`, plus a number of `extra_bits` that follow its code.
#[derive(Clone, Copy)]
pub(super) struct Meaning {
    pub base: u16,
    pub extra_bits: u8,
}

/// Where a stream has no business to be. It is no literal, no length and no distance.
pub(super) const NONSENSE: usize = u16::MAX as usize;
/// Values below this are literal bytes. One above it is a match, of as many bytes as it is above.
pub(super) const END_OF_BLOCK: usize = 256;
pub(super) const LONGEST_MATCH: usize = 258;

const SHORTEST_MATCH: usize = 3;
const FIRST_LENGTH: usize = 257;
/// It stands for the longest match, out of turn.
const LAST_LENGTH: usize = 285;
const LAST_DISTANCE: usize = 29;

/// A symbol that stands for its own number.
pub(super) fn plain(symbol: usize) -> Meaning {
    Meaning {
        base: symbol as u16,
        extra_bits: 0,
    }
}

pub(super) fn literal_or_length(symbol: usize) -> Meaning {
    match symbol {
        ..=END_OF_BLOCK => plain(symbol),
        FIRST_LENGTH..LAST_LENGTH => {
            number(symbol - FIRST_LENGTH, 2, END_OF_BLOCK + SHORTEST_MATCH)
        }
        LAST_LENGTH => plain(END_OF_BLOCK + LONGEST_MATCH),
        _ => plain(NONSENSE),
    }
}

pub(super) fn distance(symbol: usize) -> Meaning {
    match symbol {
        ..=LAST_DISTANCE => number(symbol, 1, 1),
        _ => plain(NONSENSE),
    }
}

/// A length or a distance is like a float that is counted from `least`: its symbol has the exponent
/// and `kept` bits after the leading one, and the rest of its bits follow.
fn number(symbol: usize, kept: usize, least: usize) -> Meaning {
    let extra_bits = (symbol >> kept).saturating_sub(1);
    let leading = symbol - (extra_bits << kept);
    Meaning {
        base: (least + (leading << extra_bits)) as u16,
        extra_bits: extra_bits as u8,
    }
}
