//! An opened source with its header.

use crate::error::{Error, Result};
use crate::header::{Ending, Header};
use crate::limits;
use crate::progress::Progress;
use crate::stream::{Sink, Source, drain};
use crate::survey::Survey;
use crate::traces::Traces;

/// An opened source, ready to be read once.
pub struct Capture {
    /// What to call it in messages.
    pub name: String,
    /// What is known before reading it.
    pub header: Header,
    /// Advances as it is read.
    pub progress: Progress,
    /// Its channels in volts, which are read apart from those of the header.
    pub traces: Option<Traces>,
    /// Whether it may be read on another thread than the caller's.
    pub allows_threads: bool,
    source: Box<dyn Source>,
}

impl Capture {
    /// A capture of unknown length.
    pub fn new(name: impl Into<String>, header: Header, source: Box<dyn Source>) -> Self {
        Self {
            name: name.into(),
            header,
            progress: Progress::default(),
            traces: None,
            allows_threads: false,
            source,
        }
    }

    /// The same capture, with the `progress` that its source advances.
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// See [`Source::survey`].
    pub fn survey(&mut self) -> Result<Option<Survey>> {
        let survey = self.source.survey();
        survey.map_err(|error| error.in_file(&self.name))
    }

    /// Streams the changes of the `wanted` channels into `sink`.
    pub fn read(self, wanted: &[usize], sink: &mut dyn Sink) -> Result<Ending> {
        if wanted.len() > limits::CHANNELS {
            let error = Error::over_limit("the number of channels to read", limits::CHANNELS);
            return Err(error.in_file(&self.name));
        }
        drain(self.source, wanted, sink).map_err(|error| error.in_file(&self.name))
    }
}
