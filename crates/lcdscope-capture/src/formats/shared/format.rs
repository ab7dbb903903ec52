//! What a format declares of itself.

use lcdscope_core::{
    Error, Header, Rate, Resolution, ResolutionSource, Result, SampleRate, Setting, Source, Traces,
    prose,
};

use super::volts::NoLines;
use crate::again::{Original, Spool};
use crate::archive::{Archive, Member};
use crate::input::{SharedBytes, Stream};

#[derive(Debug)]
pub(crate) struct Format {
    /// What the user types to ask for it.
    pub name: Option<&'static str>,
    /// In lower case. They pick captures out of a folder; reading goes by content alone.
    pub extensions: &'static [&'static str],
    pub reader: Reader,
}

/// How a format is recognised and opened. `head` is the first 16 KiB, after any gzip.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Reader {
    /// Has no signature, and so is read only when asked for.
    Bare { open: OpenStream },
    /// Has a signature, and is read in any order.
    Binary {
        recognises: fn(head: &[u8]) -> bool,
        open: fn(SharedBytes, &ReadOptions) -> Result<Opened>,
    },
    /// A ZIP archive that has a member named `metadata`.
    Session {
        metadata: &'static str,
        open: OpenSession,
    },
    /// Text, which reaches both functions free of UTF-16 and byte-order marks.
    Text {
        confidence: fn(head: &[u8]) -> Option<Confidence>,
        open: OpenStream,
    },
}

pub(crate) type OpenStream = fn(Stream, &ReadOptions) -> Result<Opened>;
pub(crate) type OpenSession = fn(&Archive, &Member, &ReadOptions) -> Result<Opened>;

/// How sure a text format is that a file is its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Confidence {
    /// Nothing speaks against it.
    Possible,
    /// One of its keywords is there.
    Likely,
    /// The file opens as no other format does.
    Certain,
}

/// Whether readers may start threads.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Threads {
    /// Where they pay.
    #[default]
    Allowed,
    /// All work stays on the caller's thread.
    Forbidden,
}

#[derive(Clone)]
pub(crate) struct ReadOptions {
    pub samplerate: Option<SampleRate>,
    pub threads: Threads,
    pub spool: Spool,
    /// The file itself, unless it comes through a pipe.
    pub original: Option<Original>,
}

/// The sample rate of a file that holds samples and no times.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sampling {
    pub rate: Rate,
    pub resolution: Resolution,
}

impl ReadOptions {
    /// The file's own rate, or else the user's.
    pub fn sampling(&self, in_file: Option<Rate>) -> Result<Sampling> {
        let Some(rate) = in_file.or(self.samplerate.and_then(SampleRate::rate)) else {
            let cause = match self.samplerate {
                Some(_) => "the file holds samples and no times, so it needs a sample rate",
                None => "the file does not state its sample rate",
            };
            let way_out = prose!["give it, as in ", Setting::Samplerate.example("24MHz")];
            return Err(Error::missing(cause).help(way_out));
        };
        let source = if in_file.is_some() {
            ResolutionSource::File
        } else {
            ResolutionSource::User
        };
        Ok(Sampling {
            rate,
            resolution: Resolution::sampled(rate, source),
        })
    }
}

/// A file whose header has been read.
pub(crate) struct Opened {
    pub header: Header,
    pub source: Box<dyn Source>,
    /// Whether reading is work enough to earn a thread of its own.
    pub is_heavy: bool,
    pub traces: Option<Traces>,
}

impl Opened {
    pub fn light(header: Header, source: impl Source + 'static) -> Self {
        Self {
            header,
            source: Box::new(source),
            is_heavy: false,
            traces: None,
        }
    }

    /// For a file that has no digital channel.
    pub fn of_traces(format: &'static str, traces: Traces) -> Self {
        let header = Header::new(format, Vec::new(), traces.resolution);
        Self::light(header, NoLines).with_traces(Some(traces))
    }

    pub fn with_traces(self, traces: Option<Traces>) -> Self {
        Self { traces, ..self }
    }

    pub fn heavy(header: Header, source: impl Source + 'static) -> Self {
        Self {
            is_heavy: true,
            ..Self::light(header, source)
        }
    }
}
