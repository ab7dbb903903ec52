//! The HD44780's bus and controller: wiring, bridges, strobes, instructions, RAM and ROM. Knows no
//! files and no limits.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! [`decode`] drives one pass. It holds back a bounded stretch at the start to settle the wiring
//! and the state that the controller starts in (`settle`, `wiring`, `inference`), replays that
//! stretch, and from then on streams: through any `bridge`, past the `lookahead`, onto the `bus`,
//! and into the `lcd`. A [`Listener`] hears each [`Strobe`], [`Transfer`] and [`Hold`], or
//! many polls at once as [`Repeats`]. From the first [`Mend`] on, the bus is read twice: as the
//! module took it, and as the driver meant it.
//!
//! ```
//! use lcdscope_hd44780::{Controller, Instruction};
//!
//! let mut controller = Controller::after_power_on();
//! controller.execute(Instruction::SetDdramAddress, 0x85);
//! controller.execute(Instruction::WriteData, b'A');
//! assert_eq!(controller.cursor().address, 6);
//! ```

mod bridge;
mod bus;
mod decoder;
mod dialect;
mod doubt;
mod dump;
mod inference;
mod instruction;
mod interpreter;
mod lcd;
mod lookahead;
mod map;
mod mend;
mod options;
mod pin;
mod probes;
mod settle;
mod setup;
mod traces;
mod unattached;
mod wire;
mod wiring;

pub use bridge::health::LinkHealth;
pub use bridge::kind::Outputs;
pub use bridge::transport::shift::ShiftLevels;
pub use bridge::transport::{SerialEvent, SerialLine};
pub use bridge::{BridgeChip, Via};
pub use bus::flat::FlatWrites;
pub use bus::hold::Hold;
pub use bus::interval::BusInterval;
pub use bus::listener::Listener;
pub use bus::repeats::Repeats;
pub use bus::replay::intervals_of;
pub use bus::strobe::{ControlChange, Executing, Stray, Strobe, StrobeSummary};
pub use bus::transfer::Transfer;
pub use decoder::{Decoded, Outcome, decode};
pub use dialect::{Dialect, Manner, Meaning};
pub use doubt::{Doubt, Loss};
pub use inference::second_enable::reads_as_text;
pub use instruction::{Instruction, WAKE_UP_NIBBLE, Width, masks};
pub use interpreter::{Interpreter, PairedByte, Part, Start};
pub use lcd::controller::{Controller, Cursor, short_lines};
pub use lcd::glass::{Glass, Place};
pub use lcd::modelled::{Drive, ModelledModule, ModuleTimes};
pub use lcd::module::{CustomCharacters, Module, Screen};
pub use lcd::rom::Rom;
pub use map::{Connection, MapKey, PinMap};
pub use mend::{Glitch, Mend};
pub use options::{DecodeOptions, Yardstick, parse_i2c_address};
pub use pin::{Pin, PinChange, Pins};
pub use probes::{Probes, Suspicion, Symptom};
pub use setup::{Setup, StartReason};
pub use traces::{Edge, Scope, Timing, join_traces};
pub use unattached::{FoundBus, find_bus, find_i2c_lines, find_sure_bus, reads_as_driver};
pub use wiring::plan::choose_channels;
