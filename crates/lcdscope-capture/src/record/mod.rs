//! Saves a stream of changes as a file that gives the same changes when it is read.

mod sigrok;
mod vcd;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};

use crate::output::PendingFile;
use crate::{Capture, Change, Emitter, Ending, Error, Result, Source};

/// Marks a recording that was stopped early: a key in a session's metadata, or a comment in a VCD.
pub(crate) const CUT_SHORT_KEY: &str = "lcdscope cut short";
/// Opens the metadata key, ending in a probe's number, that says which pin the probe was on.
pub(crate) const ROLE_KEY: &str = "lcdscope role";
/// Opens the VCD comment that gives the time of power-on.
pub(crate) const POWER_ON_KEY: &str = "lcdscope power-on at";

trait Writer: Send {
    fn changes(&mut self, changes: &[Change]) -> Result<()>;
    fn finish(self: Box<Self>, ending: &Ending) -> Result<()>;
}

/// The file that a capture was saved to, once it has been read to its end. It appears when it is committed.
pub struct Recording(Receiver<PendingFile>);

impl Recording {
    pub fn into_file(self) -> Option<PendingFile> {
        self.0.try_recv().ok()
    }
}

/// Whether `path` names a session, as opposed to a VCD. Fails if it names no format that can hold the capture.
pub fn is_session(path: &Path, is_sampled: bool) -> Result<bool> {
    let refuse = |cause: &str, help: &str| Err(Error::new(cause).in_file(path.display()).help(help));
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "vcd" => Ok(false),
        Some(extension) if extension == "sr" && is_sampled => Ok(true),
        Some(extension) if extension == "sr" => {
            refuse("a session holds samples, and these times are exact", "save it as .vcd")
        }
        _ => refuse("its extension names no format that can be saved", "end the name in .sr or .vcd"),
    }
}

/// The same capture, which saves the channels that are read from it as they go by.
pub fn record(capture: Capture, path: &Path) -> (Capture, Recording) {
    let (done, file) = mpsc::channel();
    let (name, header, progress) = (capture.name.clone(), capture.header.clone(), capture.progress.clone());
    let mut recorded = Capture::new(name, header, Box::new(Tee { capture, path: path.to_owned(), done }));
    recorded.progress = progress;
    (recorded, Recording(file))
}

struct Tee {
    capture: Capture,
    path: PathBuf,
    done: Sender<PendingFile>,
}

impl Source for Tee {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending> {
        let header = &self.capture.header;
        let channels: Vec<_> = wanted.iter().map(|&channel| header.channels[channel].clone()).collect();
        let rate = header.resolution.rate;
        let is_session = is_session(&self.path, rate.is_some())?;
        let file = PendingFile::create(&self.path)?;
        let mut writer: Box<dyn Writer> = match rate.filter(|_| is_session) {
            Some(rate) => Box::new(sigrok::SessionWriter::new(file.file()?, channels, rate)?),
            None => Box::new(vcd::VcdWriter::new(file.file()?, header, &channels).map_err(|error| file.blame(error))?),
        };
        let ending = self.capture.read(wanted, &mut |changes: &[Change]| {
            writer.changes(changes).map_err(|error| file.blame(error))?;
            changes.iter().try_for_each(|change| out.push(change.at, change.high, change.unknown))
        })?;
        writer.finish(&ending).map_err(|error| file.blame(error))?;
        // If the recording is no longer wanted, dropping the file removes it.
        self.done.send(file).ok();
        Ok(ending)
    }
}
