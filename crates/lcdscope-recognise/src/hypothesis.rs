//! One way to read a capture, before it is scored.
//!
//! A hypothesis has a *route*, which is how the capture's lines reach the module, and a *wiring*,
//! which says which line or which output of a chip is each pin. Its *prior* is what speaks for it
//! apart from the traffic: names, a tidy row of probes, or a board that is known.

use std::rc::Rc;

use lcdscope_core::Change;
use lcdscope_hd44780::bridge::{BridgeStage, Link, Onset};
use lcdscope_hd44780::{Via, Wire};

use crate::latch::Latch;
use crate::model::Known;
use crate::weights::{Bits, prior, threshold};
use crate::wiring::assign::Assignment;
use crate::wiring::pins::Wiring;

#[derive(Clone)]
pub(crate) struct Hypothesis {
    pub route: Route,
    pub wiring: Wiring,
    /// What its E latches, with the lines in the pins' order.
    pub latches: Vec<Latch>,
    pub known: Known,
    pub support: Support,
}

#[derive(Clone)]
pub(crate) enum Route {
    /// The lines are the module's pins.
    Direct,
    Bridge(Rc<Bridge>),
    /// The pins are these signals of a design.
    Design(Vec<Assignment>),
}

/// A chip on some of the capture's lines.
pub(crate) struct Bridge {
    pub via: Via,
    pub onset: Onset,
    pub link: Link,
    pub supply: Option<Wire>,
    /// Its outputs, over the start of the capture.
    pub outputs: Vec<Change>,
    /// Those that the capture had not shown to be outputs by their first fall.
    pub assumed_outputs: u64,
    /// The capture shows the driver setting the direction of some pins.
    pub is_set_up: bool,
    /// Its own output is among the lines, or it has none.
    pub has_answers: bool,
}

impl Bridge {
    /// Before its first change.
    pub fn stage(&self) -> BridgeStage {
        BridgeStage::new(self.via.kind(), self.onset, self.link.clone(), self.supply)
    }
}

/// What there is to say for a hypothesis, and how much its traffic must add.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Support {
    /// Where it comes from, in a few words.
    pub source: &'static str,
    pub prior: Bits,
    /// It does not stand if it gains less.
    pub least_gain: Bits,
    /// Nor if it does not convince, and any other is this far ahead of it.
    pub may_trail_by: Bits,
}

impl Support {
    /// The traffic must convince.
    pub fn new(source: &'static str, prior: Bits) -> Self {
        Self {
            source,
            prior,
            least_gain: threshold::CONVINCING,
            may_trail_by: Bits::INFINITY,
        }
    }

    /// It stands, and wins, whatever the traffic.
    pub fn stated(source: &'static str) -> Self {
        Self::new(source, prior::STATED).even_for_nonsense()
    }

    pub fn even_for_nonsense(self) -> Self {
        self.needing(Bits::NEG_INFINITY)
    }

    pub fn needing(self, least_gain: Bits) -> Self {
        Self { least_gain, ..self }
    }

    pub fn is_stated(&self) -> bool {
        self.prior >= prior::STATED
    }
}

impl Hypothesis {
    pub fn bridge(&self) -> Option<&Bridge> {
        match &self.route {
            Route::Bridge(bridge) => Some(bridge),
            Route::Direct | Route::Design(_) => None,
        }
    }

    pub fn i2c_address(&self) -> Option<u8> {
        self.bridge()?.link.i2c_address()
    }

    /// Its wiring, with the chip that it is behind.
    pub fn describe(&self) -> String {
        let chip = self.bridge().map(|bridge| match self.i2c_address() {
            Some(address) => format!("{} at 0x{address:02X}, ", bridge.via.id()),
            None => format!("{}, ", bridge.via.id()),
        });
        chip.unwrap_or_default() + &self.wiring.map_text()
    }
}
