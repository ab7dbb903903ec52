//! What the board asks of whatever is on the pins.

use lcdscope_core::Time;

use crate::job::{Activity, Log};
use crate::machine::memory_bus::ExternalAccess;
use crate::machine::pads::{Pads, Pull};
use crate::machine::trace::Trace;
use crate::part::pin::PortPins;

/// The times of one access to external memory.
#[derive(Debug, Clone, Copy)]
pub(in crate::machine) struct BusCycle {
    pub address_at: Time,
    /// The AVR puts its data on the bus, or lets go of it.
    pub data_at: Time,
    pub strobe_from: Time,
    pub strobe_to: Time,
}

pub(in crate::machine) trait Attached {
    /// The pins are as `pads` has them from `at` on. Returns what it does to them then.
    fn hear(&mut self, at: Time, pads: &Pads, trace: &mut Trace) -> Pull;

    /// When it next needs to [`hear`](Self::hear), whether or not a pin moves.
    fn next_event(&self) -> Option<Time> {
        None
    }

    /// Whether each read of a port matters to it at the moment.
    fn awaits_read(&self) -> bool {
        false
    }

    /// The AVR latched these `pins`, which are inputs.
    fn latched(&mut self, _at: Time, _pins: PortPins, _trace: &mut Trace) {}

    /// Returns what a load gets, if that is not what memory holds.
    fn access(&mut self, _: ExternalAccess, _: BusCycle, _trace: &mut Trace) -> Option<u8> {
        None
    }

    fn activity(&self) -> Activity;

    /// Whether the rest of the run can show nothing more.
    fn has_seen_enough(&self) -> bool {
        false
    }

    fn finish(&self, _log: &mut Log) {}
}
