//! Checks the sizes that an FST declares. Its library allocates them on trust, and a failed allocation aborts.

use std::io::{Read, Seek, SeekFrom};

use crate::input::ReadFields;
use crate::{Error, Result, limits};

/// Leaves `file` at its start. A file that is compressed whole is not looked into.
pub(super) fn check(file: &mut (impl Read + Seek)) -> Result<()> {
    let (length, mut block) = (file.seek(SeekFrom::End(0))?, 0);
    while block < length {
        file.seek(SeekFrom::Start(block))?;
        let ([kind], size) = (file.array().map_err(Error::corrupt)?, word(file)?);
        let end = size.checked_add(block + 1).filter(|&end| size >= 8 && end <= length);
        block = end.ok_or_else(|| Error::corrupt("a block of the FST does not fit the file"))?;
        match kind {
            1 | 5 | 8 => value_changes(file, block)?,
            // Blackouts.
            2 => count(varint(file)?)?,
            // The signals' widths.
            3 => size_of_part(word(file)?).and(count(word(file)?))?,
            // The hierarchy, compressed once or twice.
            4 | 6 => size_of_part(word(file)?)?,
            7 => size_of_part(word(file)?).and(size_of_part(varint(file)?))?,
            _ => {}
        }
    }
    Ok(file.rewind()?)
}

fn value_changes(file: &mut (impl Read + Seek), end: u64) -> Result<()> {
    // Two times and an estimate of memory, then the first values.
    file.seek_relative(24)?;
    let (whole, packed, signals) = (varint(file)?, varint(file)?, varint(file)?);
    size_of_part(whole.max(packed)).and(count(signals))?;
    file.seek_relative(packed as i64)?;
    count(varint(file)?)?;

    // The block ends with an index and its size, then the times and their sizes.
    file.seek(SeekFrom::Start(end.saturating_sub(24)))?;
    let (whole, packed, times) = (word(file)?, word(file)?, word(file)?);
    size_of_part(whole.max(packed)).and(count(times))?;
    file.seek(SeekFrom::Start(end.saturating_sub(32 + packed)))?;
    size_of_part(word(file)?)
}

fn size_of_part(bytes: u64) -> Result<()> {
    let over = || Error::over_limit("a part of the FST", format_args!("{} MiB", limits::FST_PART_BYTES >> 20));
    (bytes <= limits::FST_PART_BYTES).then_some(()).ok_or_else(over)
}

fn count(items: u64) -> Result<()> {
    let over = || Error::over_limit("the number of signals or times in a block of the FST", limits::FST_ITEMS);
    (items <= limits::FST_ITEMS).then_some(()).ok_or_else(over)
}

fn word(file: &mut impl Read) -> Result<u64> {
    file.array().map_err(Error::corrupt).map(u64::from_be_bytes)
}

fn varint(file: &mut impl Read) -> Result<u64> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let [byte] = file.array().map_err(Error::corrupt)?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Error::corrupt("a number in the FST has no end"))
}
