//! The levels that a run gives out.

use std::vec::Drain;

use lcdscope_core::Time;

/// The lines from `at` on. In a survey they are the microcontroller's pins, and otherwise the
/// hookup's.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Levels {
    pub at: Time,
    pub high: u128,
    pub unknown: u128,
}

/// An input is latched before its instruction begins, so a mark can come this many changes late.
const CHANGES_KEPT: usize = 16;

#[derive(Default)]
pub(crate) struct Trace {
    changes: Vec<Levels>,
    /// The lines that [`Self::toggle`] has left high.
    toggled: u128,
    /// How many changes there have been.
    pub count: u64,
}

impl Trace {
    #[inline]
    pub fn push(&mut self, at: Time, high: u128, unknown: u128) {
        let high = high | self.toggled;
        match self.changes.last_mut() {
            Some(last) if (last.high, last.unknown) == (high, unknown) => return,
            Some(last) if last.at >= at => (last.high, last.unknown) = (high, unknown),
            _ => self.changes.push(Levels { at, high, unknown }),
        }
        self.count += 1;
    }

    /// Turns `line` over from `at` on, which may be a moment ago.
    pub fn toggle(&mut self, at: Time, line: u32) {
        let earlier = self.changes.iter().rposition(|change| change.at < at);
        let index = earlier.map_or(0, |index| index + 1);
        let is_new_time = self.changes.get(index).is_none_or(|next| next.at > at);
        if is_new_time && let Some(&before) = self.changes[..index].last() {
            self.changes.insert(index, Levels { at, ..before });
        }
        for change in &mut self.changes[index..] {
            change.high ^= 1 << line;
        }
        self.toggled ^= 1 << line;
        self.count += 1;
    }

    /// How many changes are waiting to be taken.
    #[inline]
    pub fn held(&self) -> usize {
        self.changes.len()
    }

    /// Those that no mark can change any more.
    pub fn take_settled(&mut self) -> Drain<'_, Levels> {
        let settled = self.changes.len().saturating_sub(CHANGES_KEPT);
        self.changes.drain(..settled)
    }

    pub fn take_rest(&mut self) -> Drain<'_, Levels> {
        self.changes.drain(..)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_mark_takes_its_place_in_time() {
        let mut trace = Trace::default();
        trace.push(Time::from_ps(0), 0, 0);
        trace.push(Time::from_ps(10), 1, 0);
        trace.toggle(Time::from_ps(5), 1);
        trace.push(Time::from_ps(20), 0, 0);
        let changes = trace.take_rest();
        let changes: Vec<_> = changes.map(|it| (it.at.ps(), it.high)).collect();
        assert_eq!(changes, [(0, 0), (5, 2), (10, 3), (20, 2)]);
    }
}
