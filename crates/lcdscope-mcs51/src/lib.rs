//! The 8051 and the 8052, simulated to the machine cycle from Intel's manual. It knows nothing of
//! what is on their pins.
//!
//! **Internal to `lcdscope`: no stable API.**
//!
//! 1. `signs` tells whether a file is an 8051's, and `part` has what sets one chip from another.
//! 2. `cpu` runs the instructions. It hands each use of a port or a peripheral to `io`.
//! 3. The `chip` takes turns between the two, and skips through loops that only wait.
//!
//! A *cycle* here is a machine cycle, which is twelve clocks, or six on a part that is set so. A
//! pin moves at the end of the instruction that writes it, and is read two thirds of the way
//! through an instruction's first cycle.
//!
//! ```
//! use lcdscope_mcu::Family;
//!
//! let part = lcdscope_mcs51::Mcs51.part("AT89S52-24PU").expect("a part");
//! assert_eq!(part.pins.find("P2_1"), part.pins.find("P2.1"));
//! ```

mod chip;
mod cpu;
mod family;
mod io;
mod part;
mod registers;
mod signs;

pub use family::Mcs51;
