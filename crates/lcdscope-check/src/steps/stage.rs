//! What a scenario is played on.

use std::fmt;

use lcdscope_core::{Interval, Result, Span, Time};

use super::film::Look;

/// Something that is done to the board. Its text is as the step has it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Act {
    /// An input, as in `ADC0=2.5V`.
    Set(String),
    /// A button or a key goes down, as in `PD2` or `PC0=PC4`.
    Press(String),
    /// It comes up again.
    Release(String),
}

impl Act {
    /// As the step has it.
    pub fn text(&self) -> &str {
        match self {
            Self::Set(text) | Self::Press(text) | Self::Release(text) => text,
        }
    }
}

impl fmt::Display for Act {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Set(input) => write!(f, "set {input}"),
            Self::Press(key) => write!(f, "press {key}"),
            Self::Release(key) => write!(f, "release {key}"),
        }
    }
}

/// What a stage shows next.
pub enum Sight {
    /// The screen. It ends later than the look before it.
    Look(Look),
    /// There is no more to see, for this reason.
    End(String),
}

/// A board that has been reset, or a recording of one.
pub trait Stage {
    /// The program started at some time in this. No wait for a screen runs out sooner for that.
    fn start(&self) -> Interval {
        Time::ZERO.until(Time::ZERO)
    }

    /// How much later than it was asked for an act may come, with no change to the test.
    fn slack(&self) -> Span {
        Span::MAX
    }

    /// Does `act` at `at`, or as soon after as it can. It took effect within what is returned.
    fn give(&mut self, act: &Act, at: Time) -> Result<Interval>;

    /// Goes on to the next look.
    fn watch(&mut self) -> Result<Sight>;
}
