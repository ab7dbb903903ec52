//! Checks the sizes that an FST declares. Its library allocates them on trust, and a failed
//! allocation aborts.

use std::io::{Read, Seek, SeekFrom};

use lcdscope_core::{Error, Result};

use super::blocks::{
    self, BLACKOUTS, HIERARCHY_GZIP, HIERARCHY_LZ4, HIERARCHY_LZ4_TWICE, VALUES,
    VALUES_WITH_ALIASES, VALUES_WITH_SIGNED_ALIASES, WIDTHS, WORD_BYTES, varint, word,
};
use crate::limits;

/// Leaves `file` at its start.
pub(super) fn check<R: Read + Seek>(file: &mut R) -> Result<()> {
    blocks::visit(file, check_block)
}

fn check_block(file: &mut (impl Read + Seek), kind: u8, end: u64) -> Result<()> {
    match kind {
        VALUES | VALUES_WITH_ALIASES | VALUES_WITH_SIGNED_ALIASES => check_values(file, end),
        BLACKOUTS => check_count(varint(file)?),
        WIDTHS => {
            check_size(word(file)?)?;
            check_count(word(file)?)
        }
        HIERARCHY_GZIP | HIERARCHY_LZ4 => check_size(word(file)?),
        HIERARCHY_LZ4_TWICE => {
            check_size(word(file)?)?;
            check_size(varint(file)?)
        }
        _ => Ok(()),
    }
}

fn check_values(file: &mut (impl Read + Seek), end: u64) -> Result<()> {
    // Two times and an estimate of memory, then the first values.
    file.seek_relative(3 * WORD_BYTES as i64)?;
    let packed_values = check_packed_part(file, varint)?;
    file.seek_relative(packed_values as i64)?;
    check_count(varint(file)?)?;

    // The block ends with an index and its size, then the times and their three sizes.
    file.seek(SeekFrom::Start(end.saturating_sub(3 * WORD_BYTES)))?;
    let packed_times = check_packed_part(file, word)?;
    file.seek(SeekFrom::Start(
        end.saturating_sub(4 * WORD_BYTES + packed_times),
    ))?;
    check_size(word(file)?)
}

/// Checks a part's whole size, packed size and count of items. Returns the packed size.
fn check_packed_part<R>(file: &mut R, number: fn(&mut R) -> Result<u64>) -> Result<u64> {
    let whole = number(file)?;
    let packed = number(file)?;
    let items = number(file)?;
    check_size(whole.max(packed))?;
    check_count(items)?;
    Ok(packed)
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes > limits::FST_PART_BYTES {
        return Err(Error::over_size_limit(
            "a part of the FST",
            limits::FST_PART_BYTES,
        ));
    }
    Ok(())
}

fn check_count(items: u64) -> Result<()> {
    if items > limits::FST_ITEMS {
        return Err(Error::over_limit(
            "the number of signals or times in a block of the FST",
            limits::FST_ITEMS,
        ));
    }
    Ok(())
}
