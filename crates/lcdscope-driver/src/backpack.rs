//! A module behind a PCF8574, on I²C.

use embedded_hal::delay::DelayNs;
use embedded_hal::i2c::{self, I2c};

use crate::Error;
use crate::link::sealed::Sealed;
use crate::link::{Link, execution_us};

const RS: u8 = 0x01;
const E: u8 = 0x04;
const BACKLIGHT: u8 = 0x08;
const DATA: u8 = 0xF0;

/// A link through a PCF8574 backpack, wired as nearly all are: RS, R/W, E and the backlight on P0
/// to P3, and DB4 to DB7 on P4 to P7. It waits out each instruction, at any speed of the bus.
#[derive(Debug)]
pub struct Backpack<I, D> {
    i2c: I,
    address: u8,
    delay: D,
    /// As it was last written.
    port: u8,
}

impl<I: I2c, D: DelayNs> Backpack<I, D> {
    /// Sends nothing yet. With its jumpers open, a PCF8574 is at 0x27 and a PCF8574A at 0x3F.
    pub fn new(i2c: I, address: u8, delay: D) -> Self {
        Self {
            i2c,
            address,
            delay,
            // As after power-on, with the backlight lit.
            port: u8::MAX,
        }
    }

    /// Gives the parts back.
    pub fn into_parts(self) -> (I, D) {
        (self.i2c, self.delay)
    }

    pub(crate) fn set_backlight(&mut self, is_on: bool) -> Result<(), Error> {
        let backlight = if is_on { BACKLIGHT } else { 0 };
        self.write([self.port & !BACKLIGHT | backlight])
    }

    fn write<const N: usize>(&mut self, ports: [u8; N]) -> Result<(), Error> {
        let written = self.i2c.write(self.address, &ports);
        written.map_err(|error| Error::I2c(i2c::Error::kind(&error)))?;
        self.port = ports.last().copied().unwrap_or(self.port);
        Ok(())
    }

    /// All outputs change at once, so RS needs a write of its own before E rises.
    fn strobe(&mut self, is_data: bool, levels: u8) -> Result<(), Error> {
        let rs = if is_data { RS } else { 0 };
        let port = levels & DATA | self.port & BACKLIGHT | rs;
        self.write([port, port | E, port])
    }
}

impl<I: I2c, D: DelayNs> Link for Backpack<I, D> {}

impl<I: I2c, D: DelayNs> Sealed for Backpack<I, D> {
    const IS_EIGHT_BITS: bool = false;

    fn idle(&mut self) -> Result<(), Error> {
        self.write([self.port & !E, self.port & BACKLIGHT])
    }

    fn wait_us(&mut self, us: u32) {
        self.delay.delay_us(us);
    }

    fn nudge(&mut self, levels: u8) -> Result<(), Error> {
        self.strobe(false, levels)
    }

    fn send(&mut self, is_data: bool, byte: u8) -> Result<(), Error> {
        self.strobe(is_data, byte)?;
        self.strobe(is_data, byte << 4)?;
        self.wait_us(execution_us(is_data, byte));
        Ok(())
    }
}
