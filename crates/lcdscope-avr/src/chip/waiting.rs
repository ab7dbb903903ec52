//! What the skipping of loops that only wait needs to know of an AVR.

use std::ops::RangeInclusive;

use lcdscope_mcu::{Outside, Waiting, Watch};

use super::state::{Chip, Phase};
use crate::cpu::state::REGISTER_COUNT;

#[derive(PartialEq, Eq)]
pub(crate) struct Registers {
    pc: u32,
    general: [u8; REGISTER_COUNT],
    stack_pointer: u16,
    status: u8,
    pages: [u8; 2],
}

impl Waiting for Chip {
    type Registers = Registers;

    fn registers(&self) -> Registers {
        let cpu = &self.cpu;
        Registers {
            pc: cpu.pc,
            general: std::array::from_fn(|number| cpu.data[number]),
            stack_pointer: cpu.stack_pointer,
            status: cpu.status(),
            pages: [cpu.rampz, cpu.eind],
        }
    }

    fn ram(&self) -> &[u8] {
        self.cpu.ram()
    }

    fn cycle(&self) -> u64 {
        self.cpu.cycle
    }

    fn next_deadline(&self) -> u64 {
        self.deadline()
    }

    fn watch(&mut self) -> &mut Watch {
        &mut self.watch
    }

    fn step(&mut self, outside: &mut dyn Outside) -> bool {
        self.turn(self.cpu.cycle + 1, outside);
        self.phase == Phase::Running && self.can_go_on(outside)
    }

    fn skip(&mut self, cycles: u64, last_turn: RangeInclusive<u64>) {
        for mark in [&mut self.cpu.watchdog_fed_at, &mut self.cpu.enabled_at] {
            if last_turn.contains(mark) {
                *mark += cycles;
            }
        }
        self.cpu.cycle += cycles;
    }
}
