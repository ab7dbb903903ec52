//! From cycles to time, through the prescaler.

use lcdscope_core::{Rate, SampleClock, Span, Time};

/// CLKPCE.
const CHANGE_ENABLE: u8 = 0x80;
const LARGEST_PRESCALER: u8 = 8;
/// A guarded register takes its value within this many cycles of being unlocked.
pub(super) const UNLOCKED_CYCLES: u64 = 4;

pub(super) struct Clock {
    oscillator: Rate,
    ticks: SampleClock,
    /// A cycle is 2 to this power of the oscillator's ticks.
    prescaler: u8,
    /// The cycle and the tick at which that was set.
    since_cycle: u64,
    since_tick: u64,
    unlocked_at: Option<u64>,
}

impl Clock {
    pub fn new(oscillator: Rate, prescaler: u8) -> Self {
        Self {
            oscillator,
            ticks: SampleClock::new(oscillator),
            prescaler,
            since_cycle: 0,
            since_tick: 0,
            unlocked_at: None,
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
    fn tick_of(&self, cycle: u64) -> u64 {
        self.since_tick + (cycle.saturating_sub(self.since_cycle) << self.prescaler)
    }

    #[inline]
    pub fn time_of(&self, cycle: u64) -> Time {
        // A run's duration is itself a time, so this is in range.
        let time = self.ticks.time_of(self.tick_of(cycle));
        time.unwrap_or(Time::ZERO + Span::MAX)
    }

    /// The middle of the cycle before `cycle`.
    pub fn half_before(&self, cycle: u64) -> Time {
        let start = self.time_of(cycle.saturating_sub(1));
        start + (self.time_of(cycle) - start).times(0.5)
    }

    /// The first cycle that begins at `time` or after it.
    pub fn cycle_at(&self, time: Time) -> u64 {
        let tick = self.oscillator.cycles_for(time.since_zero());
        let ticks_since = tick.saturating_sub(self.since_tick);
        self.since_cycle + ticks_since.div_ceil(1 << self.prescaler)
    }

    pub fn set_prescaler(&mut self, cycle: u64, prescaler: u8) {
        self.since_tick = self.tick_of(cycle);
        self.since_cycle = cycle;
        self.prescaler = prescaler;
    }

    /// A write to CLKPR. Returns whether it changed the clock.
    pub fn write(&mut self, cycle: u64, value: u8) -> bool {
        if value == CHANGE_ENABLE {
            self.unlocked_at = Some(cycle);
            return false;
        }
        let unlocked_at = self.unlocked_at.take();
        let is_unlocked = unlocked_at.is_some_and(|at| cycle - at <= UNLOCKED_CYCLES);
        let changes = is_unlocked && value <= LARGEST_PRESCALER && value != self.prescaler;
        if changes {
            self.set_prescaler(cycle, value);
        }
        changes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_runs_on_across_a_change_that_was_unlocked_in_time() {
        let mut clock = Clock::new(Rate::from_khz(8_000), 3);
        clock.write(2, CHANGE_ENABLE);
        assert!(!clock.write(7, 0));
        clock.write(8, CHANGE_ENABLE);
        assert!(clock.write(10, 0));
        let later = Time::ZERO + Span::from_us(11);
        assert_eq!(clock.time_of(18), later);
        assert_eq!(clock.cycle_at(later), 18);
    }
}
