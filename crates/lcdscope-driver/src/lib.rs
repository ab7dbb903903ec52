//! A driver for HD44780 character LCDs that meets the timing of every common module: the HD44780U,
//! KS0066U, SPLC780D and ST7066U, at 3 V or 5 V, on the slowest oscillator that their datasheets
//! allow.
//!
//! It is `no_std`, allocates nothing, and needs only embedded-hal 1.0 pins and a delay. Use
//! [`Timed`] where R/W is tied low, and [`Polled`] where it is wired, for reads and for speed.
//! Either takes a 4-bit or an 8-bit bus. [`Backpack`] goes through a PCF8574 on I²C.
//!
//! ```
//! use core::fmt::Write;
//! use embedded_hal::{delay::DelayNs, digital::OutputPin};
//! use lcdscope_driver::{Error, Lcd, Size, Timed};
//!
//! fn greet<P: OutputPin>(
//!     rs: P,
//!     e: P,
//!     db4_to_db7: [P; 4],
//!     delay: impl DelayNs,
//! ) -> Result<(), Error> {
//!     let mut lcd = Lcd::new(Timed::new(rs, e, db4_to_db7, delay), Size::S16X2);
//!     lcd.start()?;
//!     lcd.print("Hello\n")?;
//!     write!(lcd, "{} °C", 21).ok();
//!     Ok(())
//! }
//! # struct Idle;
//! # impl embedded_hal::digital::ErrorType for Idle { type Error = core::convert::Infallible; }
//! # impl OutputPin for Idle {
//! #     fn set_low(&mut self) -> Result<(), Self::Error> { Ok(()) }
//! #     fn set_high(&mut self) -> Result<(), Self::Error> { Ok(()) }
//! # }
//! # impl DelayNs for Idle { fn delay_ns(&mut self, _: u32) {} }
//! # greet(Idle, Idle, [Idle, Idle, Idle, Idle], Idle).unwrap();
//! ```
#![no_std]

mod backpack;
mod bus;
mod error;
mod lcd;
mod link;
mod opcode;
mod size;

pub use backpack::Backpack;
pub use bus::{DataBus, OpenDrain, ReadableBus};
pub use error::Error;
pub use lcd::{Cursor, Direction, Font, Lcd, Status};
pub use link::{Link, Polled, Timed};
pub use size::Size;
