//! A running chip: the processor and its peripherals, each in its turn.

use std::ops::RangeInclusive;
use std::sync::Arc;

use lcdscope_core::{Setting, Time, prose};
use lcdscope_mcu::{
    Boot, Call, Caveat, Crash, Mcu, Observations, Outside, State, Waiting, Watch, look_for_waiting,
};

use crate::blueprint::Blueprint;
use crate::cpu::state::{Cpu, CpuRegisters, Exit};
use crate::io::bus::Bus;
use crate::io::state::Io;
use crate::op::Op;
use crate::peripherals::interrupts::handler_name;

/// From the cycle in which an event raises a flag, to the handler's first.
const INTERRUPT_LATENCY: u64 = 3;
/// TO and PD after `sleep`, and after the watchdog's time has run out while awake or asleep.
const SLEPT: u8 = 0b10;
const TIMED_OUT: u8 = 0b01;
const WOKEN_BY_WATCHDOG: u8 = 0b00;

pub(crate) struct Chip {
    pub cpu: Cpu,
    pub io: Io,
    blueprint: Arc<Blueprint>,
    has_started: bool,
}

impl Chip {
    pub fn new(blueprint: Arc<Blueprint>, boot: Boot) -> Self {
        let part = blueprint.part;
        let resets = blueprint.config.is_set(part.series.resets_on_stack_fault);
        Self {
            cpu: Cpu::new(part, resets, boot.follows_calls),
            io: Io::new(Arc::clone(&blueprint), boot.clock, boot.is_forgiving),
            blueprint,
            has_started: false,
        }
    }

    pub fn has_crashed(&self) -> bool {
        self.cpu.exit == Some(Exit::Invalid)
    }

    fn can_go_on(&self, outside: &dyn Outside) -> bool {
        self.cpu.cycle < self.io.link.end_cycle() && !self.has_crashed() && !outside.wants_pause()
    }

    /// Does the next thing that the chip has to do. No instruction begins at `limit` or later.
    fn turn(&mut self, limit: u64, outside: &mut dyn Outside) {
        let deadline = self.next_deadline();
        let (cpu, io) = (&mut self.cpu, &mut self.io);
        // An instruction that has been fetched is run before a handler, also after sleep.
        let since_raised = cpu.cycle.wrapping_sub(io.raised_at);
        match io.requests.vector {
            _ if io.is_asleep && io.requests.wakes => {
                io.set_asleep(false, cpu.cycle, outside);
                io.raised_at = cpu.cycle;
            }
            _ if io.is_asleep => cpu.cycle = cpu.cycle.max(deadline),
            Some(vector) if since_raised != 0 => {
                io.watch.is_steady = false;
                io.all.interrupts.enter(vector, &mut io.all.registers);
                io.requests.vector = None;
                outside.interrupted(handler_name(vector));
                cpu.enter_interrupt(
                    vector,
                    if since_raised == 2 {
                        INTERRUPT_LATENCY - 2
                    } else {
                        2
                    },
                );
                io.catch_up(cpu.cycle, outside);
                io.replan(cpu.cycle, outside);
            }
            Some(_) => cpu.run(&self.blueprint, 0, &mut Bus { io, outside }),
            None => cpu.run(
                &self.blueprint,
                deadline.min(limit),
                &mut Bus { io, outside },
            ),
        }
        self.io.catch_up(self.cpu.cycle, outside);
        match self.cpu.exit.take_if(|exit| *exit != Exit::Invalid) {
            Some(Exit::Sleep) => {
                self.io.power_flags = SLEPT;
                self.io.set_asleep(true, self.cpu.cycle, outside);
            }
            Some(_) => self.reset(outside),
            None if self.cpu.cycle >= self.io.watchdog_due() => self.bite(outside),
            None => {}
        }
    }

    fn reset(&mut self, outside: &mut dyn Outside) {
        self.io.watch.is_steady = false;
        self.io.reset(self.cpu.cycle, outside);
        self.cpu.reset();
    }

    fn bite(&mut self, outside: &mut dyn Outside) {
        if self.io.is_asleep {
            self.io.power_flags = WOKEN_BY_WATCHDOG;
            return self.io.set_asleep(false, self.cpu.cycle, outside);
        }
        let now = self.now();
        self.io.diary.first_watchdog_reset.get_or_insert(now);
        self.io.diary.watchdog_resets += 1;
        self.io.power_flags = TIMED_OUT;
        self.reset(outside);
    }

    /// What the processor did that no sound program does.
    fn traps(&self) -> impl Iterator<Item = Caveat> {
        let (mishaps, levels) = (self.cpu.mishaps, self.cpu.core.stack_levels());
        let overflow = format!(
            "the stack overflows: it has {levels} levels, and an interrupt takes one too. Nest \
             fewer calls, and leave each with a return, not a jump"
        );
        let underflow = "the stack underflows: that return has no call. Jump round a routine, so \
                         that the program does not fall into it";
        let off_end = "the program runs off its end, into erased flash, and then starts again. End \
                       it in a loop, and set PCLATH before a jump to another page";
        let all = [
            (
                mishaps.full_stack.filter(|_| mishaps.has_overflowed),
                overflow,
            ),
            (mishaps.underflow, underflow.to_owned()),
            (mishaps.ran_off_end, off_end.to_owned()),
        ];
        all.into_iter().filter_map(|(mishap, what)| {
            let (word, cycle) = mishap?;
            let text = format!("at the address 0x{:04X} {what}", self.cpu.address(word));
            Some(Caveat::trap(self.io.link.clock.time_of(cycle), text))
        })
    }
}

impl Mcu for Chip {
    fn run_until(&mut self, end: Time, outside: &mut dyn Outside) {
        self.io.link.begin(end, outside);
        if !std::mem::replace(&mut self.has_started, true) {
            self.reset(outside);
        }
        self.io.replan(self.cpu.cycle, outside);
        while self.can_go_on(outside) {
            if self.cpu.cycle >= self.io.watch.next_look && !self.io.is_asleep {
                look_for_waiting(self, outside);
            } else {
                self.turn(self.io.watch.next_look, outside);
            }
        }
    }

    fn now(&self) -> Time {
        self.io.link.clock.time_of(self.cpu.cycle)
    }

    fn state(&self) -> State {
        if self.has_crashed() {
            return State::Crashed(Crash {
                cause: format!(
                    "it met an invalid instruction for the {}",
                    self.blueprint.part.name
                ),
                address: self.cpu.address(self.cpu.acted_at),
                way_out: prose![
                    "look for a jump into a table, and name the part with ",
                    Setting::Mcu
                ],
            });
        }
        let pc = self.cpu.registers.pc;
        let stays = match self.blueprint.ops.get(pc as usize) {
            Some(&Op::Jump(target)) => target == pc,
            Some(&Op::JumpInPage(word)) => u32::from(word) == pc % 0x800,
            _ => false,
        };
        if stays || self.io.is_asleep {
            State::Idle
        } else {
            State::Running
        }
    }

    fn call_stack(&self) -> Vec<Call> {
        let (own, calls) = (self.cpu.address(self.cpu.acted_at), self.cpu.calls.as_ref());
        calls.map_or(vec![Call::At(own)], |calls| calls.stack_from(own))
    }

    fn observations(&self) -> Observations {
        let mut observations = self.io.observations();
        observations.caveats.extend(self.traps());
        observations
    }
}

impl Waiting for Chip {
    type Registers = CpuRegisters;

    fn registers(&self) -> CpuRegisters {
        self.cpu.registers
    }

    fn ram(&self) -> &[u8] {
        &self.cpu.data
    }

    fn cycle(&self) -> u64 {
        self.cpu.cycle
    }

    fn next_deadline(&self) -> u64 {
        let io = &self.io;
        io.due.min(io.watchdog_due()).min(io.link.end_cycle())
    }

    fn watch(&mut self) -> &mut Watch {
        &mut self.io.watch
    }

    fn step(&mut self, outside: &mut dyn Outside) -> bool {
        self.turn(self.cpu.cycle + 1, outside);
        !self.io.is_asleep && self.can_go_on(outside)
    }

    fn skip(&mut self, cycles: u64, last_turn: RangeInclusive<u64>) {
        if last_turn.contains(&self.io.fed_at) {
            self.io.fed_at += cycles;
        }
        self.cpu.cycle += cycles;
    }
}
