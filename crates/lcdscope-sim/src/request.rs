//! What the user has said about a simulation.

use lcdscope_core::{Rate, Span, Time};
use lcdscope_hd44780::{PinMap, Via};

/// What the user has said. The rest is found from the firmware.
#[derive(Debug, Clone, Default)]
pub struct Request {
    /// A part, or an Arduino board.
    pub mcu: Option<String>,
    /// The CPU's clock at reset.
    pub clock: Option<Rate>,
    /// Any part of the wiring.
    pub map: PinMap,
    /// The chip in front of the module.
    pub via: Option<Via>,
    /// That chip's address.
    pub i2c_address: Option<u8>,
    /// How long to run.
    pub duration: Option<Span>,
    /// From the supply's rise until the CPU starts.
    pub reset_delay: Option<Span>,
    /// When the module's supply came up. It overrules `reset_delay`.
    pub power_on: Option<Time>,
    /// Each as in `PC1=0@100ms`.
    pub inputs: Vec<String>,
}
