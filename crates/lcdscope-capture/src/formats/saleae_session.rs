//! Saleae Logic 2 sessions (`.sal`). Their maker does not document them, so anything unexpected is refused.

use std::io::{self, BufReader, Read};

use serde::Deserialize;
use serde_json::Value;

use super::tracks::{Step, Track, Tracks};
use super::{Opened, too_many_channels};
use crate::archive::{Archive, Member};
use crate::grid::Timebase;
use crate::input::{ReadFields, Stream};
use crate::{Channel, Error, Header, Rate, Resolution, ResolutionSource, Result, SampleClock, Time, limits};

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

pub(crate) fn open(archive: &Archive, meta: &Member) -> Result<Opened> {
    let parsed: Meta = serde_json::from_str(&meta.text()?)
        .map_err(|error| meta.blame(Error::new(format!("its layout is unknown: {error}")).help(EXPORT)))?;
    let mut found = Vec::new();
    for bin in parsed.bin_data.iter().filter(|bin| bin.kind.eq_ignore_ascii_case("digital")) {
        let (Some(number), Some(member)) =
            (bin.device_channel.or(bin.index), archive.find(bin.file.trim_start_matches("./")))
        else {
            return Err(Error::corrupt(format_args!("`{}` is missing", bin.file)));
        };
        if found.len() == limits::CHANNELS {
            return Err(too_many_channels());
        }
        found.push((describe(&parsed.data, number), Runs::open(member).map_err(|error| member.blame(error))?));
    }
    found.sort_by_key(|(channel, _)| channel.number);
    let slowest = found.iter().map(|(_, runs)| runs.rate).min();
    let resolution = slowest.map_or(Resolution::EXACT, |rate| Resolution::sampled(rate, ResolutionSource::File));
    let (channels, tracks) = found.into_iter().unzip();
    Ok((Header::new("Saleae session", channels, resolution), Box::new(Tracks { tracks, timebase: Timebase::EXACT })))
}

/// A channel's name, and its role in the session's own analysers.
fn describe(data: &Value, number: u32) -> Channel {
    fn list(value: &Value) -> &[Value] {
        value.as_array().map_or(&[], Vec::as_slice)
    }
    let is_this = |row: &&Value| row["channel"]["type"] == "Digital" && row["channel"]["deviceChannel"] == number;
    let name = list(&data["rowsSettings"]).iter().find(is_this).and_then(|row| row["name"].as_str());
    let settings = list(&data["analyzers"]).iter().flat_map(|analyser| list(&analyser["settings"]));
    let role = settings.filter(|setting| setting["setting"]["value"] == number).find_map(|setting| {
        let title = setting["title"].as_str()?;
        title.strip_suffix(" Signal").or(["SDA", "SCL"].contains(&title).then_some(title))
    });
    let name = name.map_or_else(|| format!("Channel {number}"), str::to_owned);
    Channel { role: role.map(str::to_owned), ..Channel::new(name, number) }
}

struct Runs {
    member: Member,
    reader: BufReader<Stream>,
    version: u32,
    rate: Rate,
    clock: SampleClock,
    trim: (u64, u64),
    chunks_left: u64,
    runs: io::Cursor<Vec<u8>>,
    /// Where the next run starts, and its level.
    sample: u64,
    level: bool,
    chunk_end: Option<u64>,
}

impl Runs {
    fn open(member: &Member) -> Result<Self> {
        let mut reader: BufReader<Stream> = BufReader::new(Box::new(member.reader()?));
        let (magic, version, kind, flag) = (reader.array::<8>()?, reader.u32()?, reader.u32()?, reader.u8()?);
        if (&magic, kind, flag) != (b"<SALEAE>", 100, 1) || !(1..=3).contains(&version) {
            return Err(Error::new(format!("its inner version ({version}, type {kind}) is unknown")).help(EXPORT));
        }
        let rate = Rate::from_hz_f64(reader.f64()?)?;
        let _wall_clock = reader.array::<16>()?;
        let mut optional = || -> io::Result<_> { (reader.u8()? == 1).then(|| reader.u64()).transpose() };
        let trim = (optional()?.unwrap_or(0), optional()?.unwrap_or(u64::MAX));
        let chunks_left = reader.u64()?;
        let (member, clock, runs) = (member.clone(), SampleClock::new(rate), io::Cursor::default());
        Ok(Self {
            member,
            reader,
            version,
            rate,
            clock,
            trim,
            chunks_left,
            runs,
            sample: 0,
            level: false,
            chunk_end: None,
        })
    }

    fn load_chunk(&mut self) -> Result<()> {
        let (first, end) = (self.reader.u64()?, self.reader.u64()?);
        if self.chunk_end.replace(end).is_some_and(|previous| previous != first) {
            return Err(Error::new("its recording has a gap").help(EXPORT));
        }
        self.sample = first;
        match self.version {
            1 => drop(self.reader.array::<24>()?),
            _ => self.level = self.reader.array::<2>()? != [0, 0],
        }
        let length = self.reader.u64()?;
        if length > CHUNK_BYTES {
            return Err(Error::over_limit("a chunk", format_args!("{} MiB", CHUNK_BYTES >> 20)).help(EXPORT));
        }
        let mut runs = Vec::new();
        if (&mut self.reader).take(length).read_to_end(&mut runs)? as u64 != length {
            return Err(Error::cut_short("a chunk"));
        }
        self.runs = io::Cursor::new(runs);
        if self.version == 1 {
            for entry in 0..self.reader.u64()? {
                let [.., level, _, _, _] = self.reader.array::<20>()?;
                self.level = if entry == 0 { level != 0 } else { self.level };
            }
        }
        Ok(())
    }

    fn run_length(&mut self) -> Result<u64> {
        let first = self.runs.u8()?;
        let (mut length, mut more) = (u64::from(first & 0x3F), first & 0x40 != 0);
        while more {
            let byte = self.runs.u8()?;
            length =
                length.checked_mul(128).ok_or_else(|| Error::corrupt("a run is too long"))? | u64::from(byte & 0x7F);
            more = byte & 0x80 != 0;
        }
        Ok(length.saturating_add(1))
    }

    fn step(&mut self) -> Result<Option<Step>> {
        loop {
            if self.runs.position() == self.runs.get_ref().len() as u64 {
                if self.chunk_end.is_some_and(|end| end != self.sample) {
                    return Err(Error::new("a chunk's runs do not add up to its length").help(EXPORT));
                }
                if self.chunks_left == 0 {
                    return Ok(None);
                }
                self.chunks_left -= 1;
                self.load_chunk()?;
                continue;
            }
            let (start, level) = (self.sample, self.level);
            (self.sample, self.level) = (start.saturating_add(self.run_length()?), !level);
            if self.sample > self.trim.0 && start < self.trim.1 {
                return Ok(Some((self.clock.time_of(start.max(self.trim.0))?, Some(level))));
            }
        }
    }
}

impl Track for Runs {
    fn next(&mut self) -> Result<Option<Step>> {
        self.step().map_err(|error| self.member.blame(error))
    }

    fn end(&self) -> Time {
        self.clock.time_of(self.sample.min(self.trim.1)).unwrap_or_default()
    }
}
