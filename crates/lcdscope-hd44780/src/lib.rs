//! What the datasheets say of the HD44780 and its kin: bridges, strobes, instructions, RAM and ROM.
//! Knows no files and no limits, and makes no guess about a capture.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! Changes of the lines pass through any [`bridge`], and so become changes of the module's pins. A
//! [`Bus`] reads those as its [`Setup`] says, and tells a [`Listener`] of each [`Strobe`],
//! [`Transfer`] and [`Hold`]. What only the pulses round a strobe can show comes to the bus as
//! [`Marks`]. From the first [`Correction`] among them, the bus can be read twice: as the module
//! took it, and as the driver meant it.
//!
//! ```
//! use lcdscope_hd44780::{Controller, Instruction};
//!
//! let mut controller = Controller::after_power_on();
//! controller.execute(Instruction::SetDdramAddress, 0x85);
//! controller.execute(Instruction::WriteData, b'A');
//! assert_eq!(controller.cursor().address, 6);
//! ```

pub mod bridge;
mod bus;
mod correction;
mod dialect;
mod doubt;
mod instruction;
mod interpreter;
mod lcd;
mod map;
mod options;
mod pin;
mod wire;

pub use bridge::health::LinkHealth;
pub use bridge::kind::Outputs;
pub use bridge::transport::shift::ShiftLevels;
pub use bridge::transport::{SerialEvent, SerialLine};
pub use bridge::{BridgeChip, Via};
pub use bus::flat::FlatWrites;
pub use bus::hold::Hold;
pub use bus::interval::BusInterval;
pub use bus::listener::Listener;
pub use bus::marks::{Marked, Marks};
pub use bus::polls::FoldedPolls;
pub use bus::replay::intervals_of;
pub use bus::scope::{Edge, Scope, Timing};
pub use bus::setup::{Setup, StartReason};
pub use bus::strobe::{ControlChange, Executing, Stray, Strobe, StrobeSummary};
pub use bus::transfer::Transfer;
pub use bus::{Bus, PulseCounts, Writes};
pub use correction::{Correction, Glitch};
pub use dialect::{Dialect, Meaning, Protocol};
pub use doubt::{Doubt, Loss};
pub use instruction::{INSIDE_BYTE, Instruction, WAKE_UP_NIBBLE, Width, masks};
pub use interpreter::{Interpreter, PairedByte, Part, Start};
pub use lcd::controller::{Controller, Cursor, short_lines};
pub use lcd::glass::{Glass, Place};
pub use lcd::modelled::{Drive, ModelledModule, ModuleTimes};
pub use lcd::module::{CUSTOM_CHARACTER_ROWS, CustomCharacters, Module, Screen};
pub use lcd::rom::Rom;
pub use map::{Connection, MapKey, PinMap};
pub use options::{DecodeOptions, TypicalTimings, parse_i2c_address};
pub use pin::{Pin, PinChange, Pins};
pub use wire::Wire;
