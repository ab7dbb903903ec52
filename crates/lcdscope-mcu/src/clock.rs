//! From a processor's cycles to time. A *tick* is one period of the oscillator, and a *cycle* is a
//! whole number of ticks. A program may change both.

use lcdscope_core::{Rate, SampleClock, Span, Time};

/// The cycle of an event that is not planned.
pub const NEVER: u64 = u64::MAX;

/// The clock of a running chip.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    oscillator: Rate,
    ticks: SampleClock,
    /// How long the chip had run when that oscillator took over.
    origin: Span,
    /// The ticks in a cycle.
    divisor: u64,
    /// The cycle and the tick at which that was set.
    since_cycle: u64,
    since_tick: u64,
}

impl Clock {
    /// Cycle 0 begins at time zero. `divisor` is above 0.
    pub fn new(oscillator: Rate, divisor: u64) -> Self {
        Self {
            oscillator,
            ticks: SampleClock::new(oscillator),
            origin: Span::ZERO,
            divisor,
            since_cycle: 0,
            since_tick: 0,
        }
    }

    /// The rate of the ticks.
    pub fn oscillator(&self) -> Rate {
        self.oscillator
    }

    /// The rate of the cycles.
    pub fn rate(&self) -> Rate {
        Rate::try_from(self.oscillator.hz() / self.divisor).unwrap_or(self.oscillator)
    }

    /// The ticks in a cycle.
    pub fn divisor(&self) -> u64 {
        self.divisor
    }

    /// When `cycle` begins.
    #[inline]
    pub fn time_of(&self, cycle: u64) -> Time {
        self.time_within(cycle, 0)
    }

    /// So many `ticks` after that.
    #[inline]
    pub fn time_within(&self, cycle: u64, ticks: u64) -> Time {
        let tick = self.since_tick + cycle.saturating_sub(self.since_cycle) * self.divisor + ticks;
        let time = self.ticks.time_of(tick);
        time.map_or(Time::ZERO + Span::MAX, |it| it + self.origin)
    }

    /// The middle of the cycle before `cycle`.
    #[inline]
    pub fn half_before(&self, cycle: u64) -> Time {
        let (start, end) = (self.time_of(cycle.saturating_sub(1)), self.time_of(cycle));
        Time::from_ps(start.ps().midpoint(end.ps()))
    }

    /// The first cycle that begins at `time` or after it.
    pub fn cycle_at(&self, time: Time) -> u64 {
        let tick = self
            .oscillator
            .cycles_for((time - self.origin).since_zero());
        let ticks_since = tick.saturating_sub(self.since_tick);
        self.since_cycle + ticks_since.div_ceil(self.divisor)
    }

    /// The first cycle that begins `span` or more after `cycle` does.
    pub fn cycle_after(&self, cycle: u64, span: Span) -> u64 {
        self.cycle_at(self.time_of(cycle) + span)
    }

    /// From `cycle` on.
    pub fn set_divisor(&mut self, cycle: u64, divisor: u64) {
        self.since_tick += cycle.saturating_sub(self.since_cycle) * self.divisor;
        self.since_cycle = cycle;
        self.divisor = divisor;
    }

    /// From `cycle` on.
    pub fn set_oscillator(&mut self, cycle: u64, oscillator: Rate) {
        *self = Self {
            origin: self.time_of(cycle).since_zero(),
            since_cycle: cycle,
            ..Self::new(oscillator, self.divisor)
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_runs_on_across_each_change() {
        let mut clock = Clock::new(Rate::from_khz(8_000), 8);
        clock.set_divisor(10, 1);
        let later = Time::ZERO + Span::from_us(11);
        assert_eq!(clock.time_of(18), later);
        assert_eq!(clock.cycle_at(later), 18);
        clock.set_oscillator(18, Rate::from_khz(1_000));
        assert_eq!(clock.time_of(20), later + Span::from_us(2));
        assert_eq!(clock.cycle_at(later + Span::from_ns(1_001)), 20);
        assert_eq!(clock.cycle_at(Time::ZERO), 18);
    }
}
