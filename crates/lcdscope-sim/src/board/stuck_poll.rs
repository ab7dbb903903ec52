//! Lets a driver out of its busy poll while the wiring is not known, on a chip whose pins have no
//! direction. Such a chip gives no sign of letting go of a line, and reads its ports for other
//! reasons too. So it is answered only once it has made the same few reads many times over.

use lcdscope_mcu::{Pads, PinSet};

/// One turn of a poll makes no more kinds of read than this.
const MOST_KINDS: usize = 3;
/// A read that comes so often among those is a poll's.
const READS_OF_A_POLL: u32 = 12;

/// Reads that are alike.
struct Kind {
    /// The pins that were high at the time.
    high: PinSet,
    /// The yielding pins that it was after.
    polled: PinSet,
    count: u32,
}

#[derive(Default)]
pub(super) struct StuckPoll {
    /// The pins that are high, and those of them that yield.
    high: PinSet,
    yielding: PinSet,
    latest: Vec<Kind>,
}

impl StuckPoll {
    /// Returns the pins that are to read low.
    pub fn hear(&mut self, pads: &Pads) -> PinSet {
        (self.high, self.yielding) = (pads.ports.high, pads.yielding);
        let is_stuck = |kind: &&Kind| kind.high == self.high && kind.count >= READS_OF_A_POLL;
        let stuck = self.latest.iter().find(is_stuck);
        stuck.map_or(PinSet::NONE, |kind| kind.polled)
    }

    /// The program reads `pins`. Returns whether the next such read may be answered otherwise.
    pub fn read(&mut self, pins: PinSet) -> bool {
        let (high, polled) = (self.high, pins & self.yielding);
        if polled.is_empty() || !may_be_busy_flag(pins) {
            return false;
        }
        let mut kinds = self.latest.iter_mut();
        if let Some(kind) = kinds.find(|it| (it.high, it.polled) == (high, polled)) {
            kind.count = kind.count.saturating_add(1);
            return kind.count <= READS_OF_A_POLL;
        }
        if self.latest.len() == MOST_KINDS {
            self.latest.clear();
        }
        self.latest.push(Kind {
            high,
            polled,
            count: 1,
        });
        true
    }
}

/// A poll tests one pin, or reads a port that has four neighbours let go.
fn may_be_busy_flag(pins: PinSet) -> bool {
    let bits = pins.0;
    bits.is_power_of_two() || bits & bits >> 1 & bits >> 2 & bits >> 3 != 0
}
