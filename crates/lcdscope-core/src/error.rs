//! Why something could not be judged: the kind of trouble, where it is, and the way out.

use std::{fmt, io};

use crate::prose::Prose;

/// The result of anything in lcdscope that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of trouble, for callers to match on. It displays the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ErrorKind {
    /// A file ends inside the record named.
    #[error("the file is cut short: it ends inside {0}")]
    CutShort(String),
    /// A file contradicts its own format.
    #[error("the file is corrupt or cut short: {0}")]
    Corrupt(String),
    /// The input is larger than lcdscope accepts.
    #[error("{what} is past the limit of {limit}")]
    OverLimit {
        /// The quantity that is too large.
        what: String,
        /// The most that is accepted.
        limit: String,
    },
    /// A file of ours has a version that this release does not know.
    #[error("`{key}` is {found}, and this lcdscope reads up to {known}")]
    UnknownVersion {
        /// What the file calls its version.
        key: &'static str,
        /// The file's version.
        found: u32,
        /// The latest that this release reads.
        known: u32,
    },
    /// A setting or a file's content is wrong.
    #[error("{0}")]
    Invalid(String),
    /// The input may be sound, but lcdscope, or this build of it, cannot use it.
    #[error("{0}")]
    Unsupported(String),
    /// Something that is needed was neither found nor given.
    #[error("{0}")]
    Missing(String),
    /// There are several readings, and the user must choose.
    #[error("{0}")]
    Ambiguous(String),
    /// The input was read, and shows no traffic.
    #[error("{0}")]
    NothingToJudge(String),
    /// An analyser, a target or another program failed.
    #[error("{0}")]
    Equipment(String),
    /// The system refused to read or write.
    #[error("{1}")]
    Io(io::ErrorKind, String),
    /// An output could not be saved.
    #[error("{0}")]
    CannotWrite(String),
    /// The user stopped the work.
    #[error("interrupted")]
    Interrupted,
    /// lcdscope itself is at fault.
    #[error("{0}")]
    Internal(String),
}

/// An [`ErrorKind`] with its file, place and way out. Boxed, so that a `Result` on the hot path
/// stays small.
#[derive(Debug, Clone)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    place: Option<String>,
    way_out: Option<Prose>,
}

impl Error {
    /// See [`ErrorKind::CutShort`].
    pub fn cut_short(inside: &str) -> Self {
        Self::from(ErrorKind::CutShort(inside.to_owned())).help("copy or export it again")
    }

    /// See [`ErrorKind::Corrupt`].
    pub fn corrupt(cause: impl fmt::Display) -> Self {
        Self::from(ErrorKind::Corrupt(cause.to_string())).help("copy or export it again")
    }

    /// A dump whose simulator was given no unit of time.
    pub fn no_timescale() -> Self {
        Self::missing("its unit is 1 s, so `timescale is missing and no interval can be judged")
            .help("put `timescale 1ns/1ps at the top of the test bench, and simulate again")
    }

    /// See [`ErrorKind::OverLimit`].
    pub fn over_limit(what: &str, limit: impl fmt::Display) -> Self {
        let kind = ErrorKind::OverLimit {
            what: what.to_owned(),
            limit: limit.to_string(),
        };
        Self::from(kind).help("export fewer channels or a shorter stretch")
    }

    /// The same for a size, whose limit is a whole number of MiB.
    pub fn over_size_limit(what: &str, most_bytes: u64) -> Self {
        Self::over_limit(what, format_args!("{} MiB", most_bytes >> 20))
    }

    /// See [`ErrorKind::Invalid`].
    pub fn invalid(cause: impl Into<String>) -> Self {
        ErrorKind::Invalid(cause.into()).into()
    }

    /// See [`ErrorKind::Unsupported`].
    pub fn unsupported(cause: impl Into<String>) -> Self {
        ErrorKind::Unsupported(cause.into()).into()
    }

    /// See [`ErrorKind::Missing`].
    pub fn missing(cause: impl Into<String>) -> Self {
        ErrorKind::Missing(cause.into()).into()
    }

    /// See [`ErrorKind::Ambiguous`].
    pub fn ambiguous(cause: impl Into<String>) -> Self {
        ErrorKind::Ambiguous(cause.into()).into()
    }

    /// See [`ErrorKind::NothingToJudge`].
    pub fn nothing_to_judge(cause: impl Into<String>) -> Self {
        ErrorKind::NothingToJudge(cause.into()).into()
    }

    /// See [`ErrorKind::Equipment`].
    pub fn equipment(cause: impl Into<String>) -> Self {
        ErrorKind::Equipment(cause.into()).into()
    }

    /// See [`ErrorKind::Interrupted`].
    pub fn interrupted() -> Self {
        ErrorKind::Interrupted.into()
    }

    /// See [`ErrorKind::Internal`].
    pub fn internal(cause: impl Into<String>) -> Self {
        ErrorKind::Internal(cause.into()).into()
    }

    /// Names the file, unless an inner call already has.
    pub fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Calls the file something else: a copy, by the name of its original.
    pub fn renamed(mut self, file: &str) -> Self {
        self.0.file = Some(file.to_owned());
        self
    }

    /// Turns a failure into one of writing the file at `path`.
    pub fn while_writing(self, path: impl fmt::Display) -> Self {
        let cause = format!("cannot write: {}", self.message());
        let way_out = self
            .0
            .way_out
            .unwrap_or_else(|| "choose another path".into());
        Self::from(ErrorKind::CannotWrite(cause))
            .in_file(path)
            .help(way_out)
    }

    /// Names the place, unless an inner call already has.
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Names the place as a line, counted from 1.
    pub fn at_line(self, line: u64) -> Self {
        self.at(format_args!("line {line}"))
    }

    /// Sets the way out, in place of any earlier one.
    pub fn help(mut self, way_out: impl Into<Prose>) -> Self {
        self.0.way_out = Some(way_out.into());
        self
    }

    /// The kind of trouble.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The file, place and cause, without the way out.
    pub fn message(&self) -> String {
        let cause = self.0.kind.to_string();
        let parts = [
            self.0.file.as_deref(),
            self.0.place.as_deref(),
            Some(&cause),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(": ")
    }

    /// What the user can do about it.
    pub fn way_out(&self) -> Option<&Prose> {
        self.0.way_out.as_ref()
    }

    /// Whether the reader of the output has gone.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self.kind(), ErrorKind::Io(io::ErrorKind::BrokenPipe, _))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message())?;
        match self.way_out() {
            Some(way_out) => write!(f, "; {way_out}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

impl From<ErrorKind> for Error {
    #[cold]
    fn from(kind: ErrorKind) -> Self {
        Self(Box::new(Details {
            kind,
            file: None,
            place: None,
            way_out: None,
        }))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::{
            InvalidData, InvalidInput, NotFound, PermissionDenied, QuotaExceeded, StorageFull,
            UnexpectedEof,
        };

        let refused = |cause: &str| Self::from(ErrorKind::Io(error.kind(), cause.to_owned()));
        match error.kind() {
            UnexpectedEof => Self::cut_short("a record"),
            InvalidData | InvalidInput => Self::corrupt(&error),
            NotFound => refused("no such file or folder").help("check the path"),
            PermissionDenied => {
                refused("permission denied").help("check who owns it, or use another path")
            }
            StorageFull | QuotaExceeded => {
                refused("the disk is full").help("free some space, or write elsewhere")
            }
            _ => refused(&error.to_string()),
        }
    }
}

/// Refuses a file of ours that a later release wrote. `key` is what the file calls its version.
pub fn require_version(key: &'static str, found: u32, known: u32) -> Result<()> {
    if (1..=known).contains(&found) {
        return Ok(());
    }
    Err(Error::from(ErrorKind::UnknownVersion { key, found, known }).help("upgrade lcdscope"))
}

/// The way out of a misspelling: the nearest name if one is near, then all of them.
pub fn did_you_mean<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    /// Comparing takes time with the product of the lengths.
    const MOST_LETTERS: usize = 64;
    /// A Jaro-Winkler similarity, from 0 to 1.
    const NEAR_ENOUGH: f64 = 0.75;

    let names: Vec<&str> = names.into_iter().collect();
    let typed: String = typed.to_lowercase().chars().take(MOST_LETTERS).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&typed, &name.to_lowercase());
    // Reversed, so that the first of equally near names wins.
    let nearest = names
        .iter()
        .rev()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let choices = names.join(", ");
    match nearest {
        Some(name) if likeness(name) > NEAR_ENOUGH => {
            format!("did you mean `{name}`? The choices are {choices}")
        }
        _ => format!("the choices are {choices}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_innermost_file_and_place_are_kept() {
        let error = Error::cut_short("a row")
            .at_line(3)
            .in_file("bus.csv")
            .at("member `x`")
            .in_file("class.zip");
        assert_eq!(
            error.message(),
            "bus.csv: line 3: the file is cut short: it ends inside a row"
        );
        assert!(matches!(error.kind(), ErrorKind::CutShort(_)));
    }

    #[test]
    fn only_a_broken_pipe_is_a_closed_one() {
        let of = |kind: io::ErrorKind| Error::from(io::Error::from(kind));
        assert!(of(io::ErrorKind::BrokenPipe).is_closed_pipe());
        assert!(!of(io::ErrorKind::StorageFull).is_closed_pipe());
    }
}
