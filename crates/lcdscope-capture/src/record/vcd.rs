//! Writes a VCD in picoseconds.

use std::fs::File;
use std::io::{BufWriter, Write};

use super::{CUT_SHORT_KEY, POWER_ON_KEY, Writer};
use crate::{Change, Channel, Ending, Header, Result};

pub(super) struct VcdWriter {
    out: BufWriter<File>,
    channels: usize,
    last: Option<Change>,
}

/// From `0`, which keeps `#` and `$` out of the codes.
fn code(channel: usize) -> char {
    char::from(b'0' + channel as u8)
}

impl VcdWriter {
    pub fn new(file: File, header: &Header, channels: &[Channel]) -> Result<Self> {
        let mut out = BufWriter::new(file);
        writeln!(out, "$version lcdscope capture 1 $end\n$comment Source: {} $end", header.format)?;
        if let Some(rate) = header.resolution.rate {
            writeln!(out, "$comment Acquisition with {0}/{0} channels at {1} Hz $end", channels.len(), rate.hz())?;
        }
        if let Some(at) = header.power_on {
            writeln!(out, "$comment {POWER_ON_KEY} {} ps $end", at.ps())?;
        }
        writeln!(out, "$timescale 1 ps $end\n$scope module lcd $end")?;
        for (index, channel) in channels.iter().enumerate() {
            let name = channel
                .role
                .as_ref()
                .unwrap_or(&channel.name)
                .replace(|c: char| c.is_whitespace() || c.is_control() || c == '$', "_");
            writeln!(out, "$var wire 1 {} {name} $end", code(index))?;
        }
        writeln!(out, "$upscope $end\n$enddefinitions $end")?;
        Ok(Self { out, channels: channels.len(), last: None })
    }
}

impl Writer for VcdWriter {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        for change in changes {
            let last = self.last.replace(*change);
            let moved = last.map_or(u64::MAX, |last| (last.high ^ change.high) | (last.unknown ^ change.unknown));
            write!(self.out, "#{}", change.at.ps())?;
            for channel in (0..self.channels).filter(|channel| moved >> channel & 1 == 1) {
                let symbol =
                    if change.unknown >> channel & 1 == 1 { b'z' } else { b'0' + (change.high >> channel & 1) as u8 };
                self.out.write_all(&[b' ', symbol, code(channel) as u8])?;
            }
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, ending: &Ending) -> Result<()> {
        writeln!(self.out, "#{}", ending.at.max(self.last.unwrap_or_default().at).ps())?;
        if ending.cut_short {
            writeln!(self.out, "$comment {CUT_SHORT_KEY} $end")?;
        }
        Ok(self.out.flush()?)
    }
}
