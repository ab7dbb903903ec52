//! What a kind of device declares.

use std::ops::RangeInclusive;

use lcdscope_core::Time;
use lcdscope_mcu::{Drive, I2cPins, McuPin, PinSet};

pub(crate) struct Kind {
    pub name: &'static str,
    /// How to attach one.
    pub example: &'static str,
    pub bus: Bus,
}

/// How a kind is wired, and how to make one.
pub(crate) enum Bus {
    OnePin(fn(McuPin) -> Box<dyn Device>),
    /// With its address, if that is fixed.
    I2c(Option<u8>, fn(I2cPins, u8) -> Box<dyn Device>),
}

pub(crate) trait Device: Send {
    /// The host does this from `at` on. Returns the pins that the device then pulls low.
    fn hear(&mut self, at: Time, host: Drive) -> PinSet;

    /// When it next moves a pin by itself.
    fn next_event(&self) -> Option<Time> {
        None
    }

    /// Takes a reading, for one `register` or for the device as a whole. An error says what is
    /// wrong with it.
    fn set(&mut self, at: Time, register: Option<u8>, value: &str) -> Result<(), String>;

    /// How often the host has had data from it.
    fn reads(&self) -> u64;
}

/// A reading's figure, which may be followed by one of `units`.
pub(super) fn figure(
    text: &str,
    what: &str,
    units: &[&str],
    range: RangeInclusive<f64>,
) -> Result<f64, String> {
    let text = text.trim();
    let bare = units.iter().find_map(|unit| text.strip_suffix(unit));
    let number = bare.unwrap_or(text).trim().replace('−', "-").parse().ok();
    let (least, most) = (range.start(), range.end());
    (number.filter(|it| range.contains(it)))
        .ok_or_else(|| format!("`{text}` is not {what} from {least} to {most}"))
}

pub(super) fn temperature(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    figure(text, "a temperature in °C", &["°C", "C"], range)
}

/// In hexadecimal after `0x`, and otherwise in decimal.
pub(super) fn byte(text: &str) -> Option<u8> {
    let text = text.trim().to_lowercase();
    match text.strip_prefix("0x") {
        Some(digits) => u8::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}
