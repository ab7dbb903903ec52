//! UF2, which boards that appear as a drive are given: blocks of 512 bytes, each with its address.

use lcdscope_core::{Error, Result};
use lcdscope_mcu::Image;

pub(super) const MAGIC: &[u8] = b"UF2\nWQ\x5D\x9E";
const BLOCK_BYTES: usize = 512;
const HEADER_BYTES: usize = 32;

// The words of a block's header.
const FLAGS: usize = 2;
const ADDRESS: usize = 3;
const LENGTH: usize = 4;
const FAMILY: usize = 7;
// Its flags.
const IS_NOT_FLASH: u32 = 0x0001;
const HAS_FAMILY: u32 = 0x2000;

pub(super) fn read(bytes: &[u8]) -> Result<Image> {
    let (blocks, []) = bytes.as_chunks::<BLOCK_BYTES>() else {
        return Err(Error::cut_short("a block"));
    };
    let mut image = Image::default();
    for (number, block) in blocks.iter().enumerate() {
        let word = |index: usize| u32::from_le_bytes(block.as_chunks().0[index]);
        let data = block[HEADER_BYTES..].get(..word(LENGTH) as usize);
        let Some(data) = data.filter(|_| block.starts_with(MAGIC)) else {
            return Err(Error::corrupt("a block has no valid header").at(format!("block {number}")));
        };
        if word(FLAGS) & IS_NOT_FLASH == 0 {
            image.place(word(ADDRESS), data);
            image.uf2_family = Some(word(FAMILY) * u32::from(word(FLAGS) & HAS_FAMILY != 0));
        }
    }
    Ok(image)
}
