//! Saves a stream of changes as a file that gives the same changes when it is read.

mod sigrok;
mod vcd;
mod writer;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lcdscope_core::{
    Capture, Change, Channel, Emitter, Ending, Error, Header, Rate, Result, Source,
};

use self::writer::Writer;
use crate::archive::Archive;
use crate::saved_keys;

/// A format that captures are saved in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SavedFormat {
    /// A sigrok session, which holds samples.
    Session,
    /// A value change dump.
    Vcd,
}

impl SavedFormat {
    /// The format that `path` names. Fails if that cannot hold the capture.
    pub fn of(path: &Path, is_sampled: bool) -> Result<Self> {
        let refuse = |cause: &str, way_out: &str| {
            Err(Error::invalid(cause).in_file(path.display()).help(way_out))
        };
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("vcd") => Ok(Self::Vcd),
            Some("sr") if is_sampled => Ok(Self::Session),
            Some("sr") => refuse(
                "a session holds samples, and these times are exact",
                "save it as .vcd",
            ),
            _ => refuse(
                "its extension names no format that can be saved",
                "end the name in .sr or .vcd",
            ),
        }
    }
}

/// Whether the file at `path` is a capture that lcdscope saved, and no other program has since.
pub fn is_saved_capture(path: &Path) -> bool {
    /// Both formats have the signature within their first lines.
    const HEAD_BYTES: u64 = 64;

    let head = || -> Result<Vec<u8>> {
        let archive = Archive::open(path).ok();
        let mut members = archive.iter().flat_map(Archive::members);
        let reader: Box<dyn Read> = match members.find(|member| member.name == "metadata") {
            Some(metadata) => Box::new(metadata.reader()?),
            None => Box::new(File::open(path)?),
        };
        let mut head = Vec::new();
        reader.take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(head)
    };
    let is_signed = |head: Vec<u8>| String::from_utf8_lossy(&head).contains(saved_keys::SIGNATURE);
    path.is_file() && head().is_ok_and(is_signed)
}

/// Tells whether a capture has been saved to its end.
#[derive(Clone, Default)]
pub struct Recording(Arc<AtomicBool>);

impl Recording {
    /// Whether the file is whole.
    pub fn is_complete(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }
}

/// The same capture, which writes the channels that are read from it into `file` as they go by.
/// `path` is the name that the file will have, and chooses the format.
pub fn record(capture: Capture, file: File, path: &Path) -> (Capture, Recording) {
    let recording = Recording::default();
    let name = capture.name.clone();
    let header = capture.header.clone();
    let progress = capture.progress.clone();
    let tee = Tee {
        capture,
        file,
        path: path.to_owned(),
        recording: recording.clone(),
    };
    let recorded = Capture::new(name, header, Box::new(tee)).with_progress(progress);
    (recorded, recording)
}

struct Tee {
    capture: Capture,
    file: File,
    path: PathBuf,
    recording: Recording,
}

impl Source for Tee {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let cannot_write = |error: Error| error.while_writing(self.path.display());
        let header = &self.capture.header;
        let channels = wanted
            .iter()
            .map(|&channel| header.channels[channel].clone())
            .collect();
        let rate = header.resolution.rate;
        let session_rate = match SavedFormat::of(&self.path, rate.is_some())? {
            SavedFormat::Session => rate,
            SavedFormat::Vcd => None,
        };
        let mut writer = start(self.file, header, channels, session_rate).map_err(cannot_write)?;
        let ending = self.capture.read(wanted, &mut |changes: &[Change]| {
            writer.changes(changes).map_err(cannot_write)?;
            out.pass_on(changes)
        })?;
        writer.finish(&ending).map_err(cannot_write)?;
        self.recording.0.store(true, Ordering::Release);
        Ok(ending)
    }
}

fn start(
    file: File,
    header: &Header,
    channels: Vec<Channel>,
    session_rate: Option<Rate>,
) -> Result<Box<dyn Writer>> {
    Ok(match session_rate {
        Some(rate) => Box::new(sigrok::SessionWriter::new(file, channels, rate)?),
        None => Box::new(vcd::VcdWriter::new(file, header, &channels)?),
    })
}
