//! A line that the host and one device both pull low, and on which lengths of time carry the data.

use std::collections::VecDeque;

use lcdscope_core::{Interval, Span, Time};
use lcdscope_mcu::{Drive, McuPin, PinSet};

/// What the host has just done to the line.
pub(super) enum Edge {
    Fall,
    /// After it has held the line low for this long.
    Release(Span),
}

pub(super) struct Line {
    pin: McuPin,
    low_since: Option<Time>,
    /// The times at which the device is to pull it low, in order.
    pulses: VecDeque<Interval>,
    now: Time,
}

impl Line {
    pub fn new(pin: McuPin) -> Self {
        Self {
            pin,
            low_since: None,
            pulses: VecDeque::new(),
            now: Time::ZERO,
        }
    }

    pub fn hear(&mut self, at: Time, host: Drive) -> Option<Edge> {
        self.now = at;
        while self.pulses.pop_front_if(|it| it.to <= at).is_some() {}
        match (self.low_since, host.holds_low(self.pin)) {
            (None, true) => {
                self.low_since = Some(at);
                Some(Edge::Fall)
            }
            (Some(since), false) => {
                self.low_since = None;
                Some(Edge::Release(at - since))
            }
            _ => None,
        }
    }

    /// Has the device pull it low for `length`, once it has been high for `delay` after the last
    /// such pulse, or from now.
    pub fn add_pulse(&mut self, delay: Span, length: Span) {
        let from = self.pulses.back().map_or(self.now, |it| it.to) + delay;
        self.pulses.push_back(from.until(from + length));
    }

    pub fn cancel_pulses(&mut self) {
        self.pulses.clear();
    }

    /// The pin, if the device is pulling it low.
    pub fn pulled_low(&self) -> PinSet {
        match self.pulses.front() {
            Some(pulse) if pulse.from <= self.now => self.pin.mask(),
            _ => PinSet::NONE,
        }
    }

    pub fn next_event(&self) -> Option<Time> {
        let pulse = self.pulses.front()?;
        [pulse.from, pulse.to].into_iter().find(|&at| at > self.now)
    }
}
