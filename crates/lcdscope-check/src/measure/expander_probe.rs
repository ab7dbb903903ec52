//! A library that finds out what kind of backpack it has, before it starts the module.
//!
//! Such a *probe* sets all of the expander's outputs at once and reads them back. E, RS and R/W
//! rise together, so the module sees a data read, which changes nothing that a start-up keeps.

use lcdscope_core::Span;
use lcdscope_hd44780::{BusInterval, Stray, Strobe};

/// Follows the strobes behind a bridge until the first that is no probe's.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ExpanderProbe {
    is_over: bool,
    /// How many strobes it made.
    pub strobes: u64,
    /// The number of the last of them.
    last: u64,
}

impl ExpanderProbe {
    #[inline]
    pub fn strobe(&mut self, strobe: &Strobe) {
        if self.is_over || strobe.stray == Some(Stray::HighAtStart) {
            return;
        }
        let set_up = strobe.interval(BusInterval::Tsu1);
        let rise_together = set_up.is_some_and(|it| it.length() == Span::ZERO);
        self.is_over = !(strobe.rs && strobe.rw && (rise_together || self.strobes > 0));
        if !self.is_over {
            self.strobes += 1;
            self.last = strobe.number;
        }
    }

    /// Whether it made the strobe of this number, which is a recent one.
    #[inline]
    pub fn has_made(&self, number: u64) -> bool {
        number <= self.last
    }
}
