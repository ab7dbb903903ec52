//! The list of formats. Each is a module that declares its [`Format`].

mod csv;
mod dsview;
mod fst;
mod pico;
mod raw;
mod saleae_binary;
mod saleae_session;
mod saleae_volts;
mod shared;
mod sigrok;
mod sigrok_volts;
mod spice;
mod vcd;

use std::str::FromStr;

use lcdscope_core::{Error, Result, did_you_mean};

pub(crate) use self::saleae_binary::open_folder;
pub use self::shared::format::Threads;
use self::shared::format::{Format, OpenSession};
pub(crate) use self::shared::format::{Opened, ReadOptions, Reader};
use crate::archive::{Archive, Member};

/// In the order that users are shown their names.
const FORMATS: &[Format] = &[
    raw::FORMAT_8,
    raw::FORMAT_16,
    vcd::FORMAT,
    csv::FORMAT,
    fst::FORMAT,
    pico::FORMAT,
    sigrok::FORMAT,
    saleae_session::FORMAT,
    dsview::FORMAT,
    saleae_binary::FORMAT,
    spice::FORMAT,
];

/// A format that the user asked for by name.
#[derive(Debug, Clone, Copy)]
pub struct InputFormat(&'static Format);

impl InputFormat {
    /// Every name that can be asked for.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FORMATS.iter().filter_map(|format| format.name)
    }

    pub(crate) fn reader(self) -> Reader {
        self.0.reader
    }
}

impl FromStr for InputFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let is_named = |format: &&Format| {
            format
                .name
                .is_some_and(|known| known.eq_ignore_ascii_case(name))
        };
        match FORMATS.iter().find(is_named) {
            Some(format) => Ok(Self(format)),
            None => Err(Error::invalid(format!("`{name}` is not an input format"))
                .help(did_you_mean(name, Self::names()))),
        }
    }
}

/// The extensions, in lower case, that mark a file as a capture.
pub fn extensions() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().flat_map(|format| format.extensions).copied()
}

/// Whether `archive` is itself a capture, such as a sigrok session.
pub fn is_session(archive: &Archive) -> bool {
    session_reader(archive).is_some()
}

fn readers() -> impl DoubleEndedIterator<Item = Reader> {
    FORMATS.iter().map(|format| format.reader)
}

/// The reader of the binary format that opens with `head`.
pub(crate) fn binary_reader(head: &[u8]) -> Option<Reader> {
    readers().find(|reader| matches!(reader, Reader::Binary { recognises, .. } if recognises(head)))
}

/// The reader of the text format that is likeliest to open with `head`. The first of equals wins.
pub(crate) fn text_reader(head: &[u8]) -> Option<Reader> {
    let confidence_of = |reader: &Reader| match reader {
        Reader::Text { confidence, .. } => confidence(head),
        _ => None,
    };
    readers()
        .rev()
        .max_by_key(confidence_of)
        .filter(|reader| confidence_of(reader).is_some())
}

/// How to open the session in `archive`, and the member that describes it.
pub(crate) fn session_reader(archive: &Archive) -> Option<(OpenSession, &Member)> {
    readers().find_map(|reader| match reader {
        Reader::Session { metadata, open } => Some((open, archive.find(metadata)?)),
        _ => None,
    })
}
