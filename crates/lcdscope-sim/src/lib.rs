//! A simulated AVR with an LCD module on its pins.
//!
//! **Internal to `lcdscope`: no stable API.** It links simavr, which is GPL-3.0.
//!
//! 1. `firmware` loads the file, and `target` settles the part, the clock and the fuses.
//! 2. `survey` runs it with nothing on its pins, and infers a `hookup` as from a capture.
//! 3. `simulation` runs it with the module in place. What comes out is a
//!    [`Capture`](lcdscope_core::Capture) like any other, and `remarks` on what the chip did.
//! 4. To name the line at fault it is run once more, up to that edge, and `source` reads the debug
//!    data. Every run is the same, so no run has to keep a history.
//! 5. `judged` ties these to the rules, at each usual clock if the real one is not known.
//!
//! Each run is a `job` for the `machine`, in a `process` of its own. simavr is the CPU and the
//! timers. The pins, the serial peripherals, sleep and the rest of what it has otherwise than the
//! chip are the machine's. A pin moves at the end of the instruction that writes it.
//!
//! ```
//! let request = lcdscope_sim::Request {
//!     mcu: Some("uno".to_owned()),
//!     map: "rs=12,e=A9".parse()?,
//!     ..Default::default()
//! };
//! assert!(lcdscope_sim::validate(&request).is_err());
//! # Ok::<(), lcdscope_core::Error>(())
//! ```

mod avr;
mod describe;
mod firmware;
mod hookup;
mod input;
mod job;
mod judged;
mod machine;
mod opcode;
mod part;
mod process;
mod remarks;
mod request;
mod simulation;
mod source;
mod survey;
mod target;

pub use describe::describe;
pub use judged::JudgedFirmware;
pub use process::serve;
pub use request::Request;
pub use simulation::{Simulation, validate};
pub use source::frame::Frame;
pub use target::{ClockOrigin, Target};
