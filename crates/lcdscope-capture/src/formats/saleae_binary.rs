//! Saleae's binary export: a folder with the flip times of one channel in each `digital_N.bin`.

use std::io::{BufReader, Read};

use byteorder::{LE, ReadBytesExt};
use lcdscope_core::units::PS_PER_SECOND;
use lcdscope_core::{Channel, Error, Header, Rate, Result, Span, Time, limits};

use super::saleae_volts;
use super::shared::errors::too_many_channels;
use super::shared::format::{Format, Opened, ReadOptions, Reader};
use super::shared::tracks::{Step, Track, Tracks};
use crate::grid::Timebase;
use crate::input::{SharedBytes, read_array};
use crate::listing::Entry;

pub(super) const FORMAT: Format = Format {
    name: None,
    extensions: &[],
    reader: Reader::Binary {
        recognises,
        open: open_one,
    },
};

const NAME: &str = "Saleae binary export";
const MAGIC: &[u8; 8] = b"<SALEAE>";
/// The type of a digital channel's file.
const DIGITAL: u32 = 0;
/// Flips read from each channel to find the sample grid.
const GRID_FLIPS: usize = 4096;
/// What an `f64` of seconds and our own rounding leave uncertain.
const ROUNDING: Span = Span::from_ps(2);

struct ChannelFile {
    number: u32,
    bytes: SharedBytes,
}

fn recognises(head: &[u8]) -> bool {
    head.starts_with(MAGIC)
}

/// Those named `stem` and a number, in order.
fn numbered_files(entries: &[Entry], stem: &str) -> Result<Vec<(u32, SharedBytes)>> {
    let mut files = Vec::new();
    for entry in entries {
        let name = entry.name.to_lowercase();
        let digits = name
            .strip_prefix(stem)
            .and_then(|it| it.strip_suffix(".bin"));
        let Some(number) = digits.and_then(|digits| digits.parse().ok()) else {
            continue;
        };
        if files.len() == limits::CHANNELS {
            return Err(too_many_channels());
        }
        files.push((number, entry.bytes()?));
    }
    files.sort_by_key(|(number, _)| *number);
    Ok(files)
}

/// `None` if it holds no such export.
pub(crate) fn open_folder(entries: &[Entry], options: &ReadOptions) -> Result<Option<Opened>> {
    let digital = numbered_files(entries, "digital_")?;
    open_both(digital, &numbered_files(entries, "analog_")?, options)
}

fn open_both(
    digital: Vec<(u32, SharedBytes)>,
    analogue: &[(u32, SharedBytes)],
    options: &ReadOptions,
) -> Result<Option<Opened>> {
    let traces = saleae_volts::traces(analogue)?;
    if digital.is_empty() {
        return Ok(traces.map(|traces| Opened::of_traces(NAME, traces)));
    }
    let file = |(number, bytes)| ChannelFile { number, bytes };
    let files: Vec<ChannelFile> = digital.into_iter().map(file).collect();
    Ok(Some(open_files(&files, options)?.with_traces(traces)))
}

fn open_one(bytes: SharedBytes, options: &ReadOptions) -> Result<Opened> {
    let is_analogue = |(_, bytes): &(u32, SharedBytes)| saleae_volts::is_analogue(bytes);
    let (analogue, digital): (Vec<_>, Vec<_>) = [(0, bytes)].into_iter().partition(is_analogue);
    let opened = open_both(digital, &analogue, options)?;
    let mut opened = opened.ok_or_else(|| Error::internal("a file was neither kind of export"))?;
    let note = "This is one channel of a Saleae binary export. Name its folder to read them all.";
    opened.header.notes.push(note.into());
    Ok(opened)
}

fn open_files(files: &[ChannelFile], options: &ReadOptions) -> Result<Opened> {
    let timebase = find_timebase(files, options)?;
    let channels = files
        .iter()
        .map(|file| Channel::new(format!("Channel {}", file.number), file.number))
        .collect();
    let tracks = files.iter().map(Flips::open).collect::<Result<_>>()?;
    let header = Header::new(NAME, channels, timebase.resolution);
    Ok(Opened::heavy(header, Tracks { tracks, timebase }))
}

fn find_timebase(files: &[ChannelFile], options: &ReadOptions) -> Result<Timebase> {
    let mut edges = Vec::new();
    let mut stated = None;
    for file in files {
        let mut flips = Flips::open(file)?;
        // The starting level is no edge.
        flips.next()?;
        stated = stated.or(flips.rate);
        for _ in 0..GRID_FLIPS {
            edges.extend(flips.next()?.map(|step| step.at));
        }
    }
    edges.sort_unstable();
    let known = Timebase::from_either(stated, options.samplerate, ROUNDING);
    Ok(known.unwrap_or_else(|| Timebase::inferred(&edges, ROUNDING)))
}

struct Flips {
    number: u32,
    reader: BufReader<SharedBytes>,
    states_rate: bool,
    rate: Option<Rate>,
    chunks_left: u64,
    flips_left: u64,
    level: bool,
    end: Option<Time>,
    /// The start of a chunk that follows a gap.
    resumes: Option<Time>,
}

impl Flips {
    fn open(file: &ChannelFile) -> Result<Self> {
        let mut flips = Self {
            number: file.number,
            reader: BufReader::new(file.bytes.at(0)),
            states_rate: false,
            rate: None,
            chunks_left: 1,
            flips_left: 0,
            level: false,
            end: None,
            resumes: None,
        };
        flips
            .read_file_header()
            .map_err(|error| flips.locate(error))?;
        Ok(flips)
    }

    fn read_file_header(&mut self) -> Result<()> {
        let magic = read_array(&mut self.reader)?;
        let version = self.reader.read_u32::<LE>()?;
        let kind = self.reader.read_u32::<LE>()?;
        if magic != *MAGIC || kind != DIGITAL || version > 1 {
            return Err(Error::unsupported(format!(
                "this is not a digital export that lcdscope knows (version {version}, type {kind})"
            ))
            .help("export the digital channels from Logic 2 as CSV"));
        }
        if version == 1 {
            self.states_rate = true;
            self.chunks_left = self.reader.read_u64::<LE>()?;
        }
        Ok(())
    }

    fn read_time(&mut self) -> Result<Time> {
        let seconds = self.reader.read_f64::<LE>()?;
        if !seconds.is_finite() {
            return Err(Error::corrupt("a time is not a number"));
        }
        Time::checked((seconds * PS_PER_SECOND as f64).round() as i128)
    }

    fn step(&mut self) -> Result<Option<Step>> {
        if let Some(at) = self.resumes.take() {
            return Ok(Some(Step::known(at, self.level)));
        }
        if self.flips_left > 0 {
            self.flips_left -= 1;
            self.level = !self.level;
            return Ok(Some(Step::known(self.read_time()?, self.level)));
        }
        if self.chunks_left > 0 {
            self.chunks_left -= 1;
            return self.start_chunk().map(Some);
        }
        match self.reader.read(&mut [0])? {
            0 => Ok(None),
            _ => Err(Error::corrupt("it holds more flips than it declares")),
        }
    }

    fn start_chunk(&mut self) -> Result<Step> {
        self.level = self.reader.read_u32::<LE>()? != 0;
        if self.states_rate {
            self.rate = Some(Rate::from_hz_f64(self.reader.read_f64::<LE>()?)?);
        }
        let begin = self.read_time()?;
        let end = self.read_time()?;
        self.flips_left = self.reader.read_u64::<LE>()?;
        let longest_seam = self.rate.map_or(ROUNDING, Rate::period) + ROUNDING;
        match self.end.replace(end) {
            Some(stopped) if begin - stopped > longest_seam => {
                self.resumes = Some(begin);
                Ok(Step {
                    at: stopped,
                    level: None,
                })
            }
            _ => Ok(Step::known(begin, self.level)),
        }
    }

    fn locate(&self, error: Error) -> Error {
        error.at(format_args!("digital_{}.bin", self.number))
    }
}

impl Track for Flips {
    fn next(&mut self) -> Result<Option<Step>> {
        self.step().map_err(|error| self.locate(error))
    }

    fn end(&self) -> Time {
        self.end.unwrap_or_default()
    }
}
