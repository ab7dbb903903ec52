//! The seam between a simulated board and its microcontroller. It is cut at the pins: neither side
//! knows the other's registers or devices.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! A [`Family`] is one kind of processor. From an [`Image`], the contents of a firmware file, it
//! makes a [`Target`]: one part with that program in it. A target boots as often as is needed, and
//! each boot gives an [`Mcu`], which runs against the [`Outside`] that the board provides.
//!
//! What the families would otherwise each write is here too: the [`Clock`], the [`Calls`], the
//! skipping of [`Waiting`], and the wires of an [`I2cMaster`] and an [`SpiMaster`].
//!
//! ```
//! use lcdscope_mcu::{Drive, McuPin};
//!
//! let pin = McuPin::new(3);
//! let mut drive = Drive::default();
//! drive.set_open_drain(pin, false);
//! assert!(drive.holds_low(pin));
//! ```

mod bare;
mod calls;
mod caveat;
mod clock;
mod family;
mod i2c;
mod image;
mod link;
mod mcu;
mod outside;
mod pads;
mod part;
mod pins;
mod spi;
mod waiting;

pub use bare::BareBoard;
pub use calls::Calls;
pub use caveat::{Caveat, CaveatKind, Scope, Sighting};
pub use clock::{Clock, NEVER};
pub use family::{Asked, Boot, Confidence, Corner, Family, Fitted, Rival, Target};
pub use i2c::I2cMaster;
pub use image::{Image, Segment};
pub use link::BoardLink;
pub use mcu::{Call, Crash, Mcu, Observations, SerialClock, State};
pub use outside::{BusAccess, Outside, PinLevels, Sampled};
pub use pads::{Claim, Drive, Pads};
pub use part::{I2cPins, Part, PinInfo, PinTable, SpiPins};
pub use pins::{McuPin, PinSet};
pub use spi::{SpiMaster, SpiMode};
pub use waiting::{Waiting, Watch, look_for_waiting};
