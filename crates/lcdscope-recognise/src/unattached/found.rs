//! What the search of a microcontroller's pins gives.

use lcdscope_hd44780::Via;

/// A bus among a microcontroller's pins.
#[derive(Debug, Clone)]
pub struct FoundBus {
    /// The text of a map.
    pub map: String,
    /// The chip in front of the module.
    pub via: Option<Via>,
    /// That chip's address.
    pub i2c_address: Option<u8>,
    /// Until there is some, RS is a guess.
    pub has_text: bool,
}
