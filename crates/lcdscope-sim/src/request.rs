//! What the user has said about a simulation.

use lcdscope_bench::TargetSettings;
use lcdscope_check::CheckOptions;
use lcdscope_check::toml_text::Parsed;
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
    pub fn of(settings: &TargetSettings, options: &CheckOptions) -> Self {
        Self {
            mcu: settings.mcu.clone(),
            clock: settings.clock.map(Parsed::value),
            map: settings.map.clone().map(Parsed::value).unwrap_or_default(),
            via: options.decode.via,
            i2c_address: options.decode.i2c_address,
            duration: settings.duration.map(Parsed::value),
            reset_delay: settings.reset_delay.map(Parsed::value),
            power_on: options.decode.power_on,
            inputs: settings.inputs.clone(),
        }
    }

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
