//! Skips through a loop that only waits: for a flag, a pin, a count or an interrupt.
//!
//! Now and then the chip takes a *look*: it runs a few instructions singly. If they bring it back
//! to the very same registers and RAM, and nothing else has happened meanwhile, then they will do
//! so again until an event comes or something that they read changes. Those turns are only counted.
//! No shape of loop is assumed, so one with calls in it is skipped as well as `sbis` and `rjmp`.

use lcdscope_mcu::Outside;

use super::state::{Chip, Phase};
use crate::cpu::state::REGISTER_COUNT;
use crate::peripherals::io::NEVER;

/// A loop with more instructions than this is run.
const LONGEST_LOOP: usize = 96;
// In cycles. Each look that finds nothing doubles the interval, so a busy program has few.
const SHORTEST_INTERVAL: u64 = 1 << 6;
const LONGEST_INTERVAL: u64 = 1 << 18;

#[derive(PartialEq, Eq)]
struct Registers {
    general: [u8; REGISTER_COUNT],
    stack_pointer: u16,
    status: u8,
    pages: [u8; 2],
}

impl Chip {
    #[inline(never)]
    pub(super) fn look_for_waiting(&mut self, outside: &mut dyn Outside) {
        self.watch.is_looking = true;
        let has_found = self.skip_waiting(outside).is_some();
        let watch = &mut self.watch;
        watch.is_looking = false;
        watch.interval = match has_found {
            true => SHORTEST_INTERVAL,
            false => (2 * watch.interval).clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL),
        };
        watch.next_look = self.cpu.cycle + watch.interval;
    }

    /// `None` unless that has saved more than the look has cost.
    fn skip_waiting(&mut self, outside: &mut dyn Outside) -> Option<()> {
        self.watch.is_steady = true;
        // The first turn finds the loop, and overwrites what others have left on the stack.
        self.go_round(outside)?;
        let ram = self.cpu.ram().to_vec();
        let began = self.cpu.cycle;
        self.watch.horizon = NEVER;
        self.go_round(outside)?;
        let period = self.cpu.cycle - began;
        let room = (self.deadline().min(self.watch.horizon)).checked_sub(self.cpu.cycle)?;
        // The last turn is run, so that whatever it reads has been read lately.
        let skipped = (room - room % period).saturating_sub(period);
        if skipped < SHORTEST_INTERVAL || self.cpu.ram() != ram {
            return None;
        }
        for mark in [&mut self.cpu.watchdog_fed_at, &mut self.cpu.enabled_at] {
            if (began + 1..=began + period).contains(mark) {
                *mark += skipped;
            }
        }
        self.cpu.cycle += skipped;
        Some(())
    }

    fn registers(&self) -> Registers {
        let cpu = &self.cpu;
        Registers {
            general: std::array::from_fn(|number| cpu.data[number]),
            stack_pointer: cpu.stack_pointer,
            status: cpu.status(),
            pages: [cpu.rampz, cpu.eind],
        }
    }

    /// Runs until the processor is as it is now. `None` if it does anything else first.
    fn go_round(&mut self, outside: &mut dyn Outside) -> Option<()> {
        let (pc, registers) = (self.cpu.pc, self.registers());
        for _ in 0..LONGEST_LOOP {
            self.turn(self.cpu.cycle + 1, outside);
            if !self.watch.is_steady || self.phase != Phase::Running || !self.can_go_on(outside) {
                break;
            }
            if self.cpu.pc == pc && self.registers() == registers {
                return Some(());
            }
        }
        None
    }
}
