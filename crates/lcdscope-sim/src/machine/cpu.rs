//! Running the CPU as the real part does, where simavr differs: its reset, its stack, its sleep and
//! its external memory.

use lcdscope_core::Time;

use super::board::Board;
use super::memory_bus::ExternalAccess;
use super::outside::attached::BusCycle;
use crate::avr::core::{Served, State};
use crate::avr::peripherals::StillClocked;
use crate::job::{Crash, Owner, Stop};
use crate::opcode::{Opcode, fetch};
use crate::part::family::{Generation, SleepMode};

/// Enough to see which inputs a loop reads, and too few to slow it.
const READS_PER_LOOK: u32 = 8;
const CYCLES_BETWEEN_LOOKS: u64 = 4 << 10;
/// Waking takes this much longer than any other interrupt.
const WAKE_CYCLES: u64 = 4;

impl Board<'_> {
    pub(super) fn reset(&mut self) {
        let stack = match self.part.family.generation {
            Generation::Classic => 0,
            Generation::Modern => self.part.ram_end,
        };
        self.avr.set_stack_pointer(stack);
        self.clock
            .set_prescaler(self.avr.cycle(), self.chip.prescaler);
        self.avr.set_clock(self.clock.rate());
        if let Some(address) = self.part.family.prescaler {
            self.avr.store(address, self.chip.prescaler);
        }
        self.pads.ports = Default::default();
        self.peripherals.reset(&mut self.avr, &mut self.pads);
        self.review_claims();
        self.settle(self.now());
    }

    /// Runs up to `until`, or until the program crashes.
    pub(super) fn run_until(&mut self, until: Time) {
        let mut next_look = 0;
        let mut wanted_every_read = false;
        while self.now() < until && !matches!(self.log.stop, Stop::Crashed { .. }) {
            let wants_every_read = self.outside.awaits_read();
            if wants_every_read {
                self.hooks.want_reads(u32::MAX);
            } else if wanted_every_read || self.avr.cycle() >= next_look {
                self.hooks.want_reads(READS_PER_LOOK);
                next_look = self.avr.cycle() + CYCLES_BETWEEN_LOOKS;
            }
            wanted_every_read = wants_every_read;

            let deadline = self.next_event_time().map_or(until, |at| at.min(until));
            self.advance(self.clock.cycle_at(deadline));
            let now = self.now();
            self.take_events(now);
            while let Some(access) = self.hooks.next_access() {
                self.take_access(access, now);
            }
            self.serve();
        }
    }

    fn crash(&mut self, cause: Crash) {
        let address = self.avr.program_counter();
        self.log.stop = Stop::Crashed { cause, address };
    }

    #[inline]
    fn advance(&mut self, last_cycle: u64) {
        let address = self.avr.program_counter() as usize;
        let is_in_program = address < self.chip.flash.len();
        match self.avr.state() {
            State::Sleeping => return self.sleep(last_cycle),
            _ if !is_in_program => return self.crash(Crash::LeftProgram),
            State::Crashed => return self.crash(Crash::InvalidInstruction),
            State::Running => {}
        }
        let next = fetch(&self.chip.flash, address).map(|fetched| fetched.opcode);
        if next == Some(Opcode::RelativeJump(0)) && !self.avr.has_interrupt_waiting() {
            self.log.stop = Stop::Idle;
            return self.avr.idle(last_cycle);
        }
        // An interrupt comes back to the loop that it left.
        if self.log.stop != Stop::Idle || self.avr.takes_interrupts() {
            self.log.stop = Stop::Running;
        }
        let has_stack = self.avr.stack_pointer() != 0;
        if has_stack && self.locator.is_none() && !self.uses_memory_bus() {
            self.avr.run_batch(last_cycle);
        } else {
            self.step(has_stack);
        }
    }

    #[inline]
    pub(super) fn uses_memory_bus(&self) -> bool {
        self.claims.iter().any(|it| it.owner == Owner::MemoryBus)
    }

    /// Runs one instruction, for what no hook can see.
    fn step(&mut self, has_stack: bool) {
        let address = self.avr.program_counter();
        let Some(fetched) = fetch(&self.chip.flash, address as usize) else {
            return self.crash(Crash::LeftProgram);
        };
        let extra_cycles = match fetched.opcode {
            Opcode::Call { .. } | Opcode::Push if !has_stack => {
                return self.crash(Crash::StackNeverSet);
            }
            Opcode::Load { from, .. } => self.access(from.address(self.avr.memory()), None),
            Opcode::Store { register, to } => {
                let registers = self.avr.memory();
                self.access(to.address(registers), Some(registers[register]))
            }
            _ => 0,
        };
        self.avr.run_instruction();
        self.avr.stall(extra_cycles);
        if let Some(locator) = &mut self.locator {
            locator.follow(&fetched, self.avr.stack_pointer());
        }
    }

    /// Before a load or a store. Returns the cycles that it takes for being external.
    fn access(&mut self, address: u16, written: Option<u8>) -> u64 {
        let bus = self.part.family.memory_bus;
        let Some(bus) = bus.filter(|_| address > self.part.ram_end && self.uses_memory_bus())
        else {
            return 0;
        };
        let access = ExternalAccess::new(bus, &self.avr, address, written);
        // The first cycle works out the address, and the second latches its low byte.
        let strobe_cycle = self.avr.cycle() + 2;
        let cycle = BusCycle {
            address_at: self.clock.time_of(strobe_cycle - 1),
            data_at: self.clock.half_before(strobe_cycle),
            strobe_from: self.clock.time_of(strobe_cycle),
            strobe_to: self.clock.time_of(strobe_cycle + access.strobe_cycles),
        };
        let changes_before = self.trace.count;
        if let Some(answer) = self.outside.access(access, cycle, &mut self.trace) {
            self.avr.store(address, answer);
        }
        if let Some(locator) = &mut self.locator
            && self.trace.count > changes_before
        {
            locator.note(cycle.address_at, self.avr.program_counter());
        }
        access.extra_cycles
    }

    /// simavr sleeps whether or not SE is set, and keeps every clock running.
    fn sleep(&mut self, last_cycle: u64) {
        let control = self.part.family.sleep;
        let register = self.avr.read(control.register);
        if register >> control.enable_bit & 1 == 0 {
            self.log.sleepless.get_or_insert(self.now());
            return self.avr.wake();
        }
        let bits = control.mode_bits.iter().rev();
        let number = bits.fold(0, |number, bit| {
            number << 1 | usize::from(register >> bit & 1)
        });
        let mode = control.modes[number];
        let may_wake = if mode == SleepMode::Idle {
            self.avr.idle(last_cycle);
            true
        } else {
            let clocked = StillClocked {
                adc: mode == SleepMode::NoiseReduction,
                timer_2: !matches!(mode, SleepMode::PowerDown | SleepMode::Standby),
            };
            self.start_quiet_conversion(mode);
            let cycles = last_cycle.saturating_sub(self.avr.cycle()).max(1);
            let began = self.now();
            let is_clocked = self.avr.sleep_deeply(clocked, cycles);
            if !is_clocked && !matches!(self.log.stop, Stop::Asleep { .. }) {
                self.log.stop = Stop::Asleep { mode, since: began };
            }
            is_clocked
        };
        if may_wake {
            self.log.stop = Stop::Idle;
        }
    }

    /// Entering the ADC's own sleep mode starts a conversion.
    fn start_quiet_conversion(&mut self, mode: SleepMode) {
        let adc = self.peripherals.adc.as_ref();
        if let Some(adc) = adc.filter(|_| mode == SleepMode::NoiseReduction)
            && adc.is_enabled.is_set(&self.avr)
            && !adc.is_converting.is_set(&self.avr)
        {
            let address = adc.is_converting.address;
            let value = adc.is_converting.put_in(self.avr.read(address), 1);
            self.control_adc(address, value);
        }
    }

    #[inline]
    fn serve(&mut self) {
        let was_asleep = self.avr.state() == State::Sleeping;
        match self.avr.serve() {
            Served::Nothing => {}
            Served::Interrupt => {
                self.avr.stall(if was_asleep { WAKE_CYCLES } else { 0 });
                if let Some(locator) = &mut self.locator {
                    locator.enter(None, self.avr.stack_pointer());
                }
            }
            Served::Reset => {
                self.log.watchdog_resets += 1;
                self.log.stop = Stop::Running;
                self.reset();
                let released = self.clock.cycle_at(self.now() + self.chip.reset_delay);
                self.avr.freeze(released - self.avr.cycle());
            }
        }
    }
}
