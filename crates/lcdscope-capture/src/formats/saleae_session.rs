//! Saleae Logic 2 sessions (`.sal`). Their maker does not document them, so anything unexpected is
//! refused.

use std::io::{self, BufReader, Read};
use std::ops::Range;

use byteorder::{LE, ReadBytesExt};
use lcdscope_core::{
    Channel, Error, Header, Rate, Resolution, ResolutionSource, Result, SampleClock, Time, limits,
};
use serde::Deserialize;
use serde_json::Value;

use super::shared::errors::too_many_channels;
use super::shared::format::{Format, Opened, ReadOptions, Reader};
use super::shared::tracks::{Step, Track, Tracks};
use crate::archive::{Archive, Member};
use crate::input::{Stream, read_array};

pub(super) const FORMAT: Format = Format {
    name: Some("sal"),
    extensions: &["sal"],
    reader: Reader::Session {
        metadata: "meta.json",
        open,
    },
};

/// The type of a member that holds a digital channel.
const DIGITAL: u32 = 100;
const EXPORT: &str = "open it in Logic 2 and export it: File > Export Data, as CSV or binary";
/// Version 1 gives a chunk's starting level after its runs, so they are held meanwhile.
const CHUNK_BYTES: u64 = 16 << 20;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Meta {
    bin_data: Vec<BinData>,
    #[serde(default)]
    data: Value,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct BinData {
    #[serde(rename = "type")]
    kind: String,
    index: Option<u32>,
    device_channel: Option<u32>,
    file: String,
}

fn unknown_layout(cause: impl Into<String>) -> Error {
    Error::unsupported(cause).help(EXPORT)
}

fn open(archive: &Archive, metadata: &Member, _: &ReadOptions) -> Result<Opened> {
    let meta: Meta = serde_json::from_str(&metadata.text()?).map_err(|error| {
        metadata.locate(unknown_layout(format!("its layout is unknown: {error}")))
    })?;
    let mut tracks = Vec::new();
    for bin in &meta.bin_data {
        if !bin.kind.eq_ignore_ascii_case("digital") {
            continue;
        }
        let missing = || Error::corrupt(format_args!("`{}` is missing", bin.file));
        let number = bin.device_channel.or(bin.index).ok_or_else(missing)?;
        let member = archive
            .find(bin.file.trim_start_matches("./"))
            .ok_or_else(missing)?;
        if tracks.len() == limits::CHANNELS {
            return Err(too_many_channels());
        }
        tracks.push(Runs::open(number, member).map_err(|error| member.locate(error))?);
    }
    tracks.sort_by_key(|track| track.number);
    let resolution = match tracks.iter().map(|track| track.rate).min() {
        Some(slowest) => Resolution::sampled(slowest, ResolutionSource::File),
        None => Resolution::EXACT,
    };
    let channels = tracks
        .iter()
        .map(|track| describe(&meta.data, track.number))
        .collect();
    let header = Header::new("Saleae session", channels, resolution);
    Ok(Opened::heavy(header, Tracks::sampled(tracks)))
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

/// A channel's name, and its role in the session's own analysers.
fn describe(data: &Value, number: u32) -> Channel {
    let is_its_row = |row: &&Value| {
        row["channel"]["type"] == "Digital" && row["channel"]["deviceChannel"] == number
    };
    let row = items(&data["rowsSettings"]).find(is_its_row);
    let name = match row.and_then(|row| row["name"].as_str()) {
        Some(name) => name.to_owned(),
        None => format!("Channel {number}"),
    };
    let role = items(&data["analyzers"])
        .flat_map(|analyser| items(&analyser["settings"]))
        .filter(|setting| setting["setting"]["value"] == number)
        .find_map(role_in);
    Channel {
        role: role.map(str::to_owned),
        ..Channel::new(name, number)
    }
}

fn role_in(setting: &Value) -> Option<&str> {
    match setting["title"].as_str()? {
        title @ ("SDA" | "SCL") => Some(title),
        title => title.strip_suffix(" Signal"),
    }
}

/// One channel, stored as chunks of run lengths.
struct Runs {
    number: u32,
    member: Member,
    reader: BufReader<Stream>,
    version: u32,
    rate: Rate,
    clock: SampleClock,
    /// The samples that were not trimmed off in Logic 2.
    kept: Range<u64>,
    chunks_left: u64,
    runs: io::Cursor<Vec<u8>>,
    /// Where the next run starts, and its level.
    sample: u64,
    level: bool,
    chunk_end: Option<u64>,
}

/// A flag byte, and a number if the flag is 1.
fn read_optional(reader: &mut impl Read) -> io::Result<Option<u64>> {
    match reader.read_u8()? {
        1 => reader.read_u64::<LE>().map(Some),
        _ => Ok(None),
    }
}

impl Runs {
    fn open(number: u32, member: &Member) -> Result<Self> {
        let mut reader: BufReader<Stream> = BufReader::new(Box::new(member.reader()?));
        let magic = read_array(&mut reader)?;
        let version = reader.read_u32::<LE>()?;
        let kind = reader.read_u32::<LE>()?;
        let flag = reader.read_u8()?;
        if magic != *b"<SALEAE>" || kind != DIGITAL || flag != 1 || !(1..=3).contains(&version) {
            return Err(unknown_layout(format!(
                "its inner version ({version}, type {kind}) is unknown"
            )));
        }
        let rate = Rate::from_hz_f64(reader.read_f64::<LE>()?)?;
        let _wall_clock: [u8; 16] = read_array(&mut reader)?;
        let first_kept = read_optional(&mut reader)?.unwrap_or(0);
        let end_of_kept = read_optional(&mut reader)?.unwrap_or(u64::MAX);
        let chunks_left = reader.read_u64::<LE>()?;
        Ok(Self {
            number,
            member: member.clone(),
            reader,
            version,
            rate,
            clock: SampleClock::new(rate),
            kept: first_kept..end_of_kept,
            chunks_left,
            runs: io::Cursor::default(),
            sample: 0,
            level: false,
            chunk_end: None,
        })
    }

    fn load_chunk(&mut self) -> Result<()> {
        let first = self.reader.read_u64::<LE>()?;
        let end = self.reader.read_u64::<LE>()?;
        if self.chunk_end.is_some_and(|previous| previous != first) {
            return Err(unknown_layout("its recording has a gap"));
        }
        self.chunk_end = Some(end);
        self.sample = first;
        if self.version == 1 {
            let _unused: [u8; 24] = read_array(&mut self.reader)?;
            self.load_runs()?;
            self.read_index()
        } else {
            self.level = self.reader.read_u16::<LE>()? != 0;
            self.load_runs()
        }
    }

    fn load_runs(&mut self) -> Result<()> {
        let length = self.reader.read_u64::<LE>()?;
        if length > CHUNK_BYTES {
            return Err(Error::over_size_limit("a chunk", CHUNK_BYTES).help(EXPORT));
        }
        let mut runs = Vec::new();
        self.reader.by_ref().take(length).read_to_end(&mut runs)?;
        if runs.len() as u64 != length {
            return Err(Error::cut_short("a chunk"));
        }
        self.runs = io::Cursor::new(runs);
        Ok(())
    }

    /// Version 1 ends a chunk with an index, whose first entry has the starting level.
    fn read_index(&mut self) -> Result<()> {
        for entry in 0..self.reader.read_u64::<LE>()? {
            let [.., level, _, _, _]: [u8; 20] = read_array(&mut self.reader)?;
            if entry == 0 {
                self.level = level != 0;
            }
        }
        Ok(())
    }

    /// The length less one, highest bits first: six in the first byte and seven in each later one,
    /// under a bit that says more follow.
    fn run_length(&mut self) -> Result<u64> {
        let first = self.runs.read_u8()?;
        let mut length = u64::from(first & 0x3F);
        let mut more_follow = first & 0x40 != 0;
        while more_follow {
            let byte = self.runs.read_u8()?;
            let shifted = length
                .checked_mul(1 << 7)
                .ok_or_else(|| Error::corrupt("a run is too long"))?;
            length = shifted | u64::from(byte & 0x7F);
            more_follow = byte & 0x80 != 0;
        }
        Ok(length.saturating_add(1))
    }

    fn step(&mut self) -> Result<Option<Step>> {
        loop {
            let is_chunk_over = self.runs.position() == self.runs.get_ref().len() as u64;
            if is_chunk_over {
                if self.chunk_end.is_some_and(|end| end != self.sample) {
                    return Err(unknown_layout("a chunk's runs do not add up to its length"));
                }
                if self.chunks_left == 0 {
                    return Ok(None);
                }
                self.chunks_left -= 1;
                self.load_chunk()?;
                continue;
            }
            let start = self.sample;
            let level = self.level;
            self.sample = start.saturating_add(self.run_length()?);
            self.level = !level;
            if self.sample > self.kept.start && start < self.kept.end {
                let at = self.clock.time_of(start.max(self.kept.start))?;
                return Ok(Some(Step::known(at, level)));
            }
        }
    }
}

impl Track for Runs {
    fn next(&mut self) -> Result<Option<Step>> {
        self.step().map_err(|error| self.member.locate(error))
    }

    fn end(&self) -> Time {
        self.clock
            .time_of(self.sample.min(self.kept.end))
            .unwrap_or_default()
    }
}
