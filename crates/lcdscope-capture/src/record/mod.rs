//! Saves a stream of changes as a file that gives the same changes when it is read.

mod sigrok;
mod vcd;

use std::path::Path;

use crate::output::PendingFile;
use crate::{Change, Ending, Error, Header, Result};

/// Marks a recording that was stopped early: a key in a session's metadata, or a comment in a VCD.
pub(crate) const CUT_SHORT_KEY: &str = "lcdscope cut short";
/// Opens the VCD comment that gives the time of power-on.
pub(crate) const POWER_ON_KEY: &str = "lcdscope power-on at";

trait Writer: Send {
    fn changes(&mut self, changes: &[Change]) -> Result<()>;
    fn finish(self: Box<Self>, ending: &Ending) -> Result<()>;
}

/// Nothing appears at its path until [`Self::finish`] gives a file that is then committed.
pub struct Recorder {
    writer: Box<dyn Writer>,
    file: PendingFile,
}

impl Recorder {
    /// The extension chooses the format. Bit i of each change is the header's channel `wanted[i]`.
    pub fn create(path: &Path, header: &Header, wanted: &[usize]) -> Result<Self> {
        let channels: Vec<_> = wanted.iter().map(|&channel| header.channels[channel].clone()).collect();
        let extension = Self::extension(path, header.resolution.rate.is_some())?;
        let file = PendingFile::create(path)?;
        let writer: Box<dyn Writer> = match (extension, header.resolution.rate) {
            ("sr", Some(rate)) => Box::new(sigrok::SessionWriter::new(file.file()?, channels, rate)?),
            _ => Box::new(vcd::VcdWriter::new(file.file()?, header, &channels).map_err(|error| file.blame(error))?),
        };
        Ok(Self { writer, file })
    }

    /// Checks that `path` names a format that can hold a capture, sampled or not.
    pub fn extension(path: &Path, is_sampled: bool) -> Result<&'static str> {
        let refuse = |cause: &str, help: &str| Err(Error::new(cause).in_file(path.display()).help(help));
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "vcd" => Ok("vcd"),
            Some(extension) if extension == "sr" && is_sampled => Ok("sr"),
            Some(extension) if extension == "sr" => {
                refuse("a session holds samples, and these times are exact", "save it as .vcd")
            }
            _ => refuse("its extension names no format that can be saved", "end the name in .sr or .vcd"),
        }
    }

    pub fn changes(&mut self, changes: &[Change]) -> Result<()> {
        self.writer.changes(changes).map_err(|error| self.file.blame(error))
    }

    pub fn finish(self, ending: &Ending) -> Result<PendingFile> {
        self.writer.finish(ending).map_err(|error| self.file.blame(error))?;
        Ok(self.file)
    }
}
