//! The HD44780's bus and controller: wiring, strobes, instructions, RAM and ROM. Knows no files and no limits.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! [`decode`] drives one pass. It holds back a bounded stretch at the start to settle the wiring and the state that
//! the controller starts in, replays that stretch, and from then on streams. A [`Listener`] hears each [`Strobe`],
//! each [`Transfer`] and each change of the pins, with every edge that a timing rule needs already attached.
//!
//! ```
//! use lcdscope_hd44780::{Controller, Instruction};
//!
//! let mut controller = Controller::after_power_on();
//! controller.execute(Instruction::SetDdramAddress, 0x85);
//! controller.execute(Instruction::WriteData, b'A');
//! assert_eq!(controller.cursor().address, 6);
//! ```

mod bus;
mod controller;
mod decoder;
mod event;
mod expander;
mod font;
mod glass;
mod instruction;
mod latch;
mod likelihood;
mod module;
mod options;
mod pin;
mod rom;
mod setup;
mod start;
mod wiring;

pub use controller::{Controller, Cursor};
pub use decoder::{Decoded, Decoder, decode};
pub use event::{Executing, Listener, Part, Stray, Strobe, Transfer};
pub use expander::Via;
pub use glass::Glass;
pub use instruction::{Instruction, Width};
pub use module::{Module, Screen};
pub use options::DecodeOptions;
pub use pin::{Pin, PinChange, Pins};
pub use rom::Rom;
pub use setup::Setup;
pub use start::{Start, StartReason};
pub use wiring::{Connection, MapKey, PinMap, choose_channels};
