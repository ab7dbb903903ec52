//! What can go wrong.

use core::fmt;

use embedded_hal::{digital, i2c};

/// Why an operation failed. After a pin or bus error or a timeout, call
/// [`Lcd::start`](crate::Lcd::start) again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A pin reported an error.
    Pin(digital::ErrorKind),
    /// The busy flag stayed set for 20 ms or more. The module is missing, unpowered or miswired.
    Timeout,
    /// A row, column, address or character slot does not exist.
    OutOfRange,
    /// A write to the backpack failed.
    I2c(i2c::ErrorKind),
}

impl Error {
    pub(crate) fn from_pin(error: impl digital::Error) -> Self {
        Self::Pin(error.kind())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pin(kind) => write!(f, "a pin failed: {kind}"),
            Self::I2c(kind) => write!(f, "the I²C bus failed: {kind}"),
            Self::Timeout => f.write_str("the LCD stayed busy"),
            Self::OutOfRange => f.write_str("no such place on the LCD"),
        }
    }
}

impl core::error::Error for Error {}
