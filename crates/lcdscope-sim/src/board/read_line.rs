//! Watches a module with no R/W for a host that reads it after all. Such a host lets go of all the
//! data lines, raises a pin that is not wired, and then raises E.

use lcdscope_hd44780::Pin;
use lcdscope_mcu::{McuPin, PinSet};

use crate::hookup::Wire;

pub(super) struct ReadLineWatch {
    enable: McuPin,
    /// The spare outputs that were high at the last edge of E.
    high: PinSet,
    pub found: Option<McuPin>,
}

impl ReadLineWatch {
    /// `None` if R/W is among the `wires`.
    pub fn new(wires: &[Wire<McuPin>]) -> Option<Self> {
        let wire_to = |pin| wires.iter().find(|wire| wire.pin == pin);
        wire_to(Pin::Rw).is_none().then_some(Self {
            enable: wire_to(Pin::E)?.from,
            high: PinSet::NONE,
            found: None,
        })
    }

    /// At each edge of E, with the spare outputs that are `high`. If several have risen for a read,
    /// R/W is taken to be the nearest to E.
    #[inline]
    pub fn hear(&mut self, high: PinSet, begins_read: bool) {
        let risen = high - std::mem::replace(&mut self.high, high);
        if begins_read && self.found.is_none() {
            let distance = |pin: &McuPin| pin.index().abs_diff(self.enable.index());
            self.found = risen.pins().min_by_key(distance);
        }
    }
}
