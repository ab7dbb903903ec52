//! The intervals that begin at a fall of E, and so are known only after their strobe.

use lcdscope_core::{Interval, Time};

use super::interval::BusInterval;
use super::strobe::{Strobe, StrobeSummary};
use crate::pin::Pins;

/// From a fall of E to the first change of some lines, at or after it.
#[derive(Debug, Clone, Copy)]
pub struct Hold<'a> {
    /// Which lines, after which kind of strobe.
    pub kind: BusInterval,
    /// The strobe that it follows.
    pub strobe: &'a StrobeSummary,
    /// From that strobe's fall.
    pub interval: Interval,
}

/// Only the latest strobe of each kind is kept: the same change ends an earlier one's hold too,
/// with more to spare.
#[derive(Clone, Default)]
pub(super) struct Holds {
    control: Waiting,
    written_data: Waiting,
    read_data: Waiting,
}

#[derive(Clone, Default)]
struct Waiting {
    /// Empty once they have moved.
    lines: Pins,
    strobe: Option<StrobeSummary>,
}

impl Holds {
    #[inline(always)]
    pub fn start(&mut self, strobe: &Strobe) {
        let waiting_for = |lines| Waiting {
            lines,
            strobe: Some(strobe.summary()),
        };
        self.control = waiting_for(Pins::CONTROL);
        let data = if strobe.rw {
            &mut self.read_data
        } else {
            &mut self.written_data
        };
        *data = waiting_for(strobe.part.data_lines());
    }

    /// The hold after the last read is dealt with elsewhere.
    #[inline(always)]
    pub fn forget_read(&mut self) {
        self.read_data.lines = Pins::empty();
    }

    /// Calls `ended` on each hold that a change of the pins `moved` ends.
    #[inline(always)]
    pub fn step(&mut self, at: Time, moved: Pins, ended: &mut impl HoldSink) {
        // Most changes are of E alone.
        if !moved.intersects(Pins::CONTROL | Pins::DATA) {
            return;
        }
        self.control.step(BusInterval::Th1, at, moved, ended);
        self.written_data.step(BusInterval::Th2, at, moved, ended);
        self.read_data.step(BusInterval::Tdh, at, moved, ended);
    }
}

/// A trait and not a closure, so that it can be inlined for each kind of hold.
pub(super) trait HoldSink {
    fn take(&mut self, hold: &Hold<'_>);
}

impl Waiting {
    #[inline(always)]
    fn step(&mut self, kind: BusInterval, at: Time, moved: Pins, ended: &mut impl HoldSink) {
        if moved.intersects(self.lines)
            && let Some(strobe) = &self.strobe
        {
            ended.take(&Hold {
                kind,
                strobe,
                interval: strobe.fall.until(at),
            });
            self.lines = Pins::empty();
        }
    }
}
