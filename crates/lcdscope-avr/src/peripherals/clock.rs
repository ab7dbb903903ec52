//! From cycles to time, through the system clock's prescaler.

use lcdscope_core::{Rate, SampleClock, Span, Time};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Clock {
    oscillator: Rate,
    ticks: SampleClock,
    /// A cycle is 2 to this power of the oscillator's ticks.
    prescaler: u8,
    /// The cycle and the tick at which that was set.
    since_cycle: u64,
    since_tick: u64,
}

impl Clock {
    pub fn new(oscillator: Rate, prescaler: u8) -> Self {
        Self {
            oscillator,
            ticks: SampleClock::new(oscillator),
            prescaler,
            since_cycle: 0,
            since_tick: 0,
        }
    }

    pub fn rate(&self) -> Rate {
        let hz = self.oscillator.hz() >> self.prescaler;
        Rate::try_from(hz).unwrap_or(self.oscillator)
    }

    pub fn prescaler(&self) -> u8 {
        self.prescaler
    }

    #[inline]
    pub fn time_of(&self, cycle: u64) -> Time {
        let tick = self.since_tick + (cycle.saturating_sub(self.since_cycle) << self.prescaler);
        (self.ticks.time_of(tick)).unwrap_or(Time::ZERO + Span::MAX)
    }

    /// The middle of the cycle before `cycle`.
    #[inline]
    pub fn half_before(&self, cycle: u64) -> Time {
        let (start, end) = (self.time_of(cycle.saturating_sub(1)), self.time_of(cycle));
        Time::from_ps(start.ps().midpoint(end.ps()))
    }

    /// The first cycle that begins at `time` or after it.
    pub fn cycle_at(&self, time: Time) -> u64 {
        let tick = self.oscillator.cycles_for(time.since_zero());
        let ticks_since = tick.saturating_sub(self.since_tick);
        self.since_cycle + ticks_since.div_ceil(1 << self.prescaler)
    }

    /// The first cycle that begins `span` or more after `cycle` does.
    pub fn cycle_after(&self, cycle: u64, span: Span) -> u64 {
        self.cycle_at(self.time_of(cycle) + span)
    }

    pub fn set_prescaler(&mut self, cycle: u64, prescaler: u8) {
        self.since_tick += cycle.saturating_sub(self.since_cycle) << self.prescaler;
        self.since_cycle = cycle;
        self.prescaler = prescaler;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_runs_on_across_a_change() {
        let mut clock = Clock::new(Rate::from_khz(8_000), 3);
        clock.set_prescaler(10, 0);
        let later = Time::ZERO + Span::from_us(11);
        assert_eq!(clock.time_of(18), later);
        assert_eq!(clock.cycle_at(later), 18);
    }
}
