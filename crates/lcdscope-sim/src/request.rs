//! What the user has said about a simulation.

use lcdscope_core::{Error, Rate, Result, Setting, Span, Time, prose};
use lcdscope_hd44780::{PinMap, Via};

/// What the user has said. The rest is found from the firmware.
#[derive(Debug, Clone, Default)]
pub(crate) struct Request {
    /// A part, or a board.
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

impl Request {
    /// Finds the mistakes that do not depend on the part.
    pub fn validate_times(&self) -> Result<()> {
        if self.duration.is_some_and(|it| it <= Span::ZERO) {
            let way_out = prose!["give one such as ", Setting::Duration.example("100ms")];
            return Err(Error::invalid("the duration is not above zero").help(way_out));
        }
        if self.reset_delay.is_some_and(|it| it < Span::ZERO) {
            let way_out = prose!["give one such as ", Setting::ResetDelay.example("65ms")];
            return Err(Error::invalid("the reset delay is below zero").help(way_out));
        }
        Ok(())
    }
}
