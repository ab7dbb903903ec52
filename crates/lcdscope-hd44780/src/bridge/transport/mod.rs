//! The serial buses that bridges sit on.

#[cfg(test)]
mod against_sigrok;
mod event;
pub(crate) mod i2c;
pub(crate) mod shift;
pub(crate) mod spi;

use lcdscope_core::{Change, Span, Time};
use strum::{IntoStaticStr, VariantArray};

pub use self::event::{LinkEvent, SerialEvent};
use self::i2c::I2c;
use self::shift::Shift;

/// Transports whose lines are found in the same way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TransportKind {
    /// SDA and SCL.
    I2c,
    /// Data and a clock, and most often a latch or a select line.
    Shift,
}

/// A line from the host to a bridge.
#[derive(Debug, Clone, Copy, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum SerialLine {
    /// I²C data.
    Sda,
    /// I²C clock.
    Scl,
    /// A shift register's data.
    Ser,
    /// A shift register's clock.
    Srclk,
    /// A shift register's latch.
    Rclk,
    /// SPI's data from the chip. Its other lines are a shift register's, under other names.
    Miso,
}

impl SerialLine {
    pub(crate) fn transport(self) -> TransportKind {
        match self {
            Self::Sda | Self::Scl => TransportKind::I2c,
            Self::Ser | Self::Srclk | Self::Rclk | Self::Miso => TransportKind::Shift,
        }
    }

    /// What it is called on SPI.
    pub(crate) fn spi_key(self) -> &'static str {
        match self {
            Self::Ser => "mosi",
            Self::Srclk => "sck",
            Self::Rclk => "cs",
            other => other.into(),
        }
    }
}

impl TransportKind {
    /// Those that leave no other to be looked for.
    pub fn lines(self) -> impl Iterator<Item = SerialLine> {
        SerialLine::VARIANTS
            .iter()
            .copied()
            .filter(move |line| line.transport() == self && *line != SerialLine::Miso)
    }
}

/// A transport on known lines, heard as one chip on it hears it.
#[derive(Debug, Clone)]
pub enum Link {
    /// One address on an I²C bus.
    I2c {
        /// The whole bus.
        bus: I2c,
        /// The chip's.
        address: u8,
        /// A byte takes effect as its last bit ends, and not at its acknowledge.
        acts_on_last_bit: bool,
    },
    /// A shift register's lines, or SPI.
    Shift(Shift),
}

impl Link {
    /// If it is on I²C.
    pub fn i2c_address(&self) -> Option<u8> {
        match self {
            Self::I2c { address, .. } => Some(*address),
            Self::Shift(_) => None,
        }
    }

    /// How long an I²C clock usually stays at one level.
    pub fn i2c_clock_pulse(&self) -> Option<Span> {
        match self {
            Self::I2c { bus, .. } => Some(bus.clock_pulse),
            Self::Shift(_) => None,
        }
    }

    /// `None` is the end of the capture.
    pub fn step(&mut self, change: Option<&Change>, mut emit: impl FnMut(Time, LinkEvent)) {
        match self {
            Self::I2c {
                bus,
                address,
                acts_on_last_bit,
            } => bus.step(change, |heard| {
                if heard.address.is_none_or(|heard| heard == *address) {
                    let is_early = *acts_on_last_bit
                        && matches!(heard.event, LinkEvent::Serial(SerialEvent::Written(_)));
                    emit(
                        if is_early {
                            heard.last_bit_ended
                        } else {
                            heard.at
                        },
                        heard.event,
                    );
                }
            }),
            Self::Shift(shift) => {
                if let Some(change) = change {
                    shift.step(change, |event| emit(change.at, event));
                }
            }
        }
    }
}
