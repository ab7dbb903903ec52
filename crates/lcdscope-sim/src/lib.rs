//! A simulated AVR with an LCD module on its pins. Knows no limits: its caller says how slow the
//! module is.
//!
//! **Internal to `lcdscope`: no stable API.** It links simavr, which is GPL-3.0.
//!
//! The core is stepped an instruction at a time, and a pin changes at the end of the instruction
//! that writes it. The module is our own, since simavr's example contradicts the datasheet. Its
//! events fall between the core's cycles, at their exact picosecond. What comes out is a
//! [`Capture`](lcdscope_core::Capture) like any other.
//!
//! ```
//! let target = lcdscope_sim::Target::new(None, None, None, None)?;
//! assert_eq!(target.mcu, "atmega328p");
//! assert_eq!(target.clock.hz(), 16_000_000);
//! # Ok::<(), lcdscope_core::Error>(())
//! ```

mod avr;
mod board;
mod firmware;
mod module;
mod simulation;
mod target;
mod wiring;

pub use module::ModuleTimes;
pub use simulation::{FinalScreen, PendingScreen, Simulation, simulate};
pub use target::Target;
