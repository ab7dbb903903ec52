//! All of the chip but its processor.
//!
//! Nothing here is stepped with the processor. `state` knows the cycle at which something is next
//! due, and the timers work out what has happened since they were last looked at.

pub(crate) mod bus;
mod interrupts;
mod remarks;
pub(crate) mod state;
mod timers;
mod uart;
