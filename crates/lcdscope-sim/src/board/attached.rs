//! What the board asks of whatever is on the pins.

use lcdscope_core::Time;
use lcdscope_mcu::{BusAccess, Drive, Pads, PinSet};

use super::lcd::Lcd;
use super::nets::Nets;
use super::reentry::ReentryWatch;
use super::trace::Trace;
use crate::log::{Activity, Log};

pub(super) trait Attached: Send {
    /// The pins are as `pads` has them from `at` on. Returns what it does to them then.
    fn hear(&mut self, at: Time, pads: &Pads, nets: &Nets, trace: &mut Trace) -> Drive;

    /// When it next needs to [`hear`](Self::hear), whether or not a pin moves.
    fn next_event(&self) -> Option<Time> {
        None
    }

    /// The microcontroller latched these `pins`, which are inputs. Returns whether it noted that.
    fn latched(&mut self, _at: Time, _pins: PinSet, _trace: &mut Trace) -> bool {
        false
    }

    /// Returns what a load gets, if that is not what memory holds.
    fn access(&mut self, _: &BusAccess, _trace: &mut Trace) -> Option<u8> {
        None
    }

    /// What watches for handlers that break into the module's transfers, if anything does.
    fn reentry_watch(&mut self) -> Option<&mut ReentryWatch> {
        None
    }

    fn activity(&self) -> Activity;

    /// `None` for a stand-in.
    fn lcd(&mut self) -> Option<&mut Lcd>;

    /// Adds what only it knows of the run so far.
    fn report(&self, _log: &mut Log) {}
}
