//! A module's thresholds, and its limits on E's edges.

use std::fmt;
use std::str::FromStr;

use lcdscope_analogue::Thresholds;
use lcdscope_core::{Error, Result, Span, Volts};
use lcdscope_hd44780::{Pin, Pins};

use crate::toml_text::Written;

/// With less between the two thresholds, one of them is a mistake.
const NARROWEST_BAND: f32 = 0.1;
/// No character LCD runs outside these.
const SUPPLIES: std::ops::RangeInclusive<f32> = 1.5..=7.0;

/// A threshold, as a datasheet gives it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Threshold {
    /// Whatever the supply.
    Fixed(Volts),
    /// So many hundredths of the supply.
    Percent(f32),
}

impl Threshold {
    fn at(self, supply: Volts) -> Volts {
        match self {
            Self::Fixed(volts) => volts,
            Self::Percent(percent) => Volts(supply.0 * percent / 100.0),
        }
    }
}

impl Written for Threshold {
    const KIND: &str = "a voltage or a share of the supply";
    const EXAMPLE: &str = "70%";
}

impl FromStr for Threshold {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = match text.trim().strip_suffix('%') {
            Some(number) => number.parse().map(|Volts(percent)| Self::Percent(percent)),
            None => text.parse().map(Self::Fixed),
        };
        parsed.map_err(|_| {
            Error::invalid(format!("`{text}` is not a threshold"))
                .help("write a voltage, as in 2.2V, or a share of the supply, as in 70%")
        })
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(volts) => write!(f, "{} V", volts.0),
            Self::Percent(percent) => write!(f, "{percent} %"),
        }
    }
}

/// What a module wants of its lines, in volts.
#[derive(Debug, Clone, PartialEq)]
pub struct Levels {
    /// The module's, unless the user gives another.
    pub supply: Volts,
    /// The least that is high.
    pub vih: Threshold,
    /// The most that is low.
    pub vil: Threshold,
    /// Where E has thresholds of its own.
    pub e_vih: Option<Threshold>,
    /// Likewise.
    pub e_vil: Option<Threshold>,
    /// Where the datasheet draws its intervals, if not at `vih` and `vil`.
    pub timed_high: Option<Threshold>,
    /// Likewise.
    pub timed_low: Option<Threshold>,
    /// The longest that E may take to rise.
    pub tr: Option<Span>,
    /// And to fall.
    pub tf: Option<Span>,
}

impl Levels {
    fn pair(&self, low: Option<Threshold>, high: Option<Threshold>) -> Thresholds {
        Thresholds {
            low: low.unwrap_or(self.vil).at(self.supply),
            high: high.unwrap_or(self.vih).at(self.supply),
        }
    }

    /// What `pin` takes for low and for high.
    pub fn of(&self, pin: Pin) -> Thresholds {
        if Pins::ENABLES.has(pin) {
            self.pair(self.e_vil, self.e_vih)
        } else {
            self.pair(None, None)
        }
    }

    /// Where intervals begin and end.
    pub fn for_timing(&self) -> Thresholds {
        self.pair(self.timed_low, self.timed_high)
    }

    pub(crate) fn require_possible_supply(supply: Volts) -> Result<()> {
        if SUPPLIES.contains(&supply.0) {
            return Ok(());
        }
        Err(
            Error::invalid(format!("a supply of {supply} is out of range"))
                .help("give the module's logic supply, as in 5V or 3.3V"),
        )
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let supply = self.supply;
        Self::require_possible_supply(supply)?;
        let pairs = [self.of(Pin::E), self.of(Pin::Rs), self.for_timing()];
        let is_wrong = |it: &Thresholds| {
            it.low.0 < 0.0 || it.high.0 - it.low.0 < NARROWEST_BAND || it.high > supply
        };
        match pairs.into_iter().find(is_wrong) {
            Some(Thresholds { low, high }) => Err(Error::invalid(format!(
                "on a supply of {supply}, the thresholds would be {low} and {high}"
            ))
            .help("they must lie apart, in that order, between 0 V and the supply")),
            None => Ok(()),
        }
    }

    /// The lines of the table.
    pub(super) fn to_toml(&self) -> String {
        let thresholds = [
            ("vih", Some(self.vih)),
            ("vil", Some(self.vil)),
            ("e-vih", self.e_vih),
            ("e-vil", self.e_vil),
            ("timed-high", self.timed_high),
            ("timed-low", self.timed_low),
        ];
        let thresholds = thresholds.map(|(key, it)| it.map(|it| format!("{key} = \"{it}\"\n")));
        let edges = [("tr", self.tr), ("tf", self.tf)];
        let edges = edges.map(|(key, it)| it.map(|it| format!("{key} = \"{}ns\"\n", it.ns())));
        let lines: String = thresholds.into_iter().chain(edges).flatten().collect();
        format!("supply = \"{}\"\n{lines}", self.supply)
    }

    /// Takes each figure of `other` that is stricter on this supply.
    pub(super) fn tightened_by(mut self, other: &Self) -> Self {
        let at = |threshold: Threshold| threshold.at(self.supply);
        if at(other.vih) > at(self.vih) {
            self.vih = other.vih;
        }
        if at(other.vil) < at(self.vil) {
            self.vil = other.vil;
        }
        let shorter = |one: Option<Span>, other| one.into_iter().chain(other).min();
        self.tr = shorter(self.tr, other.tr);
        self.tf = shorter(self.tf, other.tf);
        self
    }
}
