//! A reading of the capture that is about as good as the best, and so is followed beside it.

use lcdscope_core::{Change, Result, Span, Time};
use lcdscope_hd44780::{DecodeOptions, Listener};

use super::outlet::Outlet;
use super::readings::Readings;
use super::running::Running;
use crate::settle::Settled;

/// It stays on the front's thread, since few captures have one.
pub(super) struct Rival<L> {
    pub running: Running,
    pub readings: Readings<L>,
}

impl<L: Listener> Rival<L> {
    pub fn new(
        settled: Settled,
        listener: L,
        options: &DecodeOptions,
        period: Span,
    ) -> Result<Self> {
        let mut readings = Readings::new(listener, options);
        // A trace's log must be kept until the best reading has had it too.
        readings.flushes = false;
        readings.begin(&settled.setup)?;
        Ok(Self {
            running: Running::new(settled, options, period),
            readings,
        })
    }

    pub fn feed(&mut self, changes: &[Change]) -> Result<()> {
        self.running.feed(changes, &mut self.readings)
    }

    pub fn finish(&mut self, end: Time) -> Result<()> {
        self.running.finish(end, &mut self.readings)
    }
}
