//! How finely a capture tells time, and how that is known.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::rate::Rate;
use crate::time::Span;

/// How finely a capture tells time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Resolution {
    /// An interval measured as m lies strictly within m ± this.
    pub period: Span,
    /// The sample rate, where there is one that is a whole number of hertz.
    pub rate: Option<Rate>,
    /// How this is known.
    pub source: ResolutionSource,
}

/// Where a [`Resolution`] came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ResolutionSource {
    /// A simulator's output.
    Exact,
    /// The user said that the times were not sampled.
    SaidExact,
    /// The file states its rate.
    File,
    /// The user gave the rate.
    #[serde(rename = "flag")]
    User,
    /// The analyser reports its rate.
    Device,
    /// The coarsest grid that fits the edges.
    Grid,
    /// The file's times are rounded too coarsely to recover the samples.
    Rounding,
}

impl Resolution {
    /// For times that were never sampled.
    pub const EXACT: Self = Self {
        period: Span::ZERO,
        rate: None,
        source: ResolutionSource::Exact,
    };

    /// Whether the times were never sampled.
    pub fn is_exact(&self) -> bool {
        use ResolutionSource::{Exact, SaidExact};
        matches!(self.source, Exact | SaidExact)
    }

    /// For samples at a known rate.
    pub fn sampled(rate: Rate, source: ResolutionSource) -> Self {
        Self {
            period: rate.period(),
            rate: Some(rate),
            source,
        }
    }
}

/// What the user says of a file's times.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SampleRate {
    /// They were never sampled.
    Exact,
    /// They were sampled at this rate.
    Sampled(Rate),
}

impl SampleRate {
    const EXACT_WORD: &str = "exact";

    /// `None` for exact times.
    pub fn rate(self) -> Option<Rate> {
        match self {
            Self::Exact => None,
            Self::Sampled(rate) => Some(rate),
        }
    }
}

impl FromStr for SampleRate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case(Self::EXACT_WORD) {
            return Ok(Self::Exact);
        }
        let way_out = "write a number and Hz, kHz, MHz or GHz, as in 24MHz, or `exact` for times \
                       that were not sampled";
        let rate = text.parse().map_err(|error: Error| error.help(way_out))?;
        Ok(Self::Sampled(rate))
    }
}

impl fmt::Display for SampleRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact => f.pad(Self::EXACT_WORD),
            Self::Sampled(rate) => rate.fmt(f),
        }
    }
}
