//! Saleae's binary export: a folder with the flip times of one channel in each `digital_N.bin`.

use std::fs::{self, File};
use std::io::{BufReader, Read};
use std::path::Path;

use super::tracks::{Step, Track, Tracks};
use super::{Opened, too_many_channels};
use crate::grid::Timebase;
use crate::input::{FileCursor, ReadFields};
use crate::{Channel, Error, Header, OpenOptions, Rate, Result, Span, Time, limits};

/// Flips read from each channel to find the sample grid.
const GRID_FLIPS: usize = 4096;
/// What an `f64` of seconds and our own rounding leave uncertain.
const ROUNDING: Span = Span::from_ps(2);

pub(crate) fn open_folder(folder: &Path, options: &OpenOptions) -> Result<Opened> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if let Some(number) = name.strip_prefix("digital_").and_then(|rest| rest.strip_suffix(".bin")?.parse().ok()) {
            if files.len() == limits::CHANNELS {
                return Err(too_many_channels());
            }
            files.push((number, FileCursor::new(File::open(entry.path())?)?));
        }
    }
    if files.is_empty() {
        return Err(Error::new("this is a folder, and holds no `digital_N.bin` of a Saleae binary export")
            .help("name a capture file; `lcdscope grade` takes a folder of them"));
    }
    files.sort_by_key(|(number, _)| *number);
    open_files(&files, options)
}

pub(crate) fn open_one(file: FileCursor, options: &OpenOptions) -> Result<Opened> {
    let (mut header, source) = open_files(&[(0, file)], options)?;
    header.notes.push("This is one channel of a Saleae binary export. Name its folder to read them all.".to_owned());
    Ok((header, source))
}

fn open_files(files: &[(u32, FileCursor)], options: &OpenOptions) -> Result<Opened> {
    let (mut edges, mut stated) = (Vec::new(), None);
    for (number, file) in files {
        let mut flips = Flips::open(*number, file)?;
        flips.next()?;
        stated = stated.or(flips.rate);
        for _ in 0..GRID_FLIPS {
            edges.extend(flips.next()?.map(|(at, _)| at));
        }
    }
    edges.sort_unstable();
    let timebase = Timebase::from_either(stated, options.samplerate, ROUNDING)
        .unwrap_or_else(|| Timebase::inferred(&edges, ROUNDING));
    let channels = files.iter().map(|(number, _)| Channel::new(format!("Channel {number}"), *number)).collect();
    let tracks = files.iter().map(|(number, file)| Flips::open(*number, file)).collect::<Result<_>>()?;
    Ok((Header::new("Saleae binary export", channels, timebase.resolution), Box::new(Tracks { tracks, timebase })))
}

struct Flips {
    number: u32,
    reader: BufReader<FileCursor>,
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
    fn open(number: u32, file: &FileCursor) -> Result<Self> {
        let mut reader = BufReader::new(file.at(0));
        let mut start = || {
            let (magic, version, kind) = (reader.array::<8>()?, reader.u32()?, reader.u32()?);
            match (&magic, version, kind) {
                (b"<SALEAE>", 0, 0) => Ok((false, 1)),
                (b"<SALEAE>", 1, 0) => Ok((true, reader.u64()?)),
                _ => Err(Error::new(format!(
                    "this is not a digital export that lcdscope knows (version {version}, type {kind})"
                ))
                .help("export the digital channels from Logic 2 as CSV")),
            }
        };
        let (states_rate, chunks_left) = start().map_err(|error| blame(number, error))?;
        Ok(Self {
            number,
            reader,
            states_rate,
            rate: None,
            chunks_left,
            flips_left: 0,
            level: false,
            end: None,
            resumes: None,
        })
    }

    fn time(&mut self) -> Result<Time> {
        match self.reader.f64()? {
            seconds if seconds.is_finite() => Time::checked((seconds * 1e12).round() as i128),
            _ => Err(Error::corrupt("a time is not a number")),
        }
    }

    fn step(&mut self) -> Result<Option<Step>> {
        if let Some(at) = self.resumes.take() {
            return Ok(Some((at, Some(self.level))));
        }
        if self.flips_left > 0 {
            (self.flips_left, self.level) = (self.flips_left - 1, !self.level);
            return Ok(Some((self.time()?, Some(self.level))));
        }
        if self.chunks_left == 0 {
            return match self.reader.read(&mut [0])? {
                0 => Ok(None),
                _ => Err(Error::corrupt("it holds more flips than it declares")),
            };
        }
        self.chunks_left -= 1;
        self.level = self.reader.u32()? != 0;
        if self.states_rate {
            self.rate = Some(Rate::from_hz_f64(self.reader.f64()?)?);
        }
        let (begin, end) = (self.time()?, self.time()?);
        self.flips_left = self.reader.u64()?;
        match self.end.replace(end) {
            Some(stopped) if begin - stopped > self.rate.map_or(ROUNDING, Rate::period) + ROUNDING => {
                self.resumes = Some(begin);
                Ok(Some((stopped, None)))
            }
            _ => Ok(Some((begin, Some(self.level)))),
        }
    }
}

fn blame(number: u32, error: Error) -> Error {
    error.at(format_args!("digital_{number}.bin"))
}

impl Track for Flips {
    fn next(&mut self) -> Result<Option<Step>> {
        self.step().map_err(|error| blame(self.number, error))
    }

    fn end(&self) -> Time {
        self.end.unwrap_or_default()
    }
}
