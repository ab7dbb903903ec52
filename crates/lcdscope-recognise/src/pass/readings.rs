//! Reads the bus for a listener: as the module took it, and where need be as the driver meant it.

use lcdscope_core::{Result, Time};
use lcdscope_hd44780::{Bus, DecodeOptions, Listener, Marked, PinChange, Setup};

use super::outlet::Outlet;

pub(super) struct Readings<L> {
    pub listener: L,
    options: DecodeOptions,
    /// Whether the listener is told of the end of each batch.
    pub flushes: bool,
    /// As the module took it, once the set-up is known.
    pub first: Option<Bus>,
    /// As the driver meant it, once the two part.
    pub second: Option<Bus>,
}

impl<L> Readings<L> {
    pub fn new(listener: L, options: &DecodeOptions) -> Self {
        Self {
            listener,
            options: options.clone(),
            flushes: true,
            first: None,
            second: None,
        }
    }
}

impl<L: Listener> Readings<L> {
    /// The capture is over at `end`.
    pub fn finish(&mut self, end: Time) {
        if let Some(first) = &self.first {
            first.finish(end, &mut self.listener);
        }
        if let Some((second, mut listener)) =
            self.second.as_ref().zip(self.listener.second_reading())
        {
            second.finish(end, &mut listener);
        }
    }
}

impl<L: Listener> Outlet for Readings<L> {
    fn begin(&mut self, setup: &Setup) -> Result<()> {
        self.listener.begin(setup)?;
        if let Some(at) = self.options.power_on {
            self.listener.power_on(at);
        }
        self.first = Some(Bus::new(setup, &self.options));
        Ok(())
    }

    fn first_refusal(&mut self, at: Time) -> Result<()> {
        self.listener.first_refusal(at);
        Ok(())
    }

    fn read(&mut self, changes: &[PinChange], marks: &[Marked]) {
        let Some(first) = &mut self.first else { return };
        if self.second.is_none() && marks.iter().any(|marked| marked.marks.correction.is_some()) {
            self.second = Some(first.second_reading());
            self.listener.fork();
        }
        first.expect(marks);
        first.read(changes, &mut self.listener);
        if let Some(second) = &mut self.second {
            let mut nobody = ();
            let mut listener = self.listener.second_reading().unwrap_or(&mut nobody);
            second.expect(marks);
            second.read(changes, &mut listener);
        }
    }

    fn flush(&mut self) -> Result<()> {
        if self.flushes {
            self.listener.flush()
        } else {
            Ok(())
        }
    }
}
