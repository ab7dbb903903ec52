//! The seam between a simulated board and its microcontroller. It is cut at the pins: neither side
//! knows the other's registers or devices.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! A [`Family`] is one kind of processor. From an [`Image`], the contents of a firmware file, it
//! makes a [`Target`]: one part with that program in it. A target boots as often as is needed, and
//! each boot gives an [`Mcu`], which runs against the [`Outside`] that the board provides.
//!
//! ```
//! use lcdscope_mcu::{Drive, McuPin};
//!
//! let pin = McuPin::new(3);
//! let mut drive = Drive::default();
//! drive.set_open_drain(pin, false);
//! assert!(drive.holds_low(pin));
//! ```

mod family;
mod image;
mod mcu;
mod outside;
mod pads;
mod part;
mod pins;

pub use family::{Boot, Confidence, Corner, Family, Fitted, Target};
pub use image::{Image, Segment};
pub use mcu::{Call, Crash, Mcu, Observations, SerialClock, State};
pub use outside::{BusAccess, Outside, PinLevels, Sampled};
pub use pads::{Claim, Drive, Pads};
pub use part::{I2cPins, Part, PinInfo, PinTable, SpiPins};
pub use pins::{McuPin, PinSet};
