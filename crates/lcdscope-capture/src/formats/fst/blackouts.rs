//! The times at which dumping was switched off and on. The FST's library keeps them to itself.

use std::io::{Read, Seek};

use byteorder::ReadBytesExt;
use lcdscope_core::{Error, Result};

use super::blocks::{self, varint};

/// `$dumpoff` or `$dumpon`.
#[derive(Clone, Copy)]
pub(super) struct Switch {
    pub ticks: u64,
    pub is_on: bool,
}

/// In order of time.
pub(super) fn read<R: Read + Seek>(file: &mut R) -> Result<Vec<Switch>> {
    let mut switches = Vec::new();
    blocks::visit(file, |file, kind, _| {
        if kind != blocks::BLACKOUTS {
            return Ok(());
        }
        let mut ticks = 0u64;
        for _ in 0..varint(file)? {
            let is_on = file.read_u8().map_err(Error::corrupt)? != 0;
            ticks = ticks.saturating_add(varint(file)?);
            switches.push(Switch { ticks, is_on });
        }
        Ok(())
    })?;
    Ok(switches)
}
