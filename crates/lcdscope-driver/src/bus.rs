//! The data lines. embedded-hal has no pin that changes direction, so this crate has traits of its
//! own for them.

use embedded_hal::digital::{self, InputPin, OutputPin, PinState};

/// Four or eight data lines. An array of output pins is one, from DB4 or DB0 upward.
pub trait DataBus {
    /// What its pins report.
    type Error: digital::Error;

    /// `true` for DB0–7, `false` for DB4–7.
    const IS_EIGHT_BITS: bool;

    /// Makes the lines outputs and sets them. Bit n is DBn, so a 4-bit bus takes the upper four.
    fn drive(&mut self, levels: u8) -> Result<(), Self::Error>;
}

/// Data lines that can be let go of and read.
pub trait ReadableBus: DataBus {
    /// Stops driving the lines, so that the module can.
    fn release(&mut self) -> Result<(), Self::Error>;

    /// The lines' levels. Bit n is DBn, and on a 4-bit bus the lower four do not matter.
    fn sense(&mut self) -> Result<u8, Self::Error>;
}

impl<P: OutputPin, const N: usize> DataBus for [P; N] {
    type Error = P::Error;

    const IS_EIGHT_BITS: bool = {
        assert!(N == 4 || N == 8, "a data bus has 4 or 8 lines");
        N == 8
    };

    fn drive(&mut self, levels: u8) -> Result<(), P::Error> {
        self.iter_mut()
            .zip(8 - N..)
            .try_for_each(|(pin, bit)| pin.set_state(PinState::from(levels >> bit & 1 == 1)))
    }
}

/// Open-drain pins with pull-ups, from DB4 or DB0 upward. They are released by being set high.
///
/// Push-pull pins will not do, as they would fight the module. For those, implement [`ReadableBus`]
/// on the port.
#[derive(Debug)]
pub struct OpenDrain<P, const N: usize>(pub [P; N]);

impl<P: OutputPin, const N: usize> DataBus for OpenDrain<P, N> {
    type Error = P::Error;

    const IS_EIGHT_BITS: bool = <[P; N]>::IS_EIGHT_BITS;

    fn drive(&mut self, levels: u8) -> Result<(), P::Error> {
        self.0.drive(levels)
    }
}

impl<P: OutputPin + InputPin, const N: usize> ReadableBus for OpenDrain<P, N> {
    fn release(&mut self) -> Result<(), P::Error> {
        self.0.drive(0xFF)
    }

    fn sense(&mut self) -> Result<u8, P::Error> {
        self.0
            .iter_mut()
            .zip(8 - N..)
            .try_fold(0, |levels, (pin, bit)| {
                Ok(levels | u8::from(pin.is_high()?) << bit)
            })
    }
}
