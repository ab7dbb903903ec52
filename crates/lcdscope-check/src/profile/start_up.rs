//! How a controller wants to be started.

use lcdscope_core::Span;
use serde::Deserialize;
use strum::{IntoStaticStr, VariantArray};

/// The commands that open a start-up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, IntoStaticStr, VariantArray)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Procedure {
    /// 3, 3, 3, and then a function set.
    WakeUp,
    /// One function set.
    FunctionSet,
    /// Two function sets.
    RepeatedFunctionSet,
    /// Any of those.
    Any,
    /// Two function sets, and then the commands that power the glass.
    PowerSteps,
    /// The datasheet gives none.
    Unstated,
}

impl Procedure {
    /// As in a profile's file.
    pub fn key(self) -> &'static str {
        self.into()
    }
}

/// A wait of a start-up that is longer than its command's execution time.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, IntoStaticStr, VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum StartUpWait {
    /// Of a wake-up.
    FirstStep,
    SecondStep,
    /// From the command that starts the voltage follower to display control.
    Follower,
    /// The same, where only the controller's own serial port needs it.
    SerialFollower,
    Clear,
    /// After a function set that opens the start-up, and after display control.
    SetUp,
}

/// By [`StartUpWait`].
pub(crate) type StartUpWaits = [Option<Span>; StartUpWait::VARIANTS.len()];

impl StartUpWait {
    /// The HD44780's, for a profile that says nothing of them.
    pub const USUAL: StartUpWaits = [
        Some(Span::from_us(4_100)),
        Some(Span::from_us(100)),
        None,
        None,
        None,
        None,
    ];

    pub fn key(self) -> &'static str {
        self.into()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::FirstStep => "after the first step",
            Self::SecondStep => "after the second step",
            Self::Follower => "after the follower",
            Self::SerialFollower => "after the follower on a serial port",
            Self::Clear => "after Clear",
            Self::SetUp => "after set-up",
        }
    }
}
