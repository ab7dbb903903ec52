//! The sensors and clocks that can be put on the board beside the module.
//!
//! A *kind* of device is one file, and a line in the list of `attachment`. An *attachment* is one
//! device at its *place*. A *reading* is what the user says that it measures. Every device only
//! pulls its lines low, and has the pull-ups that they need.

pub(crate) mod attachment;
pub(crate) mod by_hand;
mod dht;
mod ds1307;
mod ds18b20;
pub(crate) mod fitted;
mod kind;
mod one_wire;
mod register_chip;
mod registers;
pub(crate) mod sought;
