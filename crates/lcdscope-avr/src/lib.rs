//! The classic AVRs, simulated to the cycle from their datasheets. It knows nothing of what is on
//! their pins.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! 1. `program` takes the memories from a file, and `identify` tells the `part` if nobody names it.
//! 2. `cpu` decodes the program once. It then runs all that needs only registers and RAM.
//! 3. The `chip` does the rest: it carries each I/O access to one of the `peripherals`, takes their
//!    events in order, and skips through sleep and through loops that only wait.
//!
//! A pin moves at the end of the instruction that writes it, and a read takes what was there half a
//! cycle before its own last cycle.
//!
//! ```
//! use lcdscope_mcu::Family;
//!
//! let uno = lcdscope_avr::Avr.part("uno").expect("a board");
//! assert_eq!(uno.pins.find("13"), uno.pins.find("PB5"));
//! ```

mod chip;
mod cpu;
mod family;
mod identify;
mod part;
mod peripherals;
mod program;
mod target;

pub use family::Avr;
