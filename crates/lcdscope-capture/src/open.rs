//! Tells formats apart by their content.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::str::FromStr;

use flate2::bufread::MultiGzDecoder;

use crate::archive::Archive;
use crate::formats::{Opened, csv, dsview, fst, pico, raw, saleae_binary, saleae_session, sigrok, vcd};
use crate::input::{FileCursor, Stream, peek};
use crate::{Capture, Error, Progress, Rate, ResolutionSource, Result, did_you_mean, limits, text};

/// What a file may not say of itself.
#[derive(Debug, Clone, Copy, Default)]
pub struct OpenOptions {
    pub format: Option<InputFormat>,
    pub samplerate: Option<Rate>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InputFormat {
    Raw8,
    Raw16,
    Vcd,
    Csv,
    Fst,
    Lac,
    /// `.sr`, `.sal` and `.dsl`, which their members tell apart.
    Zip,
}

impl FromStr for InputFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        use InputFormat::*;
        let names = ["raw8", "raw16", "vcd", "csv", "fst", "lac", "sr", "sal", "dsl"];
        let formats = [Raw8, Raw16, Vcd, Csv, Fst, Lac, Zip, Zip, Zip];
        let index = names.iter().position(|known| known.eq_ignore_ascii_case(name));
        index
            .map(|index| formats[index])
            .ok_or_else(|| Error::new(format!("`{name}` is not an input format")).help(did_you_mean(name, names)))
    }
}

const HEAD_BYTES: u64 = 16 << 10;

/// Opens a capture file, or the folder of a Saleae binary export. `-` is standard input.
pub fn open(path: &Path, options: &OpenOptions) -> Result<Capture> {
    if path == Path::new("-") {
        return open_stream("standard input", Box::new(io::stdin()), options);
    }
    let mut progress = Progress::default();
    let mut open = || {
        if path.is_dir() {
            return saleae_binary::open_folder(path, options);
        }
        let file = File::open(path)?;
        if !file.metadata()?.is_file() {
            return recognise(Box::new(file), None, options, 0);
        }
        let file = FileCursor::new(file)?;
        progress = file.progress.clone();
        recognise(Box::new(file.clone()), Some(file), options, 0)
    };
    let opened = open();
    finish(&path.display().to_string(), opened, progress, options)
}

/// Opens a capture that can be read only from start to end.
pub fn open_stream(name: &str, stream: Box<dyn Read + Send>, options: &OpenOptions) -> Result<Capture> {
    finish(name, recognise(stream, None, options, 0), Progress::default(), options)
}

fn finish(name: &str, opened: Result<Opened>, progress: Progress, options: &OpenOptions) -> Result<Capture> {
    let (mut header, source) = opened.map_err(|error| error.in_file(name))?;
    if header.channels.is_empty() {
        return Err(Error::new("it holds no digital channel").in_file(name).help("export the logic channels"));
    }
    if let (Some(asked), Some(used), ResolutionSource::File) =
        (options.samplerate, header.resolution.rate, header.resolution.source)
        && asked != used
    {
        header.notes.push(format!("The file states {used}, so --samplerate {asked} was not used."));
    }
    let mut capture = Capture::new(name, header, source);
    capture.progress = progress;
    Ok(capture)
}

fn recognise(stream: Stream, file: Option<FileCursor>, options: &OpenOptions, depth: usize) -> Result<Opened> {
    let (head, stream) = peek(stream, HEAD_BYTES)?;
    match (options.format, head.as_slice()) {
        (_, []) => Err(Error::new("the file is empty").help("record or export the capture again")),
        // With the reserved flags clear: raw samples are unlikely to open with all of that.
        (_, [0x1F, 0x8B, 8, 0..32, ..]) if depth < limits::GZIP_DEPTH => {
            recognise(Box::new(MultiGzDecoder::new(BufReader::new(stream))), None, options, depth + 1)
        }
        (None, [0x1F, 0x8B, 8, ..]) => {
            Err(Error::over_limit("the number of gzip layers", limits::GZIP_DEPTH).help("unpack it"))
        }
        (Some(InputFormat::Raw8), _) => raw::open(stream, 1, options),
        (Some(InputFormat::Raw16), _) => raw::open(stream, 2, options),
        (Some(InputFormat::Zip), _) | (None, [b'P', b'K', 3 | 5, 4 | 6, ..]) => {
            open_zip(seekable(stream, file)?, options)
        }
        (Some(InputFormat::Fst), _) => fst::open(seekable(stream, file)?, options),
        (None, head) if fst::is_fst(head) => fst::open(seekable(stream, file)?, options),
        (None, head) if head.starts_with(b"<SALEAE>") => saleae_binary::open_one(seekable(stream, file)?, options),
        (None, head) if let Some(error) = unreadable(head) => Err(error),
        _ => open_text(text::normalise(stream)?, options),
    }
}

fn open_text(stream: Stream, options: &OpenOptions) -> Result<Opened> {
    let (head, stream) = peek(stream, HEAD_BYTES)?;
    let is_binary = head.iter().take(1024).filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)).count()
        > head.len().min(1024) / 64;
    let has_keyword = |keyword: &[u8]| memchr::memmem::find(&head, keyword).is_some();
    match (options.format, head.trim_ascii_start().first()) {
        (_, None) if head.len() < HEAD_BYTES as usize => {
            Err(Error::new("the file is empty").help("record or export the capture again"))
        }
        (Some(InputFormat::Vcd), _) => vcd::open(stream, options),
        (Some(InputFormat::Lac), _) => pico::open(stream),
        (None, _) if is_binary => Err(unknown_format()),
        (None, Some(b'{')) => pico::open(stream),
        (None, first) if first == Some(&b'$') || has_keyword(b"$timescale") => vcd::open(stream, options),
        _ => csv::open(stream, options),
    }
}

fn open_zip(file: FileCursor, options: &OpenOptions) -> Result<Opened> {
    let archive = Archive::new(file)?;
    if let Some(metadata) = archive.find("metadata") {
        sigrok::open(&archive, metadata, options)
    } else if let Some(meta) = archive.find("meta.json") {
        saleae_session::open(&archive, meta)
    } else if let Some(header) = archive.find("header") {
        dsview::open(&archive, header)
    } else if archive.find("[Content_Types].xml").or(archive.find("content.xml")).is_some() {
        Err(Error::new("this is a spreadsheet or an office document").help("export the sheet as CSV"))
    } else {
        Err(Error::new("this ZIP archive is not a sigrok, Saleae or DSView session")
            .help("unpack it and name the capture inside, or export the capture as VCD or CSV"))
    }
}

/// Formats that are recognised only to say how to get out of them.
fn unreadable(head: &[u8]) -> Option<Error> {
    let has = |text: &[u8]| memchr::memmem::find(&head[..head.len().min(256)], text).is_some();
    let (what, help) = match head {
        [0x7F, _, _, _, _, rest @ ..] if rest.starts_with(b"Data save") => (
            "a Saleae Logic 1 session (.logicdata), whose layout is not public",
            "open it in Logic 1 and export it: Options > Export Data, as CSV or VCD",
        ),
        [0x7F, b'E', b'L', b'F', ..] => {
            ("an ELF program, not a capture", "run AVR firmware with `lcdscope run --firmware`")
        }
        [b':', rest @ ..] if rest.len() > 10 && rest[..10].iter().all(u8::is_ascii_hexdigit) => {
            ("Intel HEX firmware, not a capture", "run AVR firmware with `lcdscope run --firmware`")
        }
        [b'<', b'?', ..] if has(b"kvdat") => ("a KingstVIS session (.kvdat)", "export it from KingstVIS as CSV"),
        [b'G', b'H', b'D', b'L', ..] => ("a GHDL waveform (.ghw)", "export with GHDL's --vcd or --fst"),
        [0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, ..] | [b'%', b'P', b'D', b'F', ..] => {
            ("a picture or a PDF, not a capture", "save or export the capture itself, as .sr, VCD or CSV")
        }
        [0xFD, b'7', b'z', b'X', b'Z', ..]
        | [0x28, 0xB5, 0x2F, 0xFD, ..]
        | [b'7', b'z', 0xBC, ..]
        | [b'B', b'Z', b'h', ..] => {
            ("compressed with another program than gzip", "unpack it, or pipe it into `lcdscope check -`")
        }
        _ => return None,
    };
    Some(Error::new(format!("this is {what}")).help(help))
}

pub(crate) fn unknown_format() -> Error {
    Error::new("this is no capture format that lcdscope knows").help(
        "export it as sigrok .sr, VCD or CSV; for bare samples give --input-format raw8 or raw16 and --samplerate",
    )
}

/// ZIP and FST are read out of order, so a stream of either goes to a temporary file first.
fn seekable(stream: Stream, file: Option<FileCursor>) -> Result<FileCursor> {
    if let Some(file) = file {
        return Ok(file.at(0));
    }
    let mut spool = tempfile::tempfile()?;
    if io::copy(&mut stream.take(limits::SPOOL_BYTES + 1), &mut spool)? > limits::SPOOL_BYTES {
        let error = Error::over_limit("the size of a piped archive", format_args!("{} GiB", limits::SPOOL_BYTES >> 30));
        return Err(error.help("save it as a plain file and name that"));
    }
    Ok(FileCursor::new(spool)?)
}
