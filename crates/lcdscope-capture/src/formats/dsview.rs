//! DSView sessions (`.dsl`): a channel at a time, eight samples a byte.

use std::io::{BufRead, BufReader};

use lcdscope_core::{
    Channel, Error, Header, Rate, Resolution, ResolutionSource, Result, SampleClock, Time,
};

use super::shared::format::{Format, Opened, ReadOptions, Reader};
use super::shared::ini::Ini;
use super::shared::tracks::{Step, Track, Tracks};
use crate::archive::{Archive, Member};
use crate::input::Stream;

pub(super) const FORMAT: Format = Format {
    name: Some("dsl"),
    extensions: &["dsl"],
    reader: Reader::Session {
        metadata: "header",
        open,
    },
};

/// The `device mode` of a logic analyser, as opposed to a scope.
const LOGIC_MODE: u32 = 0;
const BUFFER_BYTES: usize = 32 << 10;

struct Metadata {
    rate: Rate,
    /// Of the whole capture, also where only a part of it was saved.
    samples: u64,
    blocks: Option<usize>,
    channels: Vec<Channel>,
}

impl Metadata {
    fn parse(text: &str) -> Result<Self> {
        let ini = Ini::parse(text);
        if ini.optional("device mode")?.unwrap_or(LOGIC_MODE) != LOGIC_MODE {
            return Err(Error::unsupported("this DSView session is an analogue one")
                .help("record in logic analyser mode"));
        }
        Ok(Self {
            rate: ini.required("samplerate")?,
            samples: ini.required("total samples")?,
            blocks: ini.optional("total blocks")?,
            channels: ini.probes(0)?,
        })
    }
}

fn open(archive: &Archive, member: &Member, _: &ReadOptions) -> Result<Opened> {
    let metadata = Metadata::parse(&member.text()?).map_err(|error| member.locate(error))?;
    let Metadata { rate, channels, .. } = &metadata;
    let blocks_of = |channel: &Channel| archive.numbered(&format!("L-{}/", channel.number), 0);
    let all_blocks: Vec<Vec<Member>> = channels.iter().map(blocks_of).collect::<Result<_>>()?;
    let samples = samples_saved(&metadata, &all_blocks)?;
    let clock = SampleClock::new(*rate);
    let end = clock.time_of(samples)?;
    let mut tracks = Vec::new();
    for blocks in all_blocks {
        tracks.push(Bits {
            blocks: blocks.into_iter(),
            block: None,
            sample: 0,
            samples,
            level: None,
            clock,
            end,
        });
    }
    let resolution = Resolution::sampled(*rate, ResolutionSource::File);
    let header = Header::new("DSView session", metadata.channels, resolution);
    Ok(Opened::heavy(header, Tracks::sampled(tracks)))
}

/// A session that is saved between cursors has fewer than it declares, in as many blocks as it
/// declares, and as many on every channel.
fn samples_saved(metadata: &Metadata, all_blocks: &[Vec<Member>]) -> Result<u64> {
    let bytes_in = |blocks: &Vec<Member>| {
        let sizes = blocks.iter().map(|block| block.size);
        sizes.fold(0, u64::saturating_add)
    };
    let most = all_blocks.iter().map(bytes_in).max().unwrap_or(0);
    let declared = metadata.samples;
    for (channel, blocks) in metadata.channels.iter().zip(all_blocks) {
        let is_part = metadata.blocks == Some(blocks.len()) && bytes_in(blocks) == most && most > 0;
        if bytes_in(blocks) < declared / 8 && !is_part {
            return Err(Error::corrupt(format_args!(
                "`L-{}` holds fewer than the {declared} samples declared",
                channel.number
            )));
        }
    }
    Ok(if most < declared / 8 {
        most * 8
    } else {
        declared
    })
}

struct OpenBlock {
    member: Member,
    reader: BufReader<Stream>,
}

impl OpenBlock {
    fn new(member: Member) -> Result<Self> {
        let stream: Stream = Box::new(member.reader()?);
        Ok(Self {
            member,
            reader: BufReader::with_capacity(BUFFER_BYTES, stream),
        })
    }
}

struct Bits {
    blocks: std::vec::IntoIter<Member>,
    block: Option<OpenBlock>,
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
            let Some(OpenBlock { member, reader }) = &mut self.block else {
                let Some(member) = self.blocks.next() else {
                    break;
                };
                self.block = Some(OpenBlock::new(member)?);
                continue;
            };
            let bytes = reader.fill_buf().map_err(|error| member.locate(error))?;
            let Some(&byte) = bytes.first() else {
                self.block = None;
                continue;
            };
            let Some(level) = self.level else {
                let first_level = byte & 1 == 1;
                self.level = Some(first_level);
                return Ok(Some(Step::known(Time::ZERO, first_level)));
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
                return Ok(Some(Step::known(self.clock.time_of(self.sample)?, !level)));
            }
        }
        Ok(None)
    }

    fn end(&self) -> Time {
        self.end
    }
}

/// The length of the run of `idle` that `bytes` opens with.
fn idle_bytes(bytes: &[u8], idle: u8) -> usize {
    /// One vector comparison.
    const CHUNK: usize = 16;

    let (chunks, _) = bytes.as_chunks::<CHUNK>();
    let whole = CHUNK
        * chunks
            .iter()
            .take_while(|chunk| **chunk == [idle; CHUNK])
            .count();
    whole
        + bytes[whole..]
            .iter()
            .take_while(|&&byte| byte == idle)
            .count()
}
