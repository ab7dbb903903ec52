//! What the hold-time rules share.

use lcdscope_hd44780::PinChange;

use super::prelude::*;

/// Waits for the first change of some lines at or after a fall of E.
/// Only the latest strobe is kept: the same change ends an earlier one's hold too, with more to spare.
#[derive(Default)]
pub(super) struct Hold {
    lines: Pins,
    subject: Option<Subject>,
}

impl Hold {
    #[inline]
    pub fn start(&mut self, strobe: &Strobe, lines: Pins) {
        *self = Self { lines, subject: Some(strobe.into()) };
    }

    #[inline(always)]
    pub fn change(&mut self, change: &PinChange, moved: Pins, tally: &mut Tally) {
        if moved.meets(self.lines)
            && let Some(subject) = &self.subject
        {
            tally.measure(0, subject.fall, change.at, || *subject);
            self.lines = Pins::NONE;
        }
    }
}
