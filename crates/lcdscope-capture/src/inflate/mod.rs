//! Deflate (RFC 1951), for a session's samples.
//!
//! Samples of two bytes or more are mostly matches that overlap themselves, which the libraries
//! copy a byte at a time. That took most of a check's time. All else that is compressed goes to
//! `flate2`, against which this is tested, and a member's checksum still vouches for the result.

mod alphabet;
mod bits;
mod block;
mod code;
mod symbols;
#[cfg(test)]
mod tests;
mod window;

use std::io::Read;

use lcdscope_core::Result;

use self::bits::Bits;
use self::block::Block;
pub use self::window::{Take, Window};

/// Gives all that `input` holds to `take`. The `window` may have been used before.
pub fn inflate(input: &mut dyn Read, window: &mut Window, take: &mut Take<'_>) -> Result<()> {
    let mut bits = Bits::new(input);
    window.clear();
    loop {
        let is_last = bits.refilled()?.take(1) == 1;
        match Block::read(&mut bits)? {
            Block::Stored { length } => copy_stored(length, &mut bits, window, take)?,
            Block::Coded(codes) => symbols::decode(&codes, &mut bits, window, take)?,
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
        if !window.writer().has_room() {
            window.hand_on(take)?;
        }
        let byte = bits.refilled()?.take(8) as u8;
        window.writer().push(byte);
    }
    Ok(())
}
