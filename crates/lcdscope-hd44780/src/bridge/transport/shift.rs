//! A shift register's three lines.

use lcdscope_core::Change;

use super::event::SerialEvent;
use crate::wire::Wire;

#[derive(Debug, Clone)]
pub(crate) struct Shift {
    data: Wire,
    clock: Wire,
    latch: Wire,
    last: Option<Change>,
}

impl Shift {
    pub fn new(data: Wire, clock: Wire, latch: Wire) -> Self {
        Self {
            data,
            clock,
            latch,
            last: None,
        }
    }

    pub fn step(&mut self, change: &Change, mut emit: impl FnMut(SerialEvent)) {
        let Some(before) = self.last.replace(*change) else {
            return;
        };
        let rose = |wire: Wire| wire.is_high(change) && !wire.is_high(&before);
        // Seen in one sample, the edges are taken in the order that a working driver gives them.
        if rose(self.clock) {
            emit(SerialEvent::Shifted(self.data.is_high(change)));
        }
        if rose(self.latch) {
            emit(SerialEvent::Latched);
        }
    }
}
