//! Loads and stores that go anywhere but to the RAM.
//!
//! The processor has already counted the instruction. A read happens at the start of its last
//! cycle, and a write at its end.

use lcdscope_mcu::Outside;

use super::state::Chip;
use crate::cpu::op::{SPH, SPL, SREG};
use crate::cpu::reads::wanted_bits;
use crate::cpu::state::REGISTER_COUNT;
use crate::part::field::Field;
use crate::peripherals::roles::{Role, Slot};

impl Chip {
    /// A part whose data space is 256 bytes or less ignores the high byte of an address.
    #[inline]
    fn wrapped(&self, address: u16) -> u16 {
        address & self.cpu.stack_mask
    }

    #[inline]
    fn is_memory(&self, address: u16) -> bool {
        usize::from(address) < REGISTER_COUNT || self.cpu.is_in_ram(address)
    }

    #[inline]
    pub(super) fn load(&mut self, d: u8, address: u16, outside: &mut dyn Outside) {
        let address = self.wrapped(address);
        let slot = self.blueprint.roles.at(address);
        let value = match address {
            SREG => self.cpu.status(),
            SPL | SPH => self.cpu.stack_pointer.to_le_bytes()[usize::from(address - SPL)],
            _ if self.is_memory(address) => self.cpu.data[usize::from(address)],
            _ if address > self.blueprint.part.ram_end => self.go_outside(address, None, outside),
            _ => {
                let is_picky =
                    matches!(slot.role, Role::PortInput(_)) || slot.unmodelled_reads != 0;
                let (code, at) = (&self.blueprint.code, self.cpu.exited_at);
                let wanted = is_picky.then(|| wanted_bits(code, at, d, self.cpu.registers()));
                self.read(address, slot, wanted.unwrap_or(u8::MAX), outside)
            }
        };
        self.cpu.set(d, value);
    }

    #[inline]
    pub(super) fn test_bit(&mut self, address: u16, mask: u8, outside: &mut dyn Outside) -> bool {
        self.read(address, self.blueprint.roles.at(address), mask, outside) & mask != 0
    }

    #[inline]
    pub(super) fn store(&mut self, address: u16, value: u8, outside: &mut dyn Outside) {
        match self.wrapped(address) {
            SREG => self.cpu.set_status(value),
            at @ (SPL | SPH) => self.cpu.set_stack_byte(at == SPH, value),
            at if self.is_memory(at) => self.cpu.data[usize::from(at)] = value,
            at if at > self.blueprint.part.ram_end => _ = self.go_outside(at, Some(value), outside),
            at => self.write(at, self.blueprint.roles.at(at), value, outside),
        }
    }

    /// `sbi` and `cbi`. On the first generation they write back all that they read, and so clear
    /// any flag that is set. On the others they touch one bit.
    #[inline]
    pub(super) fn write_bit(
        &mut self,
        address: u16,
        mask: u8,
        is_set: bool,
        outside: &mut dyn Outside,
    ) {
        let slot = self.blueprint.roles.at(address);
        let others = match slot.role {
            Role::PortInput(_) => 0,
            _ if self.blueprint.part.series.is_first_generation => {
                self.read(address, slot, 0, outside)
            }
            _ => self.read(address, slot, 0, outside) & !slot.flags,
        };
        self.write(
            address,
            slot,
            others & !mask | (mask * u8::from(is_set)),
            outside,
        );
    }

    /// Past the RAM there is external memory, or nothing.
    fn go_outside(&mut self, address: u16, written: Option<u8>, outside: &mut dyn Outside) -> u8 {
        let cycle = self.cpu.cycle;
        self.catch_up(cycle - 1, outside);
        let all = &self.peripherals;
        let Some(bus) = all.memory_bus.as_ref().filter(|it| it.is_enabled(&all.io)) else {
            self.diary.stray_address.get_or_insert(address);
            return 0;
        };
        let (access, extra_cycles) = bus.access(&all.io, address, written, cycle, &self.link.clock);
        self.watch.is_steady = false;
        self.cpu.cycle += extra_cycles;
        let answer = outside.access(&access);
        self.follow_outside(outside);
        let cell = &mut self.cpu.data[usize::from(address)];
        *cell = written.unwrap_or(*cell);
        answer.unwrap_or(*cell)
    }

    /// `wanted` are the bits that the program is after.
    #[inline]
    fn read(&mut self, address: u16, slot: Slot, wanted: u8, outside: &mut dyn Outside) -> u8 {
        let cycle = self.cpu.cycle - 1;
        self.catch_up(cycle, outside);
        if wanted != 0 && wanted & !slot.unmodelled_reads == 0 {
            self.peripherals.io.unmodelled.insert(address);
        }
        let all = &mut self.peripherals;
        let io = &mut all.io;
        let (value, is_steady) = match slot.role {
            Role::PortInput(index) => return self.read_port(index, wanted, cycle, outside),
            Role::Flags => return self.read_flags(address, cycle),
            Role::Timer(index) => {
                let timer = &mut all.timers[usize::from(index)];
                timer.sync(io, cycle, &self.link.clock);
                if self.watch.is_looking {
                    self.watch.horizon = self.watch.horizon.min(timer.next_tick(&self.link.clock));
                }
                return timer.read(address);
            }
            Role::Uart(index) => {
                let uart = &mut all.uarts[usize::from(index)];
                let (value, is_steady) = uart.read(io, address, cycle);
                if !is_steady {
                    uart.update(io, cycle, outside);
                    self.replan(cycle, outside);
                }
                (value, is_steady)
            }
            Role::Spi if let Some(spi) = &mut all.spi => spi.read(io, address),
            Role::Adc if let Some(adc) = &mut all.adc => return adc.read(io, address),
            Role::Eeprom if let Some(eeprom) = &all.eeprom => eeprom.read(io, cycle),
            Role::Prescaler => return self.prescaler(),
            Role::Rampz => return self.cpu.rampz,
            Role::Eind => return self.cpu.eind,
            Role::Reserved => return 0,
            _ => return io.byte(address),
        };
        self.watch.is_steady &= is_steady;
        value
    }

    fn read_flags(&mut self, address: u16, cycle: u64) -> u8 {
        let io = &mut self.peripherals.io;
        let timers = self.peripherals.timers.iter_mut();
        for timer in timers.filter(|it| it.has_flag_at(address)) {
            timer.sync(io, cycle, &self.link.clock);
            if self.watch.is_looking {
                let next = timer.next_flag(io, address, &self.link.clock);
                self.watch.horizon = self.watch.horizon.min(next);
            }
        }
        io.byte(address)
    }

    #[inline]
    fn write(&mut self, address: u16, slot: Slot, value: u8, outside: &mut dyn Outside) {
        self.catch_up(self.cpu.cycle, outside);
        let io = &mut self.peripherals.io;
        if value & slot.unmodelled_writes != 0 {
            io.unmodelled.insert(address);
        }
        match slot.role {
            Role::Reserved => self.diary.has_used_peripherals = true,
            Role::PortLevels(index) | Role::PortDirections(index) => {
                self.write_port(index, address, value, outside);
            }
            Role::PortInput(index) => self.toggle(index, value, outside),
            Role::Storage => {
                self.watch.is_steady &= io.byte(address) == value;
                io.store(address, value);
            }
            _ if io.is_set(slot.is_powered_down) => {}
            role => {
                self.diary.has_used_peripherals = true;
                self.watch.is_steady = false;
                self.write_peripheral(address, role, slot.flags, value, outside);
            }
        }
    }

    #[inline]
    fn write_port(&mut self, index: u8, address: u16, value: u8, outside: &mut dyn Outside) {
        let value = value & self.peripherals.ports[usize::from(index)].mask;
        if self.peripherals.io.byte(address) != value {
            self.watch.is_steady = false;
            self.peripherals.io.store(address, value);
            self.move_port(index, outside);
        }
    }

    /// A write to PINx.
    fn toggle(&mut self, index: u8, bits: u8, outside: &mut dyn Outside) {
        let port = self.peripherals.ports[usize::from(index)];
        if self.blueprint.part.series.is_first_generation {
            let outputs = port.port.pins(bits) & self.link.pads.ports.strong;
            self.diary.untoggled = self.diary.untoggled.or(outputs.pins().next());
            return;
        }
        let toggled = self.peripherals.io.byte(port.levels) ^ bits;
        self.write_port(index, port.levels, toggled, outside);
    }

    #[inline(never)]
    fn write_peripheral(
        &mut self,
        address: u16,
        role: Role,
        flags: u8,
        value: u8,
        outside: &mut dyn Outside,
    ) {
        let cycle = self.cpu.cycle;
        let (all, clock) = (&mut self.peripherals, &self.link.clock);
        let io = &mut all.io;
        let mut needs_review = false;
        match role {
            Role::Flags => return self.clear_flags(Field::new(address, value & flags), outside),
            Role::Settings => needs_review = self.write_settings(address, value),
            Role::Timer(index) => {
                let timer = &mut all.timers[usize::from(index)];
                timer.sync(io, cycle, clock);
                timer.write(address, value);
                timer.note_write(io, address, clock);
                timer.plan(io, clock);
            }
            Role::Uart(index) => {
                let uart = &mut all.uarts[usize::from(index)];
                needs_review = uart.is_control(address) && io.byte(address) != value;
                uart.write(io, address, value);
                uart.update(io, cycle, outside);
                if uart.is_heeded() {
                    self.review_pins(cycle, outside);
                }
            }
            Role::Spi if let Some(spi) = &mut all.spi => {
                needs_review = spi.is_control(address);
                if spi.write(io, address, value, cycle) {
                    outside.commanded(clock.time_of(cycle), spi.master.pins.sck.mask());
                    let floating = (spi.select & self.link.levels.floating).pins().next();
                    self.diary.floating_select = self.diary.floating_select.or(floating);
                    needs_review |= !(spi.select - self.link.pads.ports.strong).is_empty();
                }
            }
            Role::Twi if let Some(twi) = &mut all.twi => {
                needs_review = twi.write(io, address, value, cycle);
                outside.commanded(clock.time_of(cycle), twi.taken_pins(io));
            }
            Role::Adc if let Some(adc) = &mut all.adc => {
                needs_review = adc.write(io, address, value, cycle, outside);
            }
            Role::Eeprom if let Some(eeprom) = &mut all.eeprom => {
                self.cpu.cycle += eeprom.write(io, value, cycle, clock, &mut self.eeprom);
                self.arm_interrupts();
            }
            Role::Watchdog if let Some(watchdog) = &mut all.watchdog => {
                watchdog.write(io, value, cycle);
                needs_review = true;
            }
            Role::Prescaler => return self.prescale(value, outside),
            Role::Calibration => {
                if value != io.byte(address) && !self.fitting.has_crystal {
                    io.unmodelled.insert(address);
                }
                io.store(address, value);
            }
            Role::Rampz => self.cpu.rampz = value,
            Role::Eind => self.cpu.eind = value,
            _ => {}
        }
        if needs_review {
            self.review(cycle, outside);
        } else {
            self.replan(cycle, outside);
        }
    }

    /// Returns whether anything has changed.
    fn write_settings(&mut self, address: u16, value: u8) -> bool {
        let cycle = self.cpu.cycle;
        let all = &mut self.peripherals;
        let io = &mut all.io;
        let before = io.byte(address);
        let was_reset_by_watchdog = io.is_set(all.system.watchdog_flag);
        io.store(address, value);
        // A write can only clear that.
        let is_kept = io.is_set(all.system.watchdog_flag);
        io.set(all.system.watchdog_flag, was_reset_by_watchdog && is_kept);
        let mut has_changed = all.system.note_write(io, address, value, cycle);
        for timer in all.timers.iter_mut().filter(|it| it.counts_crystal()) {
            timer.sync(io, cycle, &self.link.clock);
            timer.note_write(io, address, &self.link.clock);
            has_changed = true;
        }
        has_changed || io.byte(address) != before
    }
}
