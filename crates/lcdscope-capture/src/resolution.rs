//! How finely a capture tells time, and how that is known.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Rate, Span};

/// An interval measured as m lies strictly within m ± `period`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Resolution {
    #[serde(rename = "resolution_ns")]
    pub period: Span,
    #[serde(rename = "samplerate_hz")]
    pub rate: Option<Rate>,
    #[serde(rename = "resolution_source")]
    pub source: ResolutionSource,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ResolutionSource {
    /// A simulator's output, or a VCD or FST that states no rate.
    Exact,
    File,
    Flag,
    Device,
    /// The coarsest grid that fits the edges.
    Grid,
    /// The file's times are rounded too coarsely to recover the samples.
    Rounding,
}

impl Resolution {
    pub const EXACT: Self = Self { period: Span::ZERO, rate: None, source: ResolutionSource::Exact };

    pub fn sampled(rate: Rate, source: ResolutionSource) -> Self {
        Self { period: rate.period(), rate: Some(rate), source }
    }
}

impl fmt::Display for Resolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let origin = match self.source {
            ResolutionSource::Exact => {
                return f.write_str("exact (no sample rate is stated, as in a simulator's output)");
            }
            ResolutionSource::File => "stated in the file",
            ResolutionSource::Flag => "given with --samplerate",
            ResolutionSource::Device => "reported by the analyser",
            ResolutionSource::Grid => "the coarsest grid that fits the edges",
            ResolutionSource::Rounding => "widened to the rounding of the file's times",
        };
        match self.rate {
            Some(rate) => write!(f, "±{} ({rate}, {origin})", self.period),
            None => write!(f, "±{} ({origin})", self.period),
        }
    }
}
