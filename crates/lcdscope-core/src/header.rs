//! What is known of a stream before it starts, and once it is over.

use std::sync::Arc;

use crate::prose::Prose;
use crate::rate::Rate;
use crate::resolution::Resolution;
use crate::time::{Interval, Time};

/// One digital line of a capture.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Channel {
    /// As the file or the analyser gives it.
    pub name: String,
    /// The analyser's own number for it, or its place in the file.
    pub number: u32,
    /// The enclosing scopes of a VCD or FST, joined by dots.
    pub scope: Arc<str>,
    /// Equal for channels that are one wire seen from several scopes.
    pub wire: u32,
    /// It is the next bit to the left of the previous channel, in one variable.
    pub continues_vector: bool,
    /// What the file's own decoder settings call it, such as `RS` or `SDA`.
    pub role: Option<String>,
}

impl Channel {
    /// A wire of its own, with no scope and no role.
    pub fn new(name: impl Into<String>, number: u32) -> Self {
        Self {
            name: name.into(),
            number,
            scope: Arc::default(),
            wire: number,
            continues_vector: false,
            role: None,
        }
    }

    /// The name behind its scope.
    pub fn full_name(&self) -> String {
        if self.scope.is_empty() {
            self.name.clone()
        } else {
            format!("{}.{}", self.scope, self.name)
        }
    }
}

/// What is known before the first change.
#[derive(Debug, Clone)]
pub struct Header {
    /// What reports call the kind of source.
    pub format: &'static str,
    /// In the source's own order.
    pub channels: Vec<Channel>,
    /// Which of the capture's traces the last few of those are, once some have joined them.
    pub traces: Vec<usize>,
    /// How finely it tells time.
    pub resolution: Resolution,
    /// When the supply came up, where the source knows.
    pub power_on: Option<Time>,
    /// It is a simulator's dump of a design, so it has signals and no probes.
    pub is_design: bool,
    /// The file shows that a simulator wrote it, whatever rate it states.
    pub shows_simulator: bool,
    /// The simulator was given no unit, so only the order of the times means anything.
    pub lacks_unit: bool,
    /// What the user should be told about it.
    pub notes: Vec<Prose>,
}

impl Header {
    /// The [`format`](Self::format) of lines that lcdscope itself has simulated.
    pub const SIMULATION: &str = "simulation";

    /// With no time of power-on and no notes.
    pub fn new(format: &'static str, channels: Vec<Channel>, resolution: Resolution) -> Self {
        Self {
            format,
            channels,
            traces: Vec::new(),
            resolution,
            power_on: None,
            is_design: false,
            shows_simulator: false,
            lacks_unit: false,
            notes: Vec::new(),
        }
    }
}

/// What is known only once a stream is over.
#[derive(Debug, Clone, Default)]
pub struct Ending {
    /// Where the recording ends.
    pub at: Time,
    /// The recording was stopped before its time, so it can never be a pass.
    pub cut_short: bool,
    /// What the user should be told about it.
    pub notes: Vec<Prose>,
    /// From a simulated microcontroller.
    pub board: Option<BoardFacts>,
}

/// What a simulated microcontroller knows, and its lines do not show.
#[derive(Debug, Clone)]
pub struct BoardFacts {
    /// Its clock, when it last used the lines.
    pub clock: Rate,
    /// In order of time.
    pub conflicts: Vec<Conflict>,
    /// Registers that the firmware used, whose effect is not modelled and could change the verdict.
    pub unmodelled: Vec<String>,
    /// The module's lines whose pins were never made outputs, each as in "PD5 (DB5)".
    pub never_outputs: Vec<String>,
    /// The first time that an interrupt broke into a transfer.
    pub reentry: Option<Reentry>,
    /// In order of time.
    pub traps: Vec<Trap>,
}

/// The firmware has met a pitfall of its family of processors.
#[derive(Debug, Clone)]
pub struct Trap {
    /// From when it first did to when it last did.
    pub during: Interval,
    /// Which, and what to set.
    pub what: String,
}

/// An interrupt's handler drove the lines while other code was using them.
#[derive(Debug, Clone)]
pub struct Reentry {
    /// When the handler first moved a line.
    pub at: Time,
    /// The name of its interrupt.
    pub handler: String,
    /// What the other code was doing, in words that can follow "it drove the LCD".
    pub moment: &'static str,
}

/// Some of the lines belong to something else on the chip.
#[derive(Debug, Clone)]
pub struct Conflict {
    /// When they were first used so.
    pub at: Time,
    /// Which, and to what.
    pub what: String,
    /// It is sure to be so, and the lines show it.
    pub takes_effect: bool,
}

impl Ending {
    /// The end of a whole recording.
    pub fn at(at: Time) -> Self {
        Self {
            at,
            ..Self::default()
        }
    }

    /// The end of a recording that was stopped early.
    pub fn cut_short_at(at: Time) -> Self {
        Self {
            cut_short: true,
            ..Self::at(at)
        }
    }
}
