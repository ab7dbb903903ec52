//! What happens between instructions, each thing at its own cycle, and the planning of it.

use lcdscope_mcu::{Outside, PinSet};

use super::state::{Chip, Phase};
use crate::part::field::Field;
use crate::peripherals::io::NEVER;
use crate::peripherals::watchdog::Bark;

impl Chip {
    /// Takes every event up to `cycle`.
    #[inline]
    pub(super) fn catch_up(&mut self, cycle: u64, outside: &mut dyn Outside) {
        while self.due <= cycle {
            self.take_events(self.due, outside);
        }
    }

    #[inline(never)]
    fn take_events(&mut self, cycle: u64, outside: &mut dyn Outside) {
        self.watch.is_steady = false;
        if let Some(at) = self.link.event_by(cycle) {
            self.settle(at, cycle, outside);
            if outside.heeded() != self.heeded {
                self.review(cycle, outside);
            }
            self.update_uarts(cycle, outside);
        } else if self.take_peripherals_events(cycle, outside) {
            self.link.pads.peripherals = self.peripherals.drive(cycle);
            self.settle(self.link.clock.time_of(cycle), cycle, outside);
        }
        self.replan(cycle, outside);
    }

    /// Returns whether a pin may have moved.
    fn take_peripherals_events(&mut self, cycle: u64, outside: &mut dyn Outside) -> bool {
        let has_io_clock = self.has_io_clock();
        let (all, clock) = (&mut self.peripherals, &self.link.clock);
        let io = &mut all.io;
        let mut has_moved = false;
        for timer in all.timers.iter_mut().filter(|it| it.due <= cycle) {
            has_moved |= timer.fire(io, cycle, clock);
        }
        if let Some(adc) = all.adc.as_mut().filter(|it| it.due <= cycle) {
            adc.finish(io, cycle, outside);
        }
        if let Some(eeprom) = all.eeprom.as_mut().filter(|it| it.due <= cycle) {
            eeprom.set_due(io, NEVER);
        }
        if let Some(watchdog) = all.watchdog.as_mut().filter(|it| it.due <= cycle)
            && watchdog.fire(io, cycle, self.cpu.watchdog_fed_at, clock) == Bark::Reset
        {
            watchdog.due = NEVER;
            if !matches!(self.phase, Phase::Crashed(_)) {
                self.phase = Phase::Resetting { by_watchdog: true };
            }
        }
        if !has_io_clock {
            return has_moved;
        }
        for uart in all.uarts.iter_mut().filter(|it| it.due <= cycle) {
            uart.update(io, cycle, outside);
            has_moved |= uart.is_heeded();
        }
        if let Some(spi) = all.spi.as_mut().filter(|it| it.due() <= cycle) {
            spi.step(io, self.link.levels.high);
            has_moved = true;
        }
        if let Some(twi) = all.twi.as_mut().filter(|it| it.due() <= cycle) {
            has_moved |= twi.step(io, self.link.levels.high);
        }
        has_moved
    }

    pub(super) fn update_uarts(&mut self, cycle: u64, outside: &mut dyn Outside) {
        if self.has_io_clock() {
            for uart in &mut self.peripherals.uarts {
                uart.update(&mut self.peripherals.io, cycle, outside);
            }
        }
    }

    /// Asks the board when it next needs to hear the pins.
    #[inline]
    pub(super) fn follow_outside(&mut self, outside: &dyn Outside) {
        let before = self.link.event_cycle();
        self.link.follow_outside(outside);
        if self.link.event_cycle() != before {
            self.find_due();
        }
    }

    #[inline]
    fn find_due(&mut self) {
        let own = self.peripherals.due(self.has_io_clock());
        self.due = own.min(self.link.event_cycle());
    }

    /// After anything that may have changed a flag, or when a peripheral is due.
    #[inline]
    pub(super) fn replan(&mut self, cycle: u64, outside: &mut dyn Outside) {
        if let Some(adc) = &mut self.peripherals.adc {
            adc.follow_trigger(&mut self.peripherals.io, cycle, outside);
        }
        self.find_due();
    }

    pub(super) fn sync_timers(&mut self, cycle: u64) {
        for timer in &mut self.peripherals.timers {
            timer.sync(&mut self.peripherals.io, cycle, &self.link.clock);
        }
    }

    /// A timer must first raise all that it had to, or it would do so afterwards.
    pub(super) fn clear_flags(&mut self, flags: Field, outside: &mut dyn Outside) {
        let (io, cycle) = (&mut self.peripherals.io, self.cpu.cycle);
        let timers = self.peripherals.timers.iter_mut();
        for timer in timers.filter(|it| it.has_flag_at(flags.address)) {
            timer.sync(io, cycle, &self.link.clock);
            io.set(flags, false);
            timer.plan(io, &self.link.clock);
        }
        io.set(flags, false);
        self.replan(cycle, outside);
    }

    /// Has every peripheral take up its settings, and works out all that follows from them.
    pub(super) fn review(&mut self, cycle: u64, outside: &mut dyn Outside) {
        self.sync_timers(cycle);
        self.heeded = outside.heeded();
        let (all, clock) = (&mut self.peripherals, &self.link.clock);
        let io = &mut all.io;
        self.sensed = all.external.configure(io);
        for timer in &mut all.timers {
            timer.configure(io, cycle, clock);
            self.sensed |= timer.sensed();
        }
        let heeded = self.heeded | self.sensed;
        self.sensed |= all.spi.as_ref().map_or(PinSet::NONE, |spi| spi.sensed(io));
        let trigger = all.adc.as_ref().map(|adc| adc.trigger(io));
        for timer in &mut all.timers {
            timer.end_prescaler_reset(io);
            timer.watch(io, trigger.unwrap_or_default(), heeded, clock);
        }
        all.uarts.iter_mut().for_each(|uart| uart.heed(heeded));
        if let Some(watchdog) = &mut all.watchdog {
            watchdog.plan(io, cycle, self.cpu.watchdog_fed_at, clock);
        }
        let has_memory = all.memory_bus.as_ref().is_some_and(|it| it.is_enabled(io));
        self.cpu.stack_bytes = match has_memory {
            true => self.cpu.ram_start.wrapping_neg(),
            false => self.cpu.ram_bytes,
        };
        self.arm_interrupts();
        self.review_pins(cycle, outside);
        self.follow_slave_select(cycle, outside);
        self.replan(cycle, outside);
    }

    pub(super) fn arm_interrupts(&mut self) {
        let io = &self.peripherals.io;
        let interrupts = self.blueprint.interrupts.iter();
        self.armed.clear();
        self.armed
            .extend(interrupts.filter(|it| io.is_set(it.enable)));
    }
}
