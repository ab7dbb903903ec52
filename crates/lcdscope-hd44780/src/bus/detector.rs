//! Changes of the pins in, pulses of E out. Knows nothing of nibbles or instructions.

use std::collections::VecDeque;

use lcdscope_core::{Interval, Time};

use super::marks::Marked;
use super::polls::LeadIn;
use super::pulse::{ByWidth, DataChange, Pulse, WhileHigh};
use super::strobe::{ControlChange, Stray};
use crate::pin::{Pin, PinChange, Pins};

/// How many pulses of E there were.
#[derive(Debug, Clone, Copy, Default)]
pub struct PulseCounts {
    /// Those that the module heard.
    pub strobes: u64,
    /// Those of them that no driver meant.
    pub strays: u64,
    /// Pulses while VDD was low, which the module cannot have seen.
    pub unpowered: u64,
}

#[derive(Clone, Default)]
pub(super) struct Detector {
    pub counts: PulseCounts,
    /// From the look-ahead, for the pulses still to come.
    pub marked: VecDeque<Marked>,
    watches_supply: bool,
    control_changed: Option<Time>,
    data_changed: ByWidth<Option<Time>>,
    enables: [Enable; 2],
}

/// One E line.
#[derive(Clone, Copy, Default)]
struct Enable {
    while_high: Option<WhileHigh>,
    /// A strobe that a glitch has split, and that the next rise goes on with.
    interrupted: Option<WhileHigh>,
    previous: Option<Interval>,
}

impl Detector {
    /// With `watches_supply`, pulses count only while VDD is high.
    pub fn new(watches_supply: bool) -> Self {
        Self {
            watches_supply,
            ..Self::default()
        }
    }

    /// Takes the capture's first levels.
    pub fn start(&mut self, first: &PinChange) {
        self.start_pulses(first.high, first.at);
    }

    /// Calls `ended` on each pulse that `change` ends.
    #[inline(always)]
    pub fn step(
        &mut self,
        before: &PinChange,
        change: &PinChange,
        mut ended: impl FnMut(&Pulse<'_>),
    ) {
        let moved = change.moved_from(before);
        // A pulse carries the levels from before its fall, so it ends before this change is taken
        // in.
        let fell = before.high - change.high;
        if fell.has(Pin::E) {
            self.end_pulse(0, before, change, &mut ended);
        }
        if fell.has(Pin::E2) {
            self.end_pulse(1, before, change, &mut ended);
        }
        if moved.intersects(Pins::CONTROL) {
            self.note_control_change(change.at, moved & Pins::CONTROL);
        }
        let rose = change.high - before.high;
        if rose.has(Pin::Vdd) {
            self.enables = Default::default();
            self.start_pulses(change.high, change.at);
        } else if rose.intersects(Pins::ENABLES) {
            self.start_pulses(rose, change.at);
        }
        if moved.intersects(Pins::DATA) {
            self.note_data_change(change.at, moved, fell);
        }
    }

    /// What a run of polls would have behind it, if a strobe of the first E line ended with `last`.
    #[inline(always)]
    pub fn lead_in(&self, last: &PinChange) -> Option<LeadIn> {
        let [enable, _] = &self.enables;
        let previous = enable.previous.filter(|pulse| pulse.to == last.at)?;
        let is_powered = !self.watches_supply || last.high.has(Pin::Vdd);
        (is_powered && enable.interrupted.is_none()).then_some(LeadIn {
            strobes: self.counts.strobes,
            control_set: self.control_changed,
            previous,
        })
    }

    /// Counts some pulses of E whose changes it has not been given, and of which this is the
    /// `last`.
    #[inline(always)]
    pub fn pass_over(&mut self, count: usize, last: Interval) {
        self.counts.strobes += count as u64;
        self.enables[0].previous = Some(last);
    }

    /// The data lines last moved `at` this time, among changes that it has not been given.
    pub fn note_data_set(&mut self, at: Time) {
        self.data_changed = ByWidth {
            eight: Some(at),
            four: Some(at),
        };
    }

    #[inline]
    fn pulses_under_way(&mut self) -> impl Iterator<Item = &mut WhileHigh> {
        self.enables
            .iter_mut()
            .filter_map(|enable| enable.while_high.as_mut())
    }

    #[inline]
    fn start_pulses(&mut self, high: Pins, rise: Time) {
        for (enable, pin) in self.enables.iter_mut().zip([Pin::E, Pin::E2]) {
            if !high.has(pin) {
                continue;
            }
            if enable.interrupted.is_some() {
                enable.while_high = enable.interrupted.take();
            } else {
                enable.while_high = Some(WhileHigh::new(rise, self.control_changed));
            }
        }
    }

    #[inline]
    fn note_control_change(&mut self, at: Time, pins: Pins) {
        self.control_changed = Some(at);
        for pulse in self.pulses_under_way() {
            if at == pulse.rise {
                pulse.control_set = Some(at);
            } else {
                pulse
                    .control_moved
                    .get_or_insert(ControlChange { at, pins });
            }
        }
    }

    #[inline]
    fn note_data_change(&mut self, at: Time, moved: Pins, fell: Pins) {
        let high_lines_moved = moved.intersects(Pins::HIGH_DATA);
        self.data_changed.eight = Some(at);
        if high_lines_moved {
            self.data_changed.four = Some(at);
        }
        let change = DataChange {
            at,
            db7_fell: fell.has(Pin::Db7),
        };
        for pulse in self.pulses_under_way() {
            pulse.first_data.eight.get_or_insert(change);
            if high_lines_moved {
                pulse.first_data.four.get_or_insert(change);
            }
        }
    }

    #[inline(always)]
    fn end_pulse(
        &mut self,
        controller: u8,
        before: &PinChange,
        after: &PinChange,
        ended: &mut impl FnMut(&Pulse<'_>),
    ) {
        let enable = &mut self.enables[usize::from(controller)];
        let Some(while_high) = &enable.while_high else {
            return;
        };
        let is_powered = !self.watches_supply || (before.high & after.high).has(Pin::Vdd);
        if is_powered {
            let pulse = while_high.rise.until(after.at);
            let is_its_own =
                |marked: &mut Marked| marked.fall == after.at && marked.controller == controller;
            let marked = self.marked.pop_front_if(is_its_own);
            let marks = marked.as_ref().map(|marked| &marked.marks);
            let stray = marks.and_then(|marks| marks.stray);
            self.counts.strobes += 1;
            self.counts.strays += u64::from(stray.is_some());
            ended(&Pulse {
                number: self.counts.strobes,
                controller,
                while_high,
                before,
                after,
                marks,
                data_set: &self.data_changed,
                previous: enable.previous,
            });
            match stray {
                None => enable.previous = Some(pulse),
                Some(Stray::Glitch(glitch)) => {
                    enable.interrupted = enable.while_high.filter(|_| glitch.is_gap)
                }
                Some(_) => enable.previous = None,
            }
        } else {
            self.counts.unpowered += 1;
        }
        enable.while_high = None;
    }
}
