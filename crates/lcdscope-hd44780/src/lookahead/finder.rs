//! Finds the pulses of E for the look-ahead. It measures nothing that a rule judges.

use lcdscope_core::{Span, Time};

use super::seen::{Marks, SeenPulse};
use crate::doubt::Loss;
use crate::pin::{Pin, PinChange, Pins};
use crate::setup::Setup;

pub(super) struct PulseFinder {
    pub follows_loss: Option<Loss>,
    /// The lines that a floating host leaves high. R/W may be tied low.
    floatable: Pins,
    watches_supply: bool,
    behind_bridge: bool,
    now: Option<PinChange>,
    moved: Pins,
    lanes: [Lane; 2],
}

#[derive(Clone, Copy, Default)]
struct Lane {
    /// Its fall and its levels are still to come.
    under_way: Option<SeenPulse>,
    last_fall: Option<Time>,
}

impl PulseFinder {
    pub fn new(setup: &Setup) -> Self {
        Self {
            follows_loss: None,
            // Too few lines cannot show a float, and those that are missing never rise.
            floatable: if setup.lacks_bytes {
                Pins::HIGH_DATA | Pin::Rs.mask()
            } else {
                setup.wired & (Pins::HIGH_DATA | Pin::Rs.mask())
            },
            watches_supply: setup.wired.has(Pin::Vdd),
            behind_bridge: setup.via.is_some(),
            now: None,
            moved: Pins::empty(),
            lanes: Default::default(),
        }
    }

    /// Adds to `found` each pulse that `changes` end.
    pub fn read(&mut self, changes: &[PinChange], found: &mut Vec<SeenPulse>) {
        let Some(first) = changes.first() else { return };
        let mut before = self.now.unwrap_or_else(|| {
            // A bridge's first write is the driver's doing.
            self.restart(first, !self.behind_bridge);
            *first
        });
        let is_first = self.now.is_none();
        for change in &changes[usize::from(is_first)..] {
            self.step(before, change, found);
            before = *change;
        }
        self.now = Some(before);
    }

    #[inline(always)]
    fn step(&mut self, before: PinChange, change: &PinChange, found: &mut Vec<SeenPulse>) {
        let moved = change.moved_from(&before);
        self.moved |= moved;
        if (moved & change.high).has(Pin::Vdd) {
            return self.restart(change, true);
        }
        let high_on_either_side = before.high | change.high;
        if high_on_either_side.has(Pin::E) {
            self.follow(0, &before, change, found);
        }
        if high_on_either_side.has(Pin::E2) {
            self.follow(1, &before, change, found);
        }
    }

    #[cold]
    fn restart(&mut self, change: &PinChange, at_start: bool) {
        self.lanes = Default::default();
        for controller in [0, 1] {
            if change.high.has(Pin::enable(controller)) {
                self.rise(controller, change, Pins::empty(), at_start);
            }
        }
    }

    #[inline(always)]
    fn others_float(&self, change: &PinChange) -> bool {
        (change.high | change.unknown).contains(self.floatable)
    }

    #[inline(always)]
    fn rise(&mut self, controller: u8, change: &PinChange, moved: Pins, at_start: bool) {
        let others_floated = self.others_float(change);
        let lane = &mut self.lanes[usize::from(controller)];
        lane.under_way = Some(SeenPulse {
            controller,
            rise: change.at,
            fall: change.at,
            gap: lane.last_fall.map_or(Span::MAX, |fall| change.at - fall),
            levels: change.high,
            at_start,
            others_floated,
            moved_inside: Pins::empty(),
            moved_twice_inside: Pins::empty(),
            data_moved_at: None,
            moved_with_rise: moved,
            moved_with_fall: Pins::empty(),
            moved: Pins::empty(),
            follows_loss: None,
            is_extended: false,
            marks: Marks::default(),
        });
    }

    #[inline(always)]
    fn follow(
        &mut self,
        controller: u8,
        before: &PinChange,
        change: &PinChange,
        found: &mut Vec<SeenPulse>,
    ) {
        let enable = Pin::enable(controller);
        let moved = change.moved_from(before);
        if !before.high.has(enable) {
            return self.rise(controller, change, moved, false);
        }
        let others_float = self.others_float(change);
        let lane = &mut self.lanes[usize::from(controller)];
        let Some(pulse) = &mut lane.under_way else {
            return;
        };
        if change.high.has(enable) {
            pulse.others_floated |= others_float;
            pulse.moved_twice_inside |= moved & pulse.moved_inside;
            pulse.moved_inside |= moved;
            if moved.intersects(Pins::HIGH_DATA) {
                pulse.data_moved_at = Some(change.at);
            }
            return;
        }
        if !self.watches_supply || (before.high & change.high).has(Pin::Vdd) {
            found.push(SeenPulse {
                fall: change.at,
                levels: before.high,
                moved_with_fall: moved,
                moved: std::mem::take(&mut self.moved),
                follows_loss: self.follows_loss.take(),
                ..*pulse
            });
            lane.last_fall = Some(change.at);
        }
        lane.under_way = None;
    }
}
