//! What a board must know of a part in order to wire it.

use lcdscope_core::Rate;
use lcdscope_core::text::joined;

use crate::pins::{McuPin, PinSet};

/// One kind of chip, from the outside.
#[derive(Debug, Clone)]
pub struct Part {
    /// In lower case, as the user or the firmware names it.
    pub name: String,
    /// A clock above this is a slip of the pen, and not a chip that is pushed past its rating.
    pub impossible_above: Rate,
    /// Its port pins.
    pub pins: PinTable,
    /// How many UARTs can be sent text.
    pub uarts: usize,
    /// How many analogue inputs can be given a voltage.
    pub adc_channels: u8,
    /// The highest voltage that they take.
    pub supply_millivolts: u32,
    /// Where its own I²C controller comes out.
    pub i2c: Option<I2cPins>,
    /// Where its own SPI comes out.
    pub spi: Option<SpiPins>,
    /// The lowest address that goes to its external memory bus, if it has one.
    pub first_external_address: Option<u16>,
}

/// The pins of an I²C bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct I2cPins {
    /// The data.
    pub sda: McuPin,
    /// The clock.
    pub scl: McuPin,
}

/// The pins of an SPI master.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SpiPins {
    /// The data that it sends.
    pub mosi: McuPin,
    /// The data that it receives.
    pub miso: McuPin,
    /// The clock.
    pub sck: McuPin,
}

/// One row of a [`PinTable`].
#[derive(Debug, Clone)]
pub struct PinInfo {
    /// Its number.
    pub pin: McuPin,
    /// As in the datasheet: `PB2`, `P2.1` or `RB4`.
    pub name: String,
    /// The name of its port: `B` or `2`.
    pub port: char,
}

/// The names of a part's pins.
#[derive(Debug, Clone, Default)]
pub struct PinTable {
    /// In the order of their numbers.
    pub rows: Vec<PinInfo>,
    /// What a board that has this part prints beside them, such as `12` or `A0`.
    pub aliases: Vec<(String, McuPin)>,
    /// How to name a pin, for someone who has failed to.
    pub naming: &'static str,
}

impl PinTable {
    /// Every pin that the part has.
    pub fn all(&self) -> PinSet {
        self.rows.iter().map(|row| row.pin).collect()
    }

    /// By the datasheet's name alone, in either case.
    pub fn exactly(&self, name: &str) -> Option<McuPin> {
        let mut rows = self.rows.iter();
        Some(rows.find(|row| row.name.eq_ignore_ascii_case(name))?.pin)
    }

    /// By that name or an alias.
    pub fn find(&self, name: &str) -> Option<McuPin> {
        let mut aliases = self.aliases.iter();
        let by_alias = || Some(aliases.find(|it| it.0.eq_ignore_ascii_case(name))?.1);
        self.exactly(name).or_else(by_alias)
    }

    fn row(&self, pin: McuPin) -> Option<&PinInfo> {
        self.rows.iter().find(|row| row.pin == pin)
    }

    /// The datasheet's name.
    pub fn name(&self, pin: McuPin) -> &str {
        self.row(pin).map_or("?", |row| &row.name)
    }

    /// The port that `pin` is in.
    pub fn port(&self, pin: McuPin) -> char {
        self.row(pin).map_or('?', |row| row.port)
    }

    /// The ports that `pins` are in, each once.
    pub fn ports(&self, pins: PinSet) -> Vec<String> {
        let mut ports: Vec<String> = pins.pins().map(|pin| self.port(pin).into()).collect();
        ports.dedup();
        ports
    }

    /// As in "PC1, PC2".
    pub fn listed(&self, pins: PinSet) -> String {
        joined(pins.pins().map(|pin| self.name(pin)), ", ")
    }
}
