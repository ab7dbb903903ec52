//! What a rule is: its text, its limits, and a check that hears the bus.

use std::str::FromStr;

use lcdscope_capture::{Error, Result, Span, Time, did_you_mean};
use lcdscope_hd44780::{PinChange, Pins, Screen, Strobe, Transfer};
use serde::{Deserialize, Serialize};

use crate::start_up::StartUp;
use crate::tally::Tally;
use crate::{Bound, Profile, RULES};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Error,
    Warning,
}

#[derive(Debug)]
pub struct Rule {
    pub id: &'static str,
    pub level: Level,
    /// A few words, for tables.
    pub title: &'static str,
    pub checks: &'static str,
    pub why: &'static str,
    pub fix: &'static str,
    /// Why it is `not-checked` when it counted nothing.
    pub unexercised: &'static str,
    /// What it counts: "strobe", "read".
    pub unit: &'static str,
    /// The pins to draw beside E.
    pub pins: Pins,
    /// `None` for a rule that measures no time.
    pub interval: Option<Interval>,
}

impl Rule {
    /// Whether a waveform helps, as it does not with a wrong address.
    pub fn is_about_edges(&self) -> bool {
        self.interval.is_some() || self.pins != Pins::NONE
    }
}

#[derive(Debug)]
pub struct Interval {
    pub bound: Bound,
    /// Up to three limits, for a rule whose limit depends on the case. `None` where the profile sets none.
    pub limits: fn(&Profile) -> [Option<Span>; 3],
    /// The names of those cases.
    pub cases: &'static [&'static str],
    /// A finding, with `{}` for the time measured.
    pub finding: &'static str,
    /// The change to make, with `{}` for the time to add. Empty where the driver cannot help it.
    pub remedy: &'static str,
    /// Whether it is one of the limits on a single strobe that set the bus's speed.
    pub is_bus_minimum: bool,
}

impl Interval {
    /// One of the bus minimums.
    pub(crate) const fn bus(
        limits: fn(&Profile) -> [Option<Span>; 3],
        finding: &'static str,
        remedy: &'static str,
    ) -> Option<Self> {
        Some(Self { bound: Bound::Minimum, limits, cases: &[], finding, remedy, is_bus_minimum: true })
    }
}

/// The limits of a rule that has one.
pub(crate) fn only(limit: impl Into<Option<Span>>) -> [Option<Span>; 3] {
    [limit.into(), None, None]
}

/// A rule that is known to exist.
#[derive(Debug, Clone, Copy)]
pub struct RuleId(pub &'static Rule);

impl PartialEq for RuleId {
    fn eq(&self, other: &Self) -> bool {
        self.0.id == other.0.id
    }
}

impl FromStr for RuleId {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        let rule = RULES.iter().find(|rule| rule.id.eq_ignore_ascii_case(id.trim()));
        rule.map(|&rule| Self(rule)).ok_or_else(|| {
            Error::new(format!("there is no rule `{id}`")).help(did_you_mean(id, RULES.iter().map(|rule| rule.id)))
        })
    }
}

/// What a check may know beyond the bus itself.
pub(crate) struct Context {
    pub profile: Profile,
    pub behind_expander: bool,
    pub wired: Pins,
    pub expect: Vec<String>,
}

/// The working half of a rule. It implements the events that it needs.
pub(crate) trait Check: Default {
    /// Any pulse of E, stray ones too.
    #[inline]
    fn pulse(&mut self, _strobe: &Strobe, _tally: &mut Tally) {}

    /// A pulse that the driver meant.
    #[inline]
    fn strobe(&mut self, _strobe: &Strobe, _context: &Context, _tally: &mut Tally) {}

    /// A byte that the driver meant, with the strobe that completed it.
    #[inline]
    fn transfer(&mut self, _transfer: &Transfer, _last: &Subject, _context: &Context, _tally: &mut Tally) {}

    #[inline]
    fn change(&mut self, _change: &PinChange, _moved: Pins, _tally: &mut Tally) {}

    fn power_on(&mut self, _at: Time) {}

    fn start_up(&mut self, _start_up: &StartUp, _context: &Context, _tally: &mut Tally) {}

    fn finish(&mut self, _screen: &Screen, _context: &Context, _tally: &mut Tally) {}
}

/// The strobe that a measurement belongs to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Subject {
    pub number: u64,
    pub controller: u8,
    pub rise: Time,
    pub fall: Time,
    pub rs: bool,
    pub rw: bool,
    pub part: lcdscope_hd44780::Part,
    /// The instruction whose execution is being timed.
    pub after: Option<(lcdscope_hd44780::Instruction, u8)>,
}

impl From<&Strobe> for Subject {
    #[inline]
    fn from(&Strobe { number, controller, rise, fall, rs, rw, part, .. }: &Strobe) -> Self {
        Self { number, controller, rise, fall, rs, rw, part, after: None }
    }
}
