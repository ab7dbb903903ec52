//! Finds a strobe's intervals again in a stretch of changes that was kept.

use lcdscope_core::Interval;

use super::detector::Detector;
use super::hold::{Hold, HoldSink, Holds};
use super::interval::BusInterval;
use super::strobe::StrobeSummary;
use crate::pin::PinChange;

/// By [`BusInterval`].
struct Intervals([Option<Interval>; BusInterval::COUNT]);

impl HoldSink for Intervals {
    fn take(&mut self, hold: &Hold<'_>) {
        self.0[hold.kind as usize] = Some(hold.interval);
    }
}

/// The intervals of `strobe` that `changes` reach far enough to show, by [`BusInterval`].
pub fn intervals_of(
    strobe: &StrobeSummary,
    changes: &[PinChange],
) -> [Option<Interval>; BusInterval::COUNT] {
    let mut found = Intervals([None; BusInterval::COUNT]);
    let mut detector = Detector::default();
    let mut holds = Holds::default();
    if let Some(first) = changes.first() {
        detector.start(first);
    }
    for [before, change] in changes.array_windows() {
        detector.step(before, change, |pulse| {
            if pulse.controller != strobe.controller || pulse.after.at != strobe.fall {
                return;
            }
            let mut again = pulse.read_as(strobe.part, None);
            // The changes may begin inside the pulse.
            again.rise = strobe.rise;
            for kind in BusInterval::all() {
                found.0[kind as usize] = again.interval(kind);
            }
            holds.start(&again);
        });
        holds.step(change.at, change.moved_from(before), &mut found);
    }
    found.0[BusInterval::Tw as usize] = Some(strobe.rise.until(strobe.fall));
    found.0
}
