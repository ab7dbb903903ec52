//! Unwraps a file, tells its format by its content, and hands it to that format's reader.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use flate2::bufread::MultiGzDecoder;
use lcdscope_core::{
    Capture, Channel, Error, Progress, Prose, Resolution, ResolutionSource, Result, SampleRate,
    Setting, Traces, prose,
};

use crate::again::{Original, Spool};
use crate::archive::Archive;
use crate::formats::{self, InputFormat, Opened, ReadOptions, Reader, Threads};
use crate::input::{SharedBytes, Stream, peek};
use crate::listing::{self, Entry};
use crate::on_thread::{OnThread, TracesOnThread};
use crate::{folder, limits, text, unreadable};

/// What a file may not say of itself, and how to read it.
#[derive(Debug, Clone, Copy, Default)]
pub struct OpenOptions {
    /// In place of the format that the content shows.
    pub format: Option<InputFormat>,
    /// For a file that states none.
    pub samplerate: Option<SampleRate>,
    /// Whether readers may start threads.
    pub threads: Threads,
}

/// How much of a file is looked at to tell its format.
const HEAD_BYTES: usize = 16 << 10;
const STANDARD_INPUT: &str = "standard input";

/// Opens a capture file, or the folder of an export that has several. `-` is standard input.
pub fn open(path: &Path, options: &OpenOptions) -> Result<Capture> {
    if path == Path::new("-") {
        return open_stream(STANDARD_INPUT, Box::new(io::stdin()), options);
    }
    let mut opener = Opener::new(options, Spool::TemporaryFile);
    let opened = opener.open_path(path);
    opener.finish(&path.display().to_string(), opened)
}

/// Opens a capture that can be read only from start to end.
pub fn open_stream(
    name: &str,
    stream: Box<dyn Read + Send>,
    options: &OpenOptions,
) -> Result<Capture> {
    let mut opener = Opener::new(options, Spool::TemporaryFile);
    let opened = opener.recognise(stream);
    opener.finish(name, opened)
}

/// Opens a capture that is held in memory. No file is touched.
pub fn open_bytes(name: &str, bytes: Vec<u8>, options: &OpenOptions) -> Result<Capture> {
    let mut opener = Opener::new(options, Spool::Memory);
    let opened = opener.open_whole(SharedBytes::in_memory(bytes));
    opener.finish(name, opened)
}

/// The same for an export of several files, each with its name.
pub fn open_files(
    name: &str,
    files: Vec<(String, Vec<u8>)>,
    options: &OpenOptions,
) -> Result<Capture> {
    let opener = Opener::new(options, Spool::Memory);
    let opened = opener.open_several(&listing::of_memory(files));
    opener.finish(name, opened)
}

/// A capture that can be opened any number of times, even if it comes through a pipe.
pub struct Reopenable {
    path: PathBuf,
    /// The name and the bytes of a stream.
    copy: Option<(String, SharedBytes)>,
}

impl Reopenable {
    /// `path` is as for [`open`]. A stream is read to its end now, into a temporary file.
    pub fn new(path: &Path) -> Result<Self> {
        let copy_of = |name: String, stream: io::Result<Stream>| -> Result<_> {
            let bytes = stream.map_err(Error::from);
            let bytes = bytes.and_then(|stream| Spool::TemporaryFile.copy(stream));
            Ok((name.clone(), bytes.map_err(|error| error.in_file(name))?))
        };
        let copy = if path == Path::new("-") {
            Some(copy_of(STANDARD_INPUT.into(), Ok(Box::new(io::stdin())))?)
        } else if path.is_file() || path.is_dir() {
            None
        } else {
            let stream = File::open(path).map(|file| Box::new(file) as Stream);
            Some(copy_of(path.display().to_string(), stream)?)
        };
        let path = path.to_owned();
        Ok(Self { path, copy })
    }

    /// From its start.
    pub fn open(&self, options: &OpenOptions) -> Result<Capture> {
        let Some((name, bytes)) = &self.copy else {
            return open(&self.path, options);
        };
        let mut opener = Opener::new(options, Spool::TemporaryFile);
        let opened = opener.open_whole(bytes.at(0));
        opener.finish(name, opened)
    }
}

struct Opener {
    asked: Option<Reader>,
    options: ReadOptions,
    gzip_layers: usize,
    progress: Progress,
}

impl Opener {
    fn new(options: &OpenOptions, spool: Spool) -> Self {
        Self {
            asked: options.format.map(InputFormat::reader),
            options: ReadOptions {
                samplerate: options.samplerate,
                threads: options.threads,
                spool,
                original: None,
            },
            gzip_layers: 0,
            progress: Progress::default(),
        }
    }

    fn of_another_file(&self) -> Self {
        Self {
            asked: self.asked,
            options: self.options.clone(),
            gzip_layers: 0,
            progress: Progress::default(),
        }
    }

    fn open_several(&self, entries: &[Entry]) -> Result<Opened> {
        let open_file = |bytes| self.of_another_file().open_whole(bytes);
        let export = formats::open_folder(entries, &self.options)?;
        export.map_or_else(|| folder::open(entries, open_file), Ok)
    }

    fn open_path(&mut self, path: &Path) -> Result<Opened> {
        if path.is_dir() {
            return self.open_several(&listing::of_folder(path)?);
        }
        let file = File::open(path)?;
        let is_pipe_or_device = !file.metadata()?.is_file();
        if is_pipe_or_device {
            return self.recognise(Box::new(file));
        }
        self.open_whole(SharedBytes::of_file(file)?)
    }

    fn open_whole(&mut self, bytes: SharedBytes) -> Result<Opened> {
        self.progress = bytes.progress();
        self.options.original = Some(Original {
            bytes: bytes.clone(),
            gzip_layers: 0,
        });
        self.recognise(Box::new(bytes))
    }

    fn recognise(&mut self, stream: Stream) -> Result<Opened> {
        let (head, stream) = peek(stream, HEAD_BYTES)?;
        match head.as_slice() {
            [] => return Err(empty_file()),
            // With the reserved flags clear: raw samples are unlikely to open with all of that.
            [0x1F, 0x8B, 8, 0..32, ..] if self.gzip_layers < limits::GZIP_DEPTH => {
                self.gzip_layers += 1;
                if let Some(original) = &mut self.options.original {
                    original.gzip_layers = self.gzip_layers;
                }
                return self.recognise(Box::new(MultiGzDecoder::new(BufReader::new(stream))));
            }
            [0x1F, 0x8B, 8, ..] if self.asked.is_none() => {
                let error = Error::over_limit("the number of gzip layers", limits::GZIP_DEPTH);
                return Err(error.help("unpack it"));
            }
            _ => {}
        }
        match self.asked.or_else(|| formats::binary_reader(&head)) {
            Some(Reader::Bare { open }) => open(stream, &self.options),
            Some(Reader::Binary { open, .. }) => open(self.seekable(stream)?, &self.options),
            // The members tell the sessions apart, whichever was asked for.
            Some(Reader::Session { .. }) => self.open_session(stream),
            Some(Reader::Text { .. }) => self.open_text(stream),
            None if is_zip(&head) => self.open_session(stream),
            None => match unreadable::refusal(&head) {
                Some(error) => Err(error),
                None => self.open_text(stream),
            },
        }
    }

    fn open_text(&self, stream: Stream) -> Result<Opened> {
        let (head, stream) = peek(text::normalise(stream)?, HEAD_BYTES)?;
        if head.len() < HEAD_BYTES && head.trim_ascii_start().is_empty() {
            return Err(empty_file());
        }
        let sniffed = || formats::text_reader(&head).filter(|_| !is_binary(&head));
        match self.asked.or_else(sniffed) {
            Some(Reader::Text { open, .. }) => open(stream, &self.options),
            _ => Err(unreadable::unknown_format()),
        }
    }

    fn open_session(&self, stream: Stream) -> Result<Opened> {
        let archive = Archive::new(&self.seekable(stream)?)?;
        match formats::session_reader(&archive) {
            Some((open, metadata)) => open(&archive, metadata, &self.options),
            None => Err(unreadable::archive_refusal(&archive)),
        }
    }

    fn seekable(&self, stream: Stream) -> Result<SharedBytes> {
        match &self.options.original {
            Some(original) if original.gzip_layers == 0 => Ok(original.bytes.at(0)),
            _ => self.options.spool.copy(stream),
        }
    }

    fn finish(self, name: &str, opened: Result<Opened>) -> Result<Capture> {
        let Opened {
            mut header,
            mut source,
            is_heavy,
            mut traces,
        } = opened.map_err(|error| error.in_file(name))?;
        traces.take_if(|traces| traces.channels.is_empty());
        if header.channels.is_empty() && traces.is_none() {
            let error = Error::nothing_to_judge("it holds no channel of levels or of volts");
            return Err(error.in_file(name).help("export the channels themselves"));
        }
        if let Some(traces) = &mut traces {
            number_traces(&mut traces.channels, &header.channels);
        }
        let unused = (self.options.samplerate).and_then(|it| unused_rate(it, header.resolution));
        header.notes.extend(unused);
        if is_heavy && self.options.threads == Threads::Allowed {
            source = Box::new(OnThread(source));
        }
        let mut capture = Capture::new(name, header, source).with_progress(self.progress);
        capture.allows_threads = self.options.threads == Threads::Allowed;
        capture.traces = traces.map(|traces| match self.options.threads {
            Threads::Allowed => Traces {
                source: Box::new(TracesOnThread::new(traces.source)),
                ..traces
            },
            Threads::Forbidden => traces,
        });
        Ok(capture)
    }
}

/// A note, if the file's own word on its times has overruled the user's.
fn unused_rate(given: SampleRate, used: Resolution) -> Option<Prose> {
    use ResolutionSource::{Rounding, SaidExact, User};

    let is_same = used.rate.is_some() && used.rate == given.rate();
    let is_rounded = used.source == Rounding && given != SampleRate::Exact;
    if is_same || is_rounded || matches!(used.source, User | SaidExact) {
        return None;
    }
    let reason = match used.rate.filter(|_| used.source == ResolutionSource::File) {
        Some(rate) => format!("The file states {rate}, so "),
        None => "The file gives the time of each sample, so ".to_owned(),
    };
    let setting = Setting::Samplerate.example(given);
    Some(prose![reason, setting, " was not used."])
}

/// After the digital channels, or with none, as the scope's own panel numbers them.
fn number_traces(traces: &mut [Channel], digital: &[Channel]) {
    let own_number = |trace: &Channel| -> Option<u32> {
        let name = trace.name.to_lowercase();
        let digits = ["channel", "ch", "c", ""]
            .iter()
            .find_map(|stem| name.strip_prefix(stem))?;
        digits.trim().parse().ok()
    };
    let own: BTreeSet<u32> = traces.iter().filter_map(own_number).collect();
    let keeps_own = digital.is_empty() && own.len() == traces.len();
    let taken = digital.iter().flat_map(|it| [it.number, it.wire]).max();
    let first = taken.map_or(0, |last| last.saturating_add(1));
    for (trace, place) in traces.iter_mut().zip(0..) {
        trace.wire = first.saturating_add(place);
        trace.number = own_number(trace)
            .filter(|_| keeps_own)
            .unwrap_or(trace.wire);
    }
}

fn empty_file() -> Error {
    Error::nothing_to_judge("the file is empty").help("record or export the capture again")
}

/// A member's header, or the end record of an empty archive.
fn is_zip(head: &[u8]) -> bool {
    matches!(head, [b'P', b'K', 3 | 5, 4 | 6, ..])
}

/// Whether more than one byte in 64 is a control character that text does not use.
fn is_binary(head: &[u8]) -> bool {
    const SURVEYED_BYTES: usize = 1024;

    let surveyed = &head[..head.len().min(SURVEYED_BYTES)];
    let controls = surveyed
        .iter()
        .filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31));
    controls.count() > surveyed.len() / 64
}
