//! The loop of a run: events, interrupts and instructions, each in its turn.

use lcdscope_core::Time;
use lcdscope_mcu::{Call, Mcu, Observations, Outside, State, look_for_waiting};

use super::state::{Chip, Phase};
use crate::cpu::exit::Exit;
use crate::cpu::op::Op;
use crate::peripherals::io::Interrupt;

impl Mcu for Chip {
    fn run_until(&mut self, end: Time, outside: &mut dyn Outside) {
        self.link.begin(end, outside);
        self.replan(self.cpu.cycle, outside);
        while self.can_go_on(outside) {
            if self.cpu.cycle >= self.watch.next_look && self.phase == Phase::Running {
                look_for_waiting(self, outside);
            } else {
                self.turn(self.watch.next_look, outside);
            }
        }
        self.diary.has_stacked_outside |= self.cpu.stack_pointer > self.blueprint.part.ram_end
            && self.cpu.stack_bytes > self.cpu.ram_bytes;
    }

    fn now(&self) -> Time {
        self.time()
    }

    fn state(&self) -> State {
        match self.phase {
            Phase::Crashed(fault) => State::Crashed(self.crash(fault)),
            Phase::Asleep { .. } => State::Idle,
            _ if self.has_halted => State::Idle,
            _ => State::Running,
        }
    }

    fn call_stack(&self) -> Vec<Call> {
        self.calls.stack_from(2 * self.cpu.exited_at)
    }

    fn observations(&self) -> Observations {
        self.observe()
    }
}

impl Chip {
    #[inline]
    pub(super) fn can_go_on(&self, outside: &dyn Outside) -> bool {
        let has_crashed = matches!(self.phase, Phase::Crashed(_));
        self.cpu.cycle < self.link.end_cycle() && !has_crashed && !outside.wants_pause()
    }

    /// The first cycle at which something other than an instruction must happen.
    #[inline]
    pub(super) fn deadline(&self) -> u64 {
        self.due.min(self.link.end_cycle())
    }

    /// Does the next thing that the chip has to do. No instruction begins at `limit` or later.
    #[inline]
    pub(super) fn turn(&mut self, limit: u64, outside: &mut dyn Outside) {
        match self.phase {
            Phase::Running => self.work(limit, outside),
            Phase::Resetting { by_watchdog } => self.reset(by_watchdog, outside),
            Phase::HeldInReset(until) => self.wait_in_reset(until, outside),
            Phase::Asleep { mode, since } => self.sleep_on(mode, since, outside),
            Phase::Crashed(_) => {}
        }
        self.catch_up(self.cpu.cycle, outside);
    }

    #[inline]
    pub(super) fn waiting_interrupt(&self) -> Option<Interrupt> {
        let mut armed = self.armed.iter();
        armed
            .find(|it| self.peripherals.io.is_set(it.flag))
            .copied()
    }

    #[inline]
    fn work(&mut self, limit: u64, outside: &mut dyn Outside) {
        let waiting = self.waiting_interrupt();
        let mut deadline = self.deadline();
        self.cpu.is_interrupt_waiting = waiting.is_some();
        if let Some(interrupt) = waiting.filter(|_| self.cpu.takes_interrupts()) {
            if self.cpu.enabled_at != self.cpu.cycle {
                return self.take_interrupt(interrupt, outside);
            }
            deadline = self.cpu.cycle + 1;
        }
        let exit = self.cpu.run(&self.blueprint.code, deadline.min(limit));
        let spare_cycles = deadline.saturating_sub(self.cpu.cycle);
        match exit {
            Exit::Deadline | Exit::Enabled => {}
            Exit::Read { d, address } => self.load(d, address, outside),
            Exit::Write { address, value } => self.store(address, value, outside),
            Exit::WriteBit {
                address,
                mask,
                is_set,
            } => self.write_bit(address, mask, is_set, outside),
            Exit::TestBit {
                address,
                mask,
                if_set,
                words,
            } => {
                if self.test_bit(address, mask, outside) == if_set {
                    self.cpu.pc += u32::from(words);
                    self.cpu.cycle += u64::from(words);
                }
            }
            Exit::Countdown(index) => {
                let countdown = &self.blueprint.code.countdowns[usize::from(index)];
                self.cpu.cycle += countdown.skip(&mut self.cpu.data, spare_cycles);
            }
            Exit::Halted(cycles) => {
                self.has_halted = true;
                self.cpu.cycle += spare_cycles.next_multiple_of(cycles.into());
            }
            Exit::Called => self.note_call(),
            Exit::Returned => self.calls.leave(self.stack_depth()),
            Exit::Resumed => {
                self.calls.leave(self.stack_depth());
                outside.resumed();
            }
            Exit::Sleep => self.fall_asleep(outside),
            Exit::Spm => self.diary.has_used_spm = true,
            Exit::Erased(words) => {
                self.diary
                    .erased_address
                    .get_or_insert(2 * self.cpu.exited_at);
                let skipped = words * (self.cpu.registers()[31] >> 7);
                self.cpu.pc += u32::from(skipped);
                self.cpu.cycle += u64::from(skipped);
            }
            Exit::Fault(fault) => self.phase = Phase::Crashed(fault),
        }
    }

    /// The stack grows downwards.
    fn stack_depth(&self) -> u16 {
        !self.cpu.stack_pointer
    }

    fn note_call(&mut self) {
        let at = self.cpu.exited_at;
        // `rcall .+0` only makes room on the stack.
        let makes_room = Op::Call {
            words: 1,
            target: at + 1,
        };
        if self.blueprint.code.ops[at as usize] != makes_room {
            self.calls.enter(Call::At(2 * at), self.stack_depth());
        }
    }

    fn take_interrupt(&mut self, interrupt: Interrupt, outside: &mut dyn Outside) {
        self.watch.is_steady = false;
        if interrupt.is_latched {
            self.clear_flags(interrupt.flag, outside);
        }
        let peripherals = &mut self.peripherals;
        if let Some(watchdog) = &peripherals.watchdog {
            watchdog.note_interrupt(&mut peripherals.io, interrupt.flag);
        }
        let is_moved = peripherals.io.is_set(peripherals.system.moves_vectors);
        let table = is_moved.then(|| self.blueprint.fuses.boot_start());
        if table == Some(None) {
            let address = peripherals.system.moves_vectors.address;
            peripherals.io.unmodelled.insert(address);
        }
        let offset = u32::from(interrupt.vector) * self.blueprint.part.vector_words();
        let vector = table.flatten().unwrap_or(0) + offset;
        if self.diary.unhandled.is_none() && self.blueprint.code.restarts_from(vector) {
            self.diary.unhandled = Some((interrupt.vector.into(), self.time()));
        }
        outside.interrupted(self.blueprint.part.vectors[usize::from(interrupt.vector)]);
        match self.cpu.enter_interrupt(vector) {
            Err(fault) => self.phase = Phase::Crashed(fault),
            Ok(()) if self.boot.follows_calls => {
                self.calls.enter(Call::Interrupt, self.stack_depth());
            }
            Ok(()) => {}
        }
    }
}
