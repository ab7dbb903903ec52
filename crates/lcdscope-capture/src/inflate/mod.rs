//! Deflate (RFC 1951), for a session's samples.
//!
//! Samples of two bytes or more are mostly matches that overlap themselves, which the libraries
//! copy a byte at a time. That took most of a check's time. All else that is compressed goes to
//! `flate2`, against which this is tested, and a member's checksum still vouches for the result.

mod bits;
mod block;
mod code;
#[cfg(test)]
mod tests;
mod window;

use std::io::Read;

use lcdscope_core::Result;

use self::bits::Bits;
use self::block::Block;
use self::code::Code;
pub use self::window::Window;

const END_OF_BLOCK: u16 = 256;
const FIRST_LENGTH: u16 = 257;
/// It stands for the longest match, out of turn.
const LAST_LENGTH: u16 = 285;
const LAST_DISTANCE: u16 = 29;
const SHORTEST_MATCH: usize = 3;

/// Takes the next piece of what was inflated.
pub type Take<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

/// Gives all that `input` holds to `take`. The `window` may have been used before.
pub fn inflate(input: &mut dyn Read, window: &mut Window, take: &mut Take<'_>) -> Result<()> {
    let mut bits = Bits::new(input);
    window.clear();
    loop {
        bits.refill()?;
        let is_last = bits.take(1) == 1;
        match Block::read(&mut bits)? {
            Block::Stored { length } => copy_stored(length, &mut bits, window, take)?,
            Block::Coded { lengths, distances } => {
                decode(&lengths, &distances, &mut bits, window, take)?
            }
        }
        if is_last {
            bits.require_no_overrun()?;
            return window.hand_on(take);
        }
    }
}

fn copy_stored(
    length: usize,
    bits: &mut Bits<'_>,
    window: &mut Window,
    take: &mut Take<'_>,
) -> Result<()> {
    for _ in 0..length {
        window.make_room(take)?;
        bits.refill()?;
        window.push(bits.take(8) as u8);
    }
    Ok(())
}

#[inline(never)]
fn decode(
    lengths: &Code,
    distances: &Code,
    bits: &mut Bits<'_>,
    window: &mut Window,
    take: &mut Take<'_>,
) -> Result<()> {
    loop {
        window.make_room(take)?;
        // Enough for both codes of a match, and for the extra bits of each.
        bits.refill()?;
        let length = match lengths.read(bits)? {
            literal @ ..END_OF_BLOCK => {
                window.push(literal as u8);
                continue;
            }
            END_OF_BLOCK => return Ok(()),
            LAST_LENGTH => window::LONGEST_MATCH,
            symbol @ FIRST_LENGTH..LAST_LENGTH => {
                SHORTEST_MATCH + read_number::<2>(symbol - FIRST_LENGTH, bits)
            }
            _ => return Err(bits::damaged()),
        };
        let distance = match distances.read(bits)? {
            symbol @ ..=LAST_DISTANCE => 1 + read_number::<1>(symbol, bits),
            _ => return Err(bits::damaged()),
        };
        window.repeat(distance, length)?;
    }
}

/// A length or a distance is like a float: its symbol has the exponent and `KEPT` bits after the
/// leading one, and the rest of its bits follow.
#[inline(always)]
fn read_number<const KEPT: u16>(symbol: u16, bits: &mut Bits<'_>) -> usize {
    let extra = (symbol >> KEPT).saturating_sub(1);
    let leading = usize::from(symbol - (extra << KEPT));
    leading << extra | bits.take(extra.into())
}
