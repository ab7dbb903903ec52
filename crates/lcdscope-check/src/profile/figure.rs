//! A time in a profile's file, which a datasheet may not give.

use std::fmt;
use std::str::FromStr;

use lcdscope_core::{Error, Result, Span};

use crate::toml_text::Written;

/// Written out, so that a key which is left out by mistake is still an error.
const NONE: &str = "none";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Figure(pub Option<Span>);

impl Written for Figure {
    const KIND: &str = "a time with its unit";
    const EXAMPLE: &str = "230ns";
}

impl FromStr for Figure {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case(NONE) {
            return Ok(Self(None));
        }
        text.parse().map(Some).map(Self)
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(time) => write!(f, "{}ns", time.ns()),
            None => f.write_str(NONE),
        }
    }
}
