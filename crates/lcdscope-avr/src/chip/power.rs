//! Resets, sleep, and changes of the clock.

use lcdscope_mcu::{Calls, Outside};

use super::state::{Chip, Phase};
use crate::part::series::SleepMode;
use crate::peripherals::io::NEVER;

/// The least that any oscillator takes to start. A wait that holds with this holds with any fuses.
const SHORTEST_START_CYCLES: u64 = 6;

impl Chip {
    /// The registers and the RAM keep what they had.
    pub(super) fn reset(&mut self, by_watchdog: bool, outside: &mut dyn Outside) {
        let cycle = self.cpu.cycle;
        let part = self.blueprint.part;
        let before = std::mem::replace(&mut self.peripherals, self.blueprint.peripherals.clone());
        let all = &mut self.peripherals;
        let was_powered_on = before.io.is_set(all.system.power_on_flag) || !by_watchdog;
        all.io.unmodelled = before.io.unmodelled;
        all.io.set(all.system.power_on_flag, was_powered_on);
        self.cpu.pc = self.blueprint.reset_vector();
        self.cpu.set_status(0);
        (self.cpu.rampz, self.cpu.eind) = (0, 0);
        self.cpu.stack_pointer = part.ram_end * u16::from(!part.series.is_first_generation);
        self.calls = Calls::default();
        self.has_halted = false;
        self.diary.watchdog_resets += u64::from(by_watchdog);
        self.set_prescaler(self.fitting.prescaler, outside);
        self.settle(self.time(), cycle, outside);
        // Time zero is the end of the first reset.
        let delay = self
            .boot
            .reset_delay
            .times(f64::from(u8::from(by_watchdog)));
        self.phase = Phase::HeldInReset(self.link.clock.cycle_after(cycle, delay));
        let all = &mut self.peripherals;
        all.io.set(all.system.watchdog_flag, by_watchdog);
        all.watchdog.iter_mut().for_each(|it| it.due = NEVER);
        self.replan(cycle, outside);
    }

    pub(super) fn wait_in_reset(&mut self, until: u64, outside: &mut dyn Outside) {
        self.cpu.cycle = self.cpu.cycle.max(until.min(self.deadline()));
        if self.cpu.cycle >= until {
            self.catch_up(self.cpu.cycle, outside);
            self.phase = Phase::Running;
            self.review(self.cpu.cycle, outside);
        }
    }

    /// A cycle is 2 to this power of the oscillator's ticks.
    pub(super) fn prescaler(&self) -> u8 {
        self.link.clock.divisor().trailing_zeros() as u8
    }

    /// A write to CLKPR.
    pub(super) fn prescale(&mut self, value: u8, outside: &mut dyn Outside) {
        let chosen = (self.peripherals.system).write_prescaler(value, self.cpu.cycle);
        if let Some(prescaler) = chosen.filter(|&it| it != self.prescaler()) {
            self.diary.prescaled_at.get_or_insert(self.time());
            self.set_prescaler(prescaler, outside);
        }
    }

    /// Whatever is due at a time, and not at a cycle, moves to another cycle.
    fn set_prescaler(&mut self, prescaler: u8, outside: &mut dyn Outside) {
        let cycle = self.cpu.cycle;
        self.sync_timers(cycle);
        let before = self.link.clock;
        self.link.clock.set_divisor(cycle, 1 << prescaler);
        let all = &mut self.peripherals;
        if let Some(eeprom) = all.eeprom.as_mut().filter(|it| it.due != NEVER) {
            eeprom.due = self.link.clock.cycle_at(before.time_of(eeprom.due));
        }
        self.link.follow_clock();
        self.review(cycle, outside);
    }

    pub(super) fn fall_asleep(&mut self, outside: &mut dyn Outside) {
        let cycle = self.cpu.cycle;
        self.catch_up(cycle, outside);
        let all = &mut self.peripherals;
        let Some(mode) = all.system.sleep_mode(&all.io) else {
            self.diary.sleepless_at.get_or_insert(self.time());
            return;
        };
        if self.phase != Phase::Running {
            return;
        }
        self.watch.is_steady = false;
        self.phase = Phase::Asleep { mode, since: cycle };
        if let Some(adc) = all
            .adc
            .as_mut()
            .filter(|_| mode == SleepMode::NoiseReduction)
        {
            adc.start(&mut all.io, cycle, outside);
        }
        if mode != SleepMode::Idle {
            self.halt_timers(Some(mode));
            self.replan(cycle, outside);
        }
    }

    /// Stops the timers that have no clock in `mode`. `None` starts them all again.
    fn halt_timers(&mut self, mode: Option<SleepMode>) {
        use SleepMode::{PowerDown, Standby};

        self.sync_timers(self.cpu.cycle);
        // On the later parts, the timer that can count a crystal keeps the system's clock too.
        let keeps_own_clock = !self.blueprint.part.series.is_first_generation;
        for timer in &mut self.peripherals.timers {
            let has_clock = timer.counts_crystal() || timer.can_count_crystal() && keeps_own_clock;
            let is_halted = |mode| !has_clock || matches!(mode, PowerDown | Standby);
            timer.set_halted(mode.is_some_and(is_halted));
            timer.plan(&self.peripherals.io, &self.link.clock);
        }
    }

    pub(super) fn sleep_on(&mut self, mode: SleepMode, since: u64, outside: &mut dyn Outside) {
        if self.waiting_interrupt().is_none() || !self.cpu.takes_interrupts() {
            self.cpu.cycle = self.cpu.cycle.max(self.deadline());
            return;
        }
        self.cpu.cycle += self.start_cycles(mode);
        self.catch_up(self.cpu.cycle, outside);
        if !matches!(self.phase, Phase::Asleep { .. }) {
            return;
        }
        self.phase = Phase::Running;
        if mode != SleepMode::Idle {
            let (all, slept) = (&mut self.peripherals, self.cpu.cycle - since);
            all.uarts.iter_mut().for_each(|it| it.postpone(slept));
            all.spi.iter_mut().for_each(|it| it.postpone(slept));
            all.twi.iter_mut().for_each(|it| it.postpone(slept));
            self.halt_timers(None);
            self.update_uarts(self.cpu.cycle, outside);
            self.replan(self.cpu.cycle, outside);
        }
        self.cpu.cycle += self.cpu.interrupt_cycles();
    }

    /// What the clock takes to come back.
    fn start_cycles(&self, mode: SleepMode) -> u64 {
        match mode {
            SleepMode::Idle | SleepMode::NoiseReduction => 0,
            SleepMode::Standby | SleepMode::ExtendedStandby => SHORTEST_START_CYCLES,
            SleepMode::PowerDown | SleepMode::PowerSave => {
                let fused = self.fitting.start_cycles;
                fused.map_or(SHORTEST_START_CYCLES, |it| it >> self.prescaler())
            }
        }
    }
}
