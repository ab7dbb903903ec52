//! What the user may say about the bus.

use lcdscope_analogue::Thresholds;
use lcdscope_core::{Error, Result, Span, Time, Volts};

use crate::bridge::Via;
use crate::dialect::Dialect;
use crate::instruction::{Instruction, Width};
use crate::lcd::glass::Glass;
use crate::lcd::rom::Rom;
use crate::map::PinMap;

/// What the user may say about the bus. The rest is found from the capture.
#[derive(Debug, Clone, Default)]
pub struct DecodeOptions {
    /// Any part of the wiring.
    pub map: PinMap,
    /// The chip in front of the module.
    pub via: Option<Via>,
    /// Which backpack, where the I²C bus has several.
    pub i2c_address: Option<u8>,
    /// The width at the start of the capture.
    pub bus: Option<Width>,
    /// 16x2 when not given, or 40x4 if there is a second E line.
    pub glass: Option<Glass>,
    /// The character ROM.
    pub rom: Rom,
    /// The controller's instructions, if they are not an HD44780's.
    pub dialect: Option<Dialect>,
    /// When the supply came up.
    pub power_on: Option<Time>,
    /// What to expect of the driver and the module.
    pub typical: TypicalTimings,
}

/// Reads a 7-bit address, in decimal or in hexadecimal after `0x`.
pub fn parse_i2c_address(text: &str) -> Result<u8> {
    let address = match text.to_lowercase().strip_prefix("0x") {
        Some(digits) => u8::from_str_radix(digits, 16),
        None => text.parse(),
    };
    address.ok().filter(|&it| it <= 0x7F).ok_or_else(|| {
        Error::invalid(format!("`{text}` is not an I²C address"))
            .help("give a 7-bit address, as in 0x27")
    })
}

/// What a sound driver and a working module can be counted on to do. It decides no verdict: it only
/// tells how far a capture can be believed.
#[derive(Debug, Clone, Copy)]
pub struct TypicalTimings {
    /// The shortest that E is high.
    pub shortest_pulse: Span,
    /// The least that the data are set before E falls.
    pub shortest_set_up: Span,
    /// By [`Instruction`]: how long the module takes.
    pub execution: [Span; Instruction::COUNT],
    /// Where the edges of a trace are timed.
    pub thresholds: Thresholds,
    /// The module's supply.
    pub supply: Volts,
}

/// For a caller that has no limits, and only lists the traffic: an HD44780U at 5 V that is never
/// busy.
impl Default for TypicalTimings {
    fn default() -> Self {
        Self {
            shortest_pulse: Span::from_ns(230),
            shortest_set_up: Span::from_ns(80),
            execution: [Span::ZERO; Instruction::COUNT],
            thresholds: Thresholds {
                low: Volts(0.6),
                high: Volts(2.2),
            },
            supply: Volts(5.0),
        }
    }
}
