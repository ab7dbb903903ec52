//! The mid-range and enhanced PIC16, and the PIC18, simulated to the instruction cycle from their
//! datasheets. It knows nothing of what is on their pins.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! 1. `program` takes the memories from a file, and `identify` tells the `part` if nobody names it.
//! 2. A `blueprint` has all that follows from those two: the decoded program, the `memory` map and
//!    the `peripherals` as a reset leaves them.
//! 3. `cpu` runs the instructions. It hands each use of a port or a peripheral to `io`.
//! 4. The `chip` takes turns between the two, and skips through loops that only wait.
//!
//! A *cycle* here is an instruction cycle, which is four clocks. A pin moves at the end of the
//! instruction that writes it, and is read one clock after the start of an instruction.
//!
//! ```
//! use lcdscope_mcu::Family;
//!
//! let part = lcdscope_pic::Pic.part("16F877A-I/P").expect("a part");
//! assert!(part.pins.find("RE2").is_some());
//! ```

mod blueprint;
mod chip;
mod cpu;
mod decode;
mod family;
mod identify;
mod io;
mod memory;
mod op;
mod part;
mod peripherals;
mod program;
mod target;

pub use family::Pic;
