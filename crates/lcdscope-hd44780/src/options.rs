//! What the user may say about the bus.

use lcdscope_capture::Time;

use crate::{Glass, PinMap, Rom, Via, Width};

#[derive(Debug, Clone, Default)]
pub struct DecodeOptions {
    pub map: PinMap,
    pub via: Option<Via>,
    /// Which backpack, where the I²C bus has several.
    pub i2c_address: Option<u8>,
    /// The width at the start of the capture.
    pub bus: Option<Width>,
    /// 16x2 when not given, or 40x4 if there is a second E line.
    pub glass: Option<Glass>,
    pub rom: Rom,
    pub power_on: Option<Time>,
}
