//! A set of signals, taken as the pins.

use lcdscope_core::{Interval, Span};
use lcdscope_hd44780::Pin;

use super::names::{Naming, Role};
use super::signals::Signals;
use crate::latch::{Latch, Latches};
use crate::weights::threshold;

#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub enable: usize,
    pub select: Option<usize>,
    pub direction: Option<usize>,
    pub data: usize,
    /// By how many bits an LCD explains its traffic better than chance.
    pub gain: f32,
}

impl Reading {
    pub fn of(&self, role: Role) -> Option<usize> {
        match role {
            Role::Enable => Some(self.enable),
            Role::Select => self.select,
            Role::Direction => self.direction,
            Role::Data => Some(self.data),
        }
    }

    pub fn roles(&self) -> impl Iterator<Item = (Role, usize)> {
        let with_signal = |role| Some((role, self.of(role)?));
        Role::ALL.into_iter().filter_map(with_signal)
    }

    pub fn is_wide(&self, signals: &Signals<'_>) -> bool {
        signals[self.data].width() == Pin::DATA.len()
    }

    /// What the `pulses` of its E latch. `values` gives those of a signal, just before each ends.
    pub fn latches<V: AsRef<[u8]>>(
        &self,
        signals: &Signals<'_>,
        pulses: &[Interval],
        values: impl Fn(usize) -> V,
    ) -> Vec<Latch> {
        let lowest = if self.is_wide(signals) {
            Pin::Db0
        } else {
            Pin::Db4
        };
        let lines = [
            (Some(self.data), lowest),
            (self.select, Pin::Rs),
            (self.direction, Pin::Rw),
        ];
        let lines = lines.map(|(id, pin)| Some((values(id?), pin as u32)));
        let mut last_fall = None;
        let latch = |(index, pulse): (usize, &Interval)| {
            let level = |(values, shift): &(V, u32)| u64::from(values.as_ref()[index]) << shift;
            let gap = last_fall
                .replace(pulse.to)
                .map_or(Span::MAX, |last| pulse.to - last);
            Latch::new(lines.iter().flatten().map(level).sum(), gap, false)
        };
        Latches::first_of(pulses.iter().enumerate().map(latch), u64::MAX)
    }

    pub fn convinces(&self) -> bool {
        self.gain >= threshold::CONVINCING
    }

    pub fn least_naming(&self, signals: &Signals<'_>) -> Option<Naming> {
        let namings = self.roles().map(|(role, id)| signals[id].naming(role));
        namings.min()
    }

    pub fn has_named_control(&self, signals: &Signals<'_>) -> bool {
        let is_named = |role| {
            self.of(role)
                .is_none_or(|id| signals[id].naming(role).is_pins_own())
        };
        is_named(Role::Enable) && is_named(Role::Select)
    }

    /// Whether some wire with no name follows its RS, as the real pin would.
    pub fn may_be_input(&self, signals: &Signals<'_>) -> bool {
        let Some(select) = self.select else {
            return false;
        };
        let is_output = |id: usize| {
            signals[id].naming(Role::Select) == Naming::None
                && signals[id].edges <= signals[select].edges
                && signals.trace(id).follows(signals.trace(select))
        };
        let scopes = signals[select].scopes();
        let mut neighbours = scopes.filter_map(|scope| signals.by_scope.get(scope));
        signals[select].naming(Role::Select) < Naming::Explicit
            && neighbours.any(|members| signals.wires_among(members).any(is_output))
    }

    pub fn has_unnamed(&self, signals: &Signals<'_>) -> bool {
        self.least_naming(signals) <= Some(Naming::Hint)
    }
}
