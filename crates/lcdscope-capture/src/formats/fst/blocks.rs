//! The blocks that an FST is made of.

use std::io::{BufReader, Read, Seek, SeekFrom};

use byteorder::{BE, ReadBytesExt};
use flate2::bufread::GzDecoder;
use lcdscope_core::{Error, Result};

use crate::again::Spool;
use crate::input::{SharedBytes, read_array};

pub(super) const WORD_BYTES: u64 = 8;

pub(super) const VALUES: u8 = 1;
pub(super) const BLACKOUTS: u8 = 2;
pub(super) const WIDTHS: u8 = 3;
pub(super) const HIERARCHY_GZIP: u8 = 4;
pub(super) const VALUES_WITH_ALIASES: u8 = 5;
pub(super) const HIERARCHY_LZ4: u8 = 6;
pub(super) const HIERARCHY_LZ4_TWICE: u8 = 7;
pub(super) const VALUES_WITH_SIGNED_ALIASES: u8 = 8;
/// It holds the whole file: two lengths, and then gzip.
const WRAPPER: u8 = 254;
const WRAPPER_HEAD_BYTES: usize = 17;

pub(super) fn is_wrapped(head: &[u8]) -> bool {
    let gzip = head.get(WRAPPER_HEAD_BYTES..).unwrap_or_default();
    head.first() == Some(&WRAPPER) && gzip.starts_with(&[0x1F, 0x8B])
}

/// The file itself, or a copy of what its wrapper holds.
pub(super) fn unwrapped(bytes: SharedBytes, spool: Spool) -> Result<SharedBytes> {
    let head = read_array::<{ WRAPPER_HEAD_BYTES + 2 }>(&mut bytes.at(0))?;
    if !is_wrapped(&head) {
        return Ok(bytes);
    }
    let gzip = BufReader::new(bytes.at(WRAPPER_HEAD_BYTES as u64));
    spool.copy(Box::new(GzDecoder::new(gzip)))
}

/// Calls `each` with the file just inside each block, the block's kind and its end. Leaves `file`
/// at its start.
pub(super) fn visit<R: Read + Seek>(
    file: &mut R,
    mut each: impl FnMut(&mut R, u8, u64) -> Result<()>,
) -> Result<()> {
    let length = file.seek(SeekFrom::End(0))?;
    let mut start = 0;
    while start < length {
        file.seek(SeekFrom::Start(start))?;
        let kind = file.read_u8().map_err(Error::corrupt)?;
        // The size counts itself, but not the kind.
        let size = word(file)?;
        let end = size
            .checked_add(start + 1)
            .filter(|&end| size >= WORD_BYTES && end <= length && kind != WRAPPER)
            .ok_or_else(|| Error::corrupt("a block of the FST does not fit the file"))?;
        each(file, kind, end)?;
        start = end;
    }
    Ok(file.rewind()?)
}

pub(super) fn word(file: &mut impl Read) -> Result<u64> {
    file.read_u64::<BE>().map_err(Error::corrupt)
}

/// Seven bits a byte, lowest first, while the top bit is set.
pub(super) fn varint(file: &mut impl Read) -> Result<u64> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let byte = file.read_u8().map_err(Error::corrupt)?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Error::corrupt("a number in the FST has no end"))
}
