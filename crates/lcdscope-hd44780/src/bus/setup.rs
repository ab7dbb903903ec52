//! How a capture is being read, once that is settled.

use lcdscope_core::{Prose, Span};
use serde::{Deserialize, Serialize};

use crate::bridge::Via;
use crate::bus::scope::Scope;
use crate::dialect::Protocol;
use crate::interpreter::{Interpreter, Start};
use crate::lcd::glass::Glass;
use crate::lcd::rom::Rom;
use crate::pin::{Pin, Pins};

/// How a capture is being read.
#[derive(Debug, Clone)]
pub struct Setup {
    /// The pins that are in the capture.
    pub wired: Pins,
    /// A scope has too few channels to show what was sent, so only the edges are followed.
    pub lacks_bytes: bool,
    /// Where some of the pins were recorded in volts.
    pub scope: Option<Scope>,
    /// The wiring, as the text of a [`PinMap`](crate::PinMap).
    pub map: String,
    /// Whether any of it came from the traffic.
    pub is_inferred: bool,
    /// Whether the lines are the signals of a simulated design.
    pub is_design: bool,
    /// Whether they come from our own simulated board, at once or by way of a file.
    pub is_simulated: bool,
    /// The chip in front of the module.
    pub via: Option<Via>,
    /// The capture shows the driver starting, and not that it made that chip's pins outputs.
    pub lacks_directions: bool,
    /// The module is read through a chip on SPI, whose output is not in the capture.
    pub lacks_answers: bool,
    /// That chip's address, if it is on I²C.
    pub i2c_address: Option<u8>,
    /// How long its clock usually stays at one level, if it is.
    pub i2c_clock_pulse: Option<Span>,
    /// How the controller takes its bytes.
    pub protocol: Protocol,
    /// For each controller.
    pub starts: [Start; 2],
    /// How the first controller's start is known.
    pub start_reason: StartReason,
    /// Another reading that the traffic fits about as well, and that shows another screen. It is
    /// known once the capture is over.
    pub rival: Option<String>,
    /// The readings that were considered, best first: a line for each, with its score.
    pub ranking: Vec<String>,
    /// The glass.
    pub glass: Glass,
    /// The character ROM.
    pub rom: Rom,
    /// A wiring that makes far more sense of the traffic than the one given.
    pub better_map: Option<String>,
    /// A channel that strobes as E does, and is not wired. It is known once the capture is over.
    pub other_enable: Option<String>,
    /// What the user should be told about it.
    pub notes: Vec<Prose>,
}

impl Setup {
    /// The lines that are all high, or have no level, while the host has let go of its pins.
    pub fn floatable(&self) -> Pins {
        let lines = Pins::HIGH_DATA | Pin::Rs.mask();
        // Too few lines cannot show a float, and those that are missing never rise.
        if self.lacks_bytes {
            lines
        } else {
            lines & self.wired
        }
    }

    /// For each controller, before its first strobe.
    pub fn interpreters<T: Copy>(&self) -> [Interpreter<T>; 2] {
        self.starts
            .map(|start| Interpreter::with_protocol(start, self.protocol))
    }
}

/// How a [`Start`] is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StartReason {
    /// The capture shows power-on.
    PowerOn,
    /// The capture opens with a wake-up.
    WakeUp,
    /// The user gave the width. The nibble is still the one that fits best.
    #[serde(rename = "flag")]
    User,
    /// It makes the most sense of the traffic.
    BestFit,
    /// The controller has its own serial port, which takes whole bytes.
    OwnPort,
    /// Pins of the controller set its width, which is that of the lines in use.
    Pins,
}
