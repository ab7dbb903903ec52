//! How finely a capture tells time, and how that is known.

use serde::{Deserialize, Serialize};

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
    /// A simulator's output, or a VCD or FST that states no rate.
    Exact,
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
        self.source == ResolutionSource::Exact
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
