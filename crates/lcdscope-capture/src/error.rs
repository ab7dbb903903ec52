//! The one error type: what went wrong, where, and the way out.

use std::{fmt, io};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be judged. Boxed, so that a `Result` on the hot path stays small.
#[derive(Debug, Clone)]
pub struct Error(Box<Parts>);

#[derive(Debug, Clone, Default)]
struct Parts {
    file: Option<String>,
    place: Option<String>,
    cause: String,
    help: Option<String>,
    closed_pipe: bool,
}

impl Error {
    #[cold]
    pub fn new(cause: impl Into<String>) -> Self {
        Self(Box::new(Parts { cause: cause.into(), ..Parts::default() }))
    }

    /// A file that ends inside a record, as opposed to one that is wrong.
    pub fn cut_short(inside: &str) -> Self {
        Self::new(format!("the file is cut short: it ends inside {inside}")).help("copy or export it again")
    }

    pub fn corrupt(cause: impl fmt::Display) -> Self {
        Self::new(format!("the file is corrupt or cut short: {cause}")).help("copy or export it again")
    }

    pub fn over_limit(what: &str, limit: impl fmt::Display) -> Self {
        Self::new(format!("{what} is past the limit of {limit}")).help("export fewer channels or a shorter stretch")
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

    /// Names the place, unless an inner call already has.
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    pub fn at_line(self, line: u64) -> Self {
        self.at(format_args!("line {line}"))
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The file, place and cause, without the way out.
    pub fn message(&self) -> String {
        let parts = [self.0.file.as_deref(), self.0.place.as_deref(), Some(&self.0.cause)];
        parts.into_iter().flatten().collect::<Vec<_>>().join(": ")
    }

    pub fn way_out(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    pub fn is_closed_pipe(&self) -> bool {
        self.0.closed_pipe
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message())?;
        self.way_out().map_or(Ok(()), |help| write!(f, "; {help}"))
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::*;
        let mut converted = match error.kind() {
            UnexpectedEof => Self::cut_short("a record"),
            InvalidData | InvalidInput => Self::corrupt(&error),
            NotFound => Self::new("no such file or folder").help("check the path"),
            PermissionDenied => Self::new("permission denied").help("check who owns it, or use another path"),
            StorageFull | QuotaExceeded => Self::new("the disk is full").help("free some space, or write elsewhere"),
            _ => Self::new(error.to_string()),
        };
        converted.0.closed_pipe = error.kind() == BrokenPipe;
        converted
    }
}

/// The way out of a misspelling: the nearest name if one is near, then all of them.
pub fn did_you_mean<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<&str> = names.into_iter().collect();
    let typed: String = typed.to_lowercase().chars().take(64).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&typed, &name.to_lowercase());
    // Reversed, so that the first of equally near names wins.
    let nearest = names.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest.filter(|name| likeness(name) > 0.75) {
        Some(name) => format!("did you mean `{name}`? The choices are {}", names.join(", ")),
        None => format!("the choices are {}", names.join(", ")),
    }
}
