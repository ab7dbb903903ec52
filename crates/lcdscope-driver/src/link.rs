//! Strobes, and waiting for the module: by the clock, or by its busy flag.
//!
//! The times are the strictest of the datasheets, with a little to spare, so that an analyser can
//! confirm them.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{OutputPin, PinState};

use self::sealed::Sealed;
use crate::{DataBus, Error, ReadableBus, opcode};

/// RS and R/W before E rises: 140 ns on the original HD44780.
const SET_UP_NS: u32 = 180;
/// E high: 480 ns on the ST7066U at 3 V. It covers the 360 ns that read data take, too.
const PULSE_NS: u32 = 520;
/// E low before anything else moves. With the other two, it makes the ST7066U's cycle of 1200 ns.
const RECOVERY_NS: u32 = 560;
/// The KS0066U's 43 µs and 1.53 ms, at 190 kHz.
const INSTRUCTION_US: u32 = 64;
const CLEAR_US: u32 = 2_200;
/// Each takes a cycle of 1260 ns or more, so they last ten times as long as the slowest
/// instruction.
const MOST_POLLS: u16 = 18_000;
pub(crate) const BUSY_FLAG: u8 = 0x80;

/// The pins and delay that an [`Lcd`](crate::Lcd) talks through: [`Timed`], [`Polled`] or
/// [`Backpack`](crate::Backpack).
pub trait Link: Sealed {}

pub(crate) mod sealed {
    use crate::Error;

    pub trait Sealed {
        const IS_EIGHT_BITS: bool;

        /// Puts the control lines at rest.
        fn idle(&mut self) -> Result<(), Error>;

        fn wait_us(&mut self, us: u32);

        /// One strobe of a command, with no wait on either side.
        fn nudge(&mut self, levels: u8) -> Result<(), Error>;

        /// A whole byte, leaving the module time for it and for the one before.
        fn send(&mut self, is_data: bool, byte: u8) -> Result<(), Error>;
    }
}

/// How long the slowest module takes over a byte.
pub(crate) fn execution_us(is_data: bool, byte: u8) -> u32 {
    let is_clear_or_home = !is_data && byte < opcode::ENTRY_MODE;
    if is_clear_or_home {
        CLEAR_US
    } else {
        INSTRUCTION_US
    }
}

fn set(pin: &mut impl OutputPin, is_high: bool) -> Result<(), Error> {
    pin.set_state(PinState::from(is_high))
        .map_err(Error::from_pin)
}

/// A link with R/W tied low. It waits out each instruction as the slowest module would need.
#[derive(Debug)]
pub struct Timed<RS, E, B, D> {
    rs: RS,
    e: E,
    bus: B,
    delay: D,
}

impl<RS: OutputPin, E: OutputPin, B: DataBus, D: DelayNs> Timed<RS, E, B, D> {
    /// Touches no pin yet.
    pub fn new(rs: RS, e: E, bus: B, delay: D) -> Self {
        Self { rs, e, bus, delay }
    }

    /// Gives the parts back.
    pub fn into_parts(self) -> (RS, E, B, D) {
        (self.rs, self.e, self.bus, self.delay)
    }

    /// Pulses E, and calls `while_high` just before it falls.
    #[inline(always)]
    fn strobe<T>(
        &mut self,
        while_high: impl FnOnce(&mut B) -> Result<T, B::Error>,
    ) -> Result<T, Error> {
        self.delay.delay_ns(SET_UP_NS);
        set(&mut self.e, true)?;
        self.delay.delay_ns(PULSE_NS);
        let outcome = while_high(&mut self.bus).map_err(Error::from_pin);
        set(&mut self.e, false)?;
        self.delay.delay_ns(RECOVERY_NS);
        outcome
    }

    fn write_strobe(&mut self, levels: u8) -> Result<(), Error> {
        self.bus.drive(levels).map_err(Error::from_pin)?;
        self.strobe(|_| Ok(()))
    }

    fn write(&mut self, is_data: bool, byte: u8) -> Result<(), Error> {
        set(&mut self.rs, is_data)?;
        self.write_strobe(byte)?;
        if B::IS_EIGHT_BITS {
            Ok(())
        } else {
            self.write_strobe(byte << 4)
        }
    }
}

impl<RS: OutputPin, E: OutputPin, B: DataBus, D: DelayNs> Link for Timed<RS, E, B, D> {}

impl<RS: OutputPin, E: OutputPin, B: DataBus, D: DelayNs> Sealed for Timed<RS, E, B, D> {
    const IS_EIGHT_BITS: bool = B::IS_EIGHT_BITS;

    fn idle(&mut self) -> Result<(), Error> {
        set(&mut self.e, false)?;
        self.delay.delay_ns(RECOVERY_NS);
        set(&mut self.rs, false)
    }

    fn wait_us(&mut self, us: u32) {
        self.delay.delay_us(us);
    }

    fn nudge(&mut self, levels: u8) -> Result<(), Error> {
        self.write_strobe(levels)
    }

    fn send(&mut self, is_data: bool, byte: u8) -> Result<(), Error> {
        self.write(is_data, byte)?;
        self.wait_us(execution_us(is_data, byte));
        Ok(())
    }
}

/// A link with R/W wired. It reads the busy flag before each transfer, so the caller works while
/// the module does.
#[derive(Debug)]
pub struct Polled<RS, RW, E, B, D> {
    rw: RW,
    lines: Timed<RS, E, B, D>,
    first_poll_us: u8,
}

impl<RS: OutputPin, RW: OutputPin, E: OutputPin, B: ReadableBus, D: DelayNs>
    Polled<RS, RW, E, B, D>
{
    /// Touches no pin yet.
    pub fn new(rs: RS, rw: RW, e: E, bus: B, delay: D) -> Self {
        Self {
            rw,
            lines: Timed::new(rs, e, bus, delay),
            first_poll_us: 0,
        }
    }

    /// Waits this long before it first reads the busy flag. The ST7066U's datasheet asks for 80.
    pub fn with_first_poll_after_us(self, first_poll_us: u8) -> Self {
        Self {
            first_poll_us,
            ..self
        }
    }

    /// Gives the parts back.
    pub fn into_parts(self) -> (RS, RW, E, B, D) {
        (
            self.lines.rs,
            self.rw,
            self.lines.e,
            self.lines.bus,
            self.lines.delay,
        )
    }

    /// The lines are let go of before R/W rises, so the two sides never drive them at once.
    pub(crate) fn turn_to_read(&mut self, is_data: bool) -> Result<(), Error> {
        self.lines.bus.release().map_err(Error::from_pin)?;
        set(&mut self.lines.rs, is_data)?;
        set(&mut self.rw, true)
    }

    #[inline(always)]
    pub(crate) fn read(&mut self) -> Result<u8, Error> {
        let first = self.lines.strobe(B::sense)?;
        if B::IS_EIGHT_BITS {
            return Ok(first);
        }
        Ok((first & 0xF0) | (self.lines.strobe(B::sense)? >> 4))
    }

    pub(crate) fn wait_until_ready(&mut self) -> Result<(), Error> {
        self.turn_to_read(false)?;
        if self.first_poll_us > 0 {
            self.lines.wait_us(self.first_poll_us.into());
        }
        for _ in 0..MOST_POLLS {
            if self.read()? & BUSY_FLAG == 0 {
                return Ok(());
            }
        }
        Err(Error::Timeout)
    }
}

impl<RS: OutputPin, RW: OutputPin, E: OutputPin, B: ReadableBus, D: DelayNs> Link
    for Polled<RS, RW, E, B, D>
{
}

impl<RS: OutputPin, RW: OutputPin, E: OutputPin, B: ReadableBus, D: DelayNs> Sealed
    for Polled<RS, RW, E, B, D>
{
    const IS_EIGHT_BITS: bool = B::IS_EIGHT_BITS;

    fn idle(&mut self) -> Result<(), Error> {
        self.lines.idle()?;
        set(&mut self.rw, false)
    }

    fn wait_us(&mut self, us: u32) {
        self.lines.wait_us(us);
    }

    fn nudge(&mut self, levels: u8) -> Result<(), Error> {
        self.lines.nudge(levels)
    }

    fn send(&mut self, is_data: bool, byte: u8) -> Result<(), Error> {
        self.wait_until_ready()?;
        set(&mut self.rw, false)?;
        self.lines.write(is_data, byte)
    }
}
