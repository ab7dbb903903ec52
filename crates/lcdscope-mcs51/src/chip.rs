//! A running chip: the processor and its peripherals, each in its turn.

use std::ops::RangeInclusive;
use std::sync::Arc;

use lcdscope_core::{Time, prose};
use lcdscope_mcu::{
    Boot, Call, Caveat, CaveatKind, Clock, Crash, Mcu, Observations, Outside, PinSet, Scope,
    Sighting, State, Waiting, Watch, look_for_waiting,
};

use crate::cpu::opcodes::{self, Code};
use crate::cpu::state::{Cpu, CpuRegisters};
use crate::io::bus::Bus;
use crate::io::state::{IDLE, Io, POWERED_DOWN};
use crate::part::Chosen;
use crate::registers::PCON;

/// In the order of their vectors.
const HANDLERS: [&str; 6] = ["INT0", "timer 0", "INT1", "timer 1", "serial", "timer 2"];

pub(crate) struct Chip {
    cpu: Cpu,
    io: Io,
    code: Arc<Code>,
    has_started: bool,
}

impl Chip {
    pub fn new(chosen: Chosen, code: Arc<Code>, boot: Boot) -> Self {
        let last_ram_address = if chosen.model.is_8052 { 0xFF } else { 0x7F };
        let clock = Clock::new(boot.clock, chosen.clocks_per_cycle);
        Self {
            cpu: Cpu::new(last_ram_address, boot.follows_calls),
            io: Io::new(chosen.model, clock),
            code,
            has_started: false,
        }
    }

    fn can_go_on(&self, outside: &dyn Outside) -> bool {
        let has_crashed = self.cpu.mishaps.undefined.is_some();
        self.cpu.cycle < self.io.link.end_cycle() && !has_crashed && !outside.wants_pause()
    }

    fn is_asleep(&self) -> bool {
        self.io.registers.has(PCON, IDLE | POWERED_DOWN)
    }

    /// Does the next thing that the chip has to do. No instruction begins at `limit` or later.
    fn turn(&mut self, limit: u64, outside: &mut dyn Outside) {
        let (mut deadline, is_asleep) = (self.next_deadline(), self.is_asleep());
        let (cpu, io) = (&mut self.cpu, &mut self.io);
        let is_off = io.registers.has(PCON, POWERED_DOWN);
        if io.interrupts.waiting(&io.registers) != 0 && !is_off {
            deadline = cpu.cycle + 1;
            if let Some(vector) = io.interrupts.take(&mut io.registers, cpu.cycle) {
                io.watch.is_steady = false;
                io.registers.set(PCON, IDLE, false);
                io.replan(cpu.cycle, outside);
                outside.interrupted(HANDLERS[usize::from(vector / 8)]);
                cpu.enter_interrupt(vector);
                return io.catch_up(cpu.cycle, outside);
            }
        }
        if is_asleep {
            cpu.cycle = cpu.cycle.max(deadline);
        } else {
            cpu.run(&self.code, deadline.min(limit), &mut Bus { io, outside });
        }
        io.catch_up(cpu.cycle, outside);
        if cpu.cycle >= io.watchdog_due {
            self.bite(outside);
        }
    }

    fn bite(&mut self, outside: &mut dyn Outside) {
        let now = self.now();
        self.io.diary.first_watchdog_reset.get_or_insert(now);
        self.io.diary.watchdog_resets += 1;
        self.io.watch.is_steady = false;
        self.io.reset(self.cpu.cycle, outside);
        self.cpu.reset();
    }

    /// Past its own flash, a chip looks for its program on the pins of P0 and P2.
    fn fetch_from_outside(&self) -> Option<Caveat> {
        let (_, cycle) = self.cpu.mishaps.ran_off_end?;
        let mut moved = Sighting::default();
        let pins = PinSet::of_port(0, u8::MAX) | PinSet::of_port(2, u8::MAX);
        moved.note(self.io.link.clock.time_of(cycle), pins & self.io.model.pins);
        let text = "a fetch from past the end of the flash, which moves {pins}";
        moved.caveat(CaveatKind::Unmodelled, Scope::Lines, text)
    }

    /// What the processor did that no sound program does.
    fn traps(&self) -> impl Iterator<Item = Caveat> {
        let (mishaps, top) = (self.cpu.mishaps, self.cpu.last_ram_address);
        let overflow = format!(
            "the stack overflows past 0x{top:02X}, the end of the RAM. Set SP lower, or look for \
             calls that never return"
        );
        let past_ram = format!(
            "the firmware reads past 0x{top:02X}, the end of this part's RAM. Build it for the \
             part, or use an 8052"
        );
        let off_end = "the program runs off its end, into erased flash, and sooner or later starts \
                       again. End it in a loop, such as `sjmp $`";
        let all = [
            (mishaps.stack_overflow, overflow),
            (mishaps.read_past_ram, past_ram),
            (mishaps.ran_off_end, off_end.to_owned()),
        ];
        all.into_iter().filter_map(|(mishap, what)| {
            let (address, cycle) = mishap?;
            let text = format!("at the address 0x{address:04X} {what}");
            Some(Caveat::trap(self.io.link.clock.time_of(cycle), text))
        })
    }
}

impl Mcu for Chip {
    fn run_until(&mut self, end: Time, outside: &mut dyn Outside) {
        self.io.link.begin(end, outside);
        if !std::mem::replace(&mut self.has_started, true) {
            self.io.reset(0, outside);
        }
        self.io.replan(self.cpu.cycle, outside);
        while self.can_go_on(outside) {
            if self.cpu.cycle >= self.io.watch.next_look && !self.is_asleep() {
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
        if let Some(address) = self.cpu.mishaps.undefined {
            return State::Crashed(Crash {
                cause: "it met the opcode 0xA5, which is no instruction of an 8051".to_owned(),
                address: address.into(),
                way_out: prose!["look for a jump into a table, and for an overwritten stack"],
            });
        }
        let pc = self.cpu.registers.pc;
        let flow = opcodes::flow(pc, self.code.at(pc));
        match self.is_asleep() || (flow.next, flow.target) == (None, Some(pc)) {
            true => State::Idle,
            false => State::Running,
        }
    }

    fn call_stack(&self) -> Vec<Call> {
        let (own, calls) = (self.cpu.acted_at.into(), self.cpu.calls.as_ref());
        calls.map_or(vec![Call::At(own)], |calls| calls.stack_from(own))
    }

    fn observations(&self) -> Observations {
        let mut observations = self.io.observations();
        observations.caveats.extend(self.traps());
        observations.caveats.extend(self.fetch_from_outside());
        observations
    }
}

impl Waiting for Chip {
    type Registers = CpuRegisters;

    fn registers(&self) -> CpuRegisters {
        self.cpu.registers
    }

    fn ram(&self) -> &[u8] {
        &self.cpu.ram
    }

    fn cycle(&self) -> u64 {
        self.cpu.cycle
    }

    fn next_deadline(&self) -> u64 {
        let io = &self.io;
        io.due.min(io.watchdog_due).min(io.link.end_cycle())
    }

    fn watch(&mut self) -> &mut Watch {
        &mut self.io.watch
    }

    fn step(&mut self, outside: &mut dyn Outside) -> bool {
        self.turn(self.cpu.cycle + 1, outside);
        !self.is_asleep() && self.can_go_on(outside)
    }

    fn skip(&mut self, cycles: u64, _: RangeInclusive<u64>) {
        self.cpu.cycle += cycles;
    }
}
