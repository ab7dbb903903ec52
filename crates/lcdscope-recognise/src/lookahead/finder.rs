//! Finds the pulses of E for the look-ahead. It measures nothing that a rule judges.

use std::mem;

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Loss, Marks, Pin, PinChange, Pins, Setup};

use super::seen::SeenPulse;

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
    under_way: Option<UnderWay>,
    last_fall: Option<Time>,
}

/// Whether a pulse of E alone would be a status read.
#[inline(always)]
fn is_ready_to_poll(levels: &PinChange) -> bool {
    levels.high & (Pins::CONTROL | Pins::ENABLES) == Pin::Rw.mask()
}

/// What a [`SeenPulse`] has gathered before its fall.
#[derive(Clone, Copy, Default)]
struct UnderWay {
    rise: Time,
    at_start: bool,
    others_floated: bool,
    moved_inside: Pins,
    moved_twice_inside: Pins,
    data_moved_at: Option<Time>,
    moved_with_rise: Pins,
}

impl UnderWay {
    /// With nothing known of what came before it.
    #[inline(always)]
    fn ended(&self, controller: u8, before: &PinChange, fall: &PinChange) -> SeenPulse {
        SeenPulse {
            controller,
            rise: self.rise,
            fall: fall.at,
            gap: Span::MAX,
            levels: before.high,
            at_start: self.at_start,
            others_floated: self.others_floated,
            moved_inside: self.moved_inside,
            moved_twice_inside: self.moved_twice_inside,
            data_moved_at: self.data_moved_at,
            moved_with_rise: self.moved_with_rise,
            moved_with_fall: fall.moved_from(before),
            moved: Pins::empty(),
            follows_loss: None,
            is_extended: false,
            is_plain_poll: false,
            marks: Marks::default(),
        }
    }
}

impl PulseFinder {
    pub fn new(setup: &Setup) -> Self {
        Self {
            follows_loss: None,
            floatable: setup.floatable(),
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
        let kept = self.now;
        let mut before = kept.as_ref().unwrap_or_else(|| {
            // A bridge's first write is the driver's doing.
            self.restart(first, !self.behind_bridge);
            first
        });
        let mut rest = &changes[usize::from(kept.is_none())..];
        while let [change, later @ ..] = rest {
            self.step(before, change, found);
            (before, rest) = (change, later);
            if self.moved.is_empty() && is_ready_to_poll(change) {
                rest = &rest[self.read_polls(change, rest, found)..];
            }
        }
        self.now = changes.last().copied();
    }

    /// A pulse has just ended with the change `last`. Takes the polls that follow it with nothing
    /// else moving, and returns how many of `changes` they are.
    #[inline(always)]
    fn read_polls(
        &mut self,
        last: &PinChange,
        changes: &[PinChange],
        found: &mut Vec<SeenPulse>,
    ) -> usize {
        let is_powered = !self.watches_supply || last.high.has(Pin::Vdd);
        let is_plain = is_powered && self.follows_loss.is_none() && !self.others_float(last);
        let Some(last_fall) = self.lanes[0].last_fall.as_mut().filter(|_| is_plain) else {
            return 0;
        };
        let enable = Pin::E.mask();
        let has_levels = |it: &PinChange, high| (it.high, it.unknown) == (high, last.unknown);
        let is_of_enable_alone = |[rise, fall]: &&[PinChange; 2]| {
            has_levels(rise, last.high | enable) && has_levels(fall, last.high)
        };
        let (pairs, _) = changes.as_chunks();
        let edges = &pairs[..pairs.iter().take_while(is_of_enable_alone).count()];
        let mut previous = *last_fall;
        found.extend(edges.iter().map(|[rise, fall]| {
            let pulse = UnderWay {
                rise: rise.at,
                moved_with_rise: enable,
                ..UnderWay::default()
            };
            SeenPulse {
                gap: rise.at - mem::replace(&mut previous, fall.at),
                moved: enable,
                is_plain_poll: true,
                ..pulse.ended(0, rise, fall)
            }
        }));
        *last_fall = previous;
        2 * edges.len()
    }

    #[inline(always)]
    fn step(&mut self, before: &PinChange, change: &PinChange, found: &mut Vec<SeenPulse>) {
        let moved = change.moved_from(before);
        self.moved |= moved;
        if (moved & change.high).has(Pin::Vdd) {
            return self.restart(change, true);
        }
        let high_on_either_side = before.high | change.high;
        if high_on_either_side.has(Pin::E) {
            self.follow(0, before, change, found);
        }
        if high_on_either_side.has(Pin::E2) {
            self.follow(1, before, change, found);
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
        lane.under_way = Some(UnderWay {
            rise: change.at,
            at_start,
            others_floated,
            moved_with_rise: moved,
            ..UnderWay::default()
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
            let is_poll = controller == 0 && before.high.is_poll();
            let is_plain =
                lane.last_fall.is_some() && !pulse.others_floated && self.follows_loss.is_none();
            // Made in its place: to copy what has only just been written stalls the processor.
            *found.push_mut(SeenPulse::default()) = SeenPulse {
                gap: lane.last_fall.map_or(Span::MAX, |fall| pulse.rise - fall),
                moved: mem::take(&mut self.moved),
                follows_loss: self.follows_loss.take(),
                is_plain_poll: is_poll && is_plain,
                ..pulse.ended(controller, before, change)
            };
            lane.last_fall = Some(change.at);
        }
        lane.under_way = None;
    }
}
