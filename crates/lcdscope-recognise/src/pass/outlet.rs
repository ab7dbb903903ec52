//! Where the look-ahead ends and the bus begins. The two may be on different threads.

use lcdscope_core::{Result, Time};
use lcdscope_hd44780::{Marked, PinChange, Setup};

/// Takes the module's pins, once their pulses have their marks.
pub(super) trait Outlet {
    /// Comes once, before anything is read.
    fn begin(&mut self, setup: &Setup) -> Result<()>;

    /// See [`Listener::first_refusal`](lcdscope_hd44780::Listener::first_refusal).
    fn first_refusal(&mut self, at: Time) -> Result<()>;

    /// `marks` are those of the pulses in `changes`.
    fn read(&mut self, changes: &[PinChange], marks: &[Marked]);

    /// Comes after each batch of the source's.
    fn flush(&mut self) -> Result<()>;
}
