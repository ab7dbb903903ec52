//! Writes a VCD in picoseconds.

use std::fs::File;
use std::io::{BufWriter, Write};

use lcdscope_core::{Change, Channel, Ending, Header, Result};

use super::writer::Writer;
use crate::saved_keys;

pub(super) struct VcdWriter {
    out: BufWriter<File>,
    channels: usize,
    last: Option<Change>,
}

/// From `0`, which keeps `#` and `$` out of the codes.
fn code(channel: usize) -> u8 {
    b'0' + channel as u8
}

fn symbol(change: &Change, channel: usize) -> u8 {
    if change.is_unknown(channel) {
        b'z'
    } else if change.is_high(channel) {
        b'1'
    } else {
        b'0'
    }
}

fn variable_name(channel: &Channel) -> String {
    let name = channel.role.as_ref().unwrap_or(&channel.name);
    name.replace(
        |letter: char| letter.is_whitespace() || letter.is_control() || letter == '$',
        "_",
    )
}

impl VcdWriter {
    pub fn new(file: File, header: &Header, channels: &[Channel]) -> Result<Self> {
        let mut out = BufWriter::new(file);
        writeln!(out, "$version {} 1 $end", saved_keys::SIGNATURE)?;
        writeln!(out, "$comment Source: {} $end", header.format)?;
        if let Some(rate) = header.resolution.rate {
            writeln!(
                out,
                "$comment Acquisition with {0}/{0} channels at {1} Hz $end",
                channels.len(),
                rate.hz()
            )?;
        }
        if let Some(at) = header.power_on {
            writeln!(out, "$comment {} {} ps $end", saved_keys::POWER_ON, at.ps())?;
        }
        writeln!(out, "$timescale 1 ps $end\n$scope module lcd $end")?;
        for (index, channel) in channels.iter().enumerate() {
            let code = char::from(code(index));
            writeln!(out, "$var wire 1 {code} {} $end", variable_name(channel))?;
        }
        writeln!(out, "$upscope $end\n$enddefinitions $end")?;
        Ok(Self {
            out,
            channels: channels.len(),
            last: None,
        })
    }
}

impl Writer for VcdWriter {
    fn changes(&mut self, changes: &[Change]) -> Result<()> {
        for change in changes {
            let last = self.last.replace(*change);
            write!(self.out, "#{}", change.at.ps())?;
            for channel in 0..self.channels {
                let now = symbol(change, channel);
                if last.is_none_or(|last| symbol(&last, channel) != now) {
                    self.out.write_all(&[b' ', now, code(channel)])?;
                }
            }
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, ending: &Ending) -> Result<()> {
        let end = ending.at.max(self.last.unwrap_or_default().at);
        writeln!(self.out, "#{}", end.ps())?;
        if ending.cut_short {
            writeln!(self.out, "$comment {} $end", saved_keys::CUT_SHORT)?;
        }
        Ok(self.out.flush()?)
    }
}
