//! DSView sessions (`.dsl`): a channel at a time, eight samples a byte.

use std::io::{BufRead, BufReader};

use super::Opened;
use super::ini::Ini;
use super::tracks::{Step, Track, Tracks};
use crate::archive::{Archive, Member};
use crate::grid::Timebase;
use crate::input::Stream;
use crate::{Error, Header, Rate, Resolution, ResolutionSource, Result, SampleClock, Time};

pub(crate) fn open(archive: &Archive, header: &Member) -> Result<Opened> {
    let text = header.text()?;
    let ini = Ini::parse(&text);
    let describe = || -> Result<(Rate, u64, _)> {
        if ini.optional("device mode")?.is_some_and(|mode: u32| mode != 0) {
            return Err(Error::new("this DSView session is an analogue one").help("record in logic analyser mode"));
        }
        Ok((ini.required("samplerate")?, ini.required("total samples")?, ini.probes(0)?))
    };
    let (rate, samples, channels) = describe().map_err(|error| header.blame(error))?;
    let clock = SampleClock::new(rate);
    let end = clock.time_of(samples)?;
    let track = |number: u32| -> Result<Bits> {
        let blocks = archive.numbered(&format!("L-{number}/"), 0)?;
        if blocks.iter().fold(0u64, |bytes, block| bytes.saturating_add(block.size)) < samples / 8 {
            return Err(Error::corrupt(format_args!("`L-{number}` holds fewer than the {samples} samples declared")));
        }
        Ok(Bits { blocks: blocks.into_iter(), block: None, sample: 0, samples, level: None, clock, end })
    };
    let tracks = channels.iter().map(|channel| track(channel.number)).collect::<Result<_>>()?;
    let resolution = Resolution::sampled(rate, ResolutionSource::File);
    Ok((Header::new("DSView session", channels, resolution), Box::new(Tracks { tracks, timebase: Timebase::EXACT })))
}

struct Bits {
    blocks: std::vec::IntoIter<Member>,
    block: Option<(Member, BufReader<Stream>)>,
    /// The next sample to look at. It lies in the first unread byte.
    sample: u64,
    samples: u64,
    level: Option<bool>,
    clock: SampleClock,
    end: Time,
}

impl Track for Bits {
    fn next(&mut self) -> Result<Option<Step>> {
        while self.sample < self.samples {
            let Some((member, reader)) = &mut self.block else {
                let Some(member) = self.blocks.next() else { break };
                let reader: Stream = Box::new(member.reader()?);
                self.block = Some((member, BufReader::with_capacity(32 << 10, reader)));
                continue;
            };
            let bytes = reader.fill_buf().map_err(|error| member.blame(error))?;
            let Some(&byte) = bytes.first() else {
                self.block = None;
                continue;
            };
            let Some(level) = self.level else {
                self.level = Some(byte & 1 == 1);
                return Ok(Some((Time::ZERO, self.level)));
            };
            let idle = if level { 0xFF } else { 0 };
            let moved = (byte ^ idle) >> (self.sample % 8);
            if moved == 0 {
                let skipped = 1 + idle_bytes(&bytes[1..], idle);
                reader.consume(skipped);
                self.sample = (self.sample / 8 + skipped as u64) * 8;
                continue;
            }
            self.sample += u64::from(moved.trailing_zeros());
            if self.sample < self.samples {
                self.level = Some(!level);
                return Ok(Some((self.clock.time_of(self.sample)?, self.level)));
            }
        }
        Ok(None)
    }

    fn end(&self) -> Time {
        self.end
    }
}

fn idle_bytes(bytes: &[u8], idle: u8) -> usize {
    let whole = 16 * bytes.as_chunks::<16>().0.iter().take_while(|chunk| **chunk == [idle; 16]).count();
    whole + bytes[whole..].iter().take_while(|&&byte| byte == idle).count()
}
