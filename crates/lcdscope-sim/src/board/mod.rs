//! All that is outside the microcontroller: the user's inputs, and the module in one of its
//! hookups, or a stand-in for it.

pub(crate) mod attach;
mod attached;
mod backpack;
mod bridged;
mod direct;
mod lcd;
mod mapped;
mod nets;
pub(crate) mod outside;
mod read_line;
mod reentry;
mod second_enable;
mod shift_register;
mod spi_stand_in;
pub(crate) mod stand_in;
mod stuck_poll;
pub(crate) mod trace;
