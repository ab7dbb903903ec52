//! The peripherals, a file each, from the datasheets.
//!
//! None is stepped with the processor. Each has a `due` cycle, at which it next needs attention.
//! Their settings stay in the `registers`, and are read from there when they are needed.

pub(crate) mod adc;
pub(crate) mod all;
pub(crate) mod compare;
pub(crate) mod eeprom;
pub(crate) mod interrupts;
pub(crate) mod mssp;
pub(crate) mod oscillator;
pub(crate) mod ports;
pub(crate) mod registers;
pub(crate) mod roles;
pub(crate) mod timer;
pub(crate) mod uart;
pub(crate) mod watchdog;
