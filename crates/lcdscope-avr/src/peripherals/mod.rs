//! The peripherals, a file each, from the datasheets.
//!
//! None is stepped with the processor. Each has a `due` cycle, at which it next needs attention,
//! and works out what has happened since it was last looked at when a register is read.

pub(crate) mod adc;
pub(crate) mod all;
mod counter;
mod eeprom;
mod external;
pub(crate) mod io;
mod memory_bus;
pub(crate) mod ports;
pub(crate) mod roles;
mod spi;
mod system;
mod timer;
mod timer_registers;
mod twi;
mod uart;
pub(crate) mod watchdog;
mod waveform;
