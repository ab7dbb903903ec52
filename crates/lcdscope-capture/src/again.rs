//! The means to read a text a second time.

use std::io::{self, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use lcdscope_core::{Error, Result};

use crate::input::{SharedBytes, Stream, read_at_most};
use crate::{limits, text};

/// Where a stream is copied when it must be read out of order, or twice.
#[derive(Clone, Copy)]
pub(crate) enum Spool {
    TemporaryFile,
    Memory,
}

impl Spool {
    pub fn copy(self, stream: Stream) -> Result<SharedBytes> {
        let copy = match self {
            Self::Memory => read_at_most(stream, limits::SPOOL_BYTES)?.map(SharedBytes::in_memory),
            Self::TemporaryFile => copy_to_temporary_file(stream)?,
        };
        copy.ok_or_else(|| {
            let limit = format!("{} GiB", limits::SPOOL_BYTES >> 30);
            Error::over_limit("the size of a piped archive or dump", limit)
                .help("save it as a plain file and name that")
        })
    }
}

/// `None` if the stream is past the limit.
fn copy_to_temporary_file(stream: Stream) -> Result<Option<SharedBytes>> {
    let mut file = tempfile::tempfile()?;
    let copied = io::copy(&mut stream.take(limits::SPOOL_BYTES + 1), &mut file)?;
    if copied > limits::SPOOL_BYTES {
        return Ok(None);
    }
    Ok(Some(SharedBytes::of_file(file)?))
}

/// A file that can be read from its start again.
#[derive(Clone)]
pub(crate) struct Original {
    pub bytes: SharedBytes,
    pub gzip_layers: usize,
}

impl Original {
    /// The text, as its reader first got it.
    pub fn text(&self) -> Result<Stream> {
        let mut stream: Stream = Box::new(self.bytes.at(0));
        for _ in 0..self.gzip_layers {
            stream = Box::new(MultiGzDecoder::new(BufReader::new(stream)));
        }
        text::normalise(stream)
    }
}
