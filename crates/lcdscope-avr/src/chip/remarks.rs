//! Words on what the chip did.

use lcdscope_core::text::counted;
use lcdscope_core::{Prose, Rate, Setting, prose};
use lcdscope_mcu::{Crash, Observations, SerialClock};

use super::state::{Chip, Phase};
use crate::cpu::exit::Fault;
use crate::part::port::{Port, pin_name};
use crate::part::series::SleepMode;
use crate::peripherals::io::NEVER;

/// Each makes a part behave as an older one.
const COMPATIBILITY_FUSES: [&str; 3] = ["M103C", "M161C", "S8515C"];

impl Chip {
    pub(super) fn observe(&self) -> Observations {
        let all = &self.peripherals;
        let awaited = all.uarts.iter().filter(|uart| uart.is_awaited(&all.io));
        let refused = all.twi.as_ref().map_or(0, |twi| twi.refused);
        let twi = (all.twi.as_ref()).map(|it| ("TWI", it.master.pins.scl, it.master.period));
        let spi = (all.spi.as_ref()).map(|it| ("SPI", it.master.pins.sck, it.master.period));
        let serial_clock = |(controller, pin, cycles)| {
            Some(SerialClock {
                pin,
                rate: Rate::try_from(self.link.clock.rate().hz().checked_div(cycles)?).ok()?,
                controller,
            })
        };
        let notes = self.notes().into_iter().chain(self.serial_notes());
        Observations {
            notes: notes.map(Prose::from).collect(),
            caveats: Vec::new(),
            has_used_peripherals: self.diary.has_used_peripherals,
            unmodelled: self.unmodelled().collect(),
            awaited_uarts: awaited.map(|uart| uart.index).collect(),
            refused_addresses: (0..128).filter(|at| refused >> at & 1 == 1).collect(),
            serial_clocks: twi
                .into_iter()
                .chain(spi)
                .filter_map(serial_clock)
                .collect(),
        }
    }

    fn unmodelled(&self) -> impl Iterator<Item = String> {
        let blueprint = &self.blueprint;
        let name_of = |address: &u16| blueprint.register_names.range(..=address).next_back();
        let registers = self.peripherals.io.unmodelled.iter().filter_map(name_of);
        let is_programmed = |name: &&str| blueprint.fuses.is_programmed(name) == Some(true);
        let fuses = COMPATIBILITY_FUSES.into_iter().filter(is_programmed);
        let others = [
            (self.diary.has_used_spm, "SPMCSR, to write the flash"),
            (
                self.diary.has_stacked_outside,
                "SPH, for a stack in external memory",
            ),
        ];
        let others = others
            .into_iter()
            .filter_map(|(is_used, it)| is_used.then_some(it));
        let names = registers
            .map(|(_, name)| *name)
            .chain(others)
            .map(str::to_owned);
        names.chain(fuses.map(|name| format!("the fuse {name}")))
    }

    fn notes(&self) -> Vec<String> {
        let (diary, mcu) = (&self.diary, &self.blueprint.name);
        let mut notes = Vec::new();
        if let Some(since) = diary.prescaled_at {
            notes.push(format!(
                "The firmware sets the prescaler, CLKPR, at {since}: the clock goes from {} to {}.",
                self.boot.clock,
                self.link.clock.rate()
            ));
        }
        if let Some(pin) = diary.untoggled {
            let (port, pin) = (Port::of(pin).letter(), pin_name(pin));
            notes.push(format!(
                "The firmware writes to PIN{port}, which is read-only on the {mcu}, so {pin} does \
                 not toggle. Write to PORT{port}."
            ));
        }
        if let Some(at) = diary.sleepless_at {
            notes.push(format!(
                "SLEEP at {at} does nothing, since SE is clear. Call sleep_enable() first."
            ));
        }
        if let Phase::Asleep { mode, since } = self.phase
            && mode != SleepMode::Idle
            && self.peripherals.due(false) == NEVER
        {
            notes.push(format!(
                "The CPU has been asleep in {} since {}. That stops the timers, so only a pin or \
                 the watchdog can wake it.",
                mode.name(),
                self.link.clock.time_of(since)
            ));
        }
        if let Some((vector, at)) = diary.unhandled {
            let name = self.blueprint.part.vectors[vector];
            notes.push(format!(
                "The interrupt {name}, vector {vector}, has no handler, so at {at} it restarts the \
                 program. Write one, or leave the interrupt off."
            ));
        }
        if let Some(address) = diary.erased_address {
            notes.push(format!(
                "The firmware runs through erased flash at 0x{address:04X}. Its file may have lost \
                 a line."
            ));
        }
        let deepest = self.cpu.deepest_stack.saturating_add(1);
        if let Some(end) = self.blueprint.variables_end.filter(|&end| deepest < end) {
            notes.push(format!(
                "The stack reaches down to 0x{deepest:04X}, among the variables, which end at \
                 0x{end:04X}. Unless tasks have their stacks there, it overwrites them."
            ));
        }
        if diary.watchdog_resets > 0 {
            let times = counted(diary.watchdog_resets, "time");
            notes.push(format!("The watchdog reset the chip {times}."));
        }
        if let Some(address) = diary.stray_address {
            notes.push(format!(
                "The firmware uses the address 0x{address:04X}, which is past the RAM of the \
                 {mcu}. Here that reads 0, and takes no writes."
            ));
        }
        notes
    }

    fn serial_notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some(pin) = self.diary.low_select.map(pin_name) {
            notes.push(format!(
                "SS, {pin}, is an input and is held low, which makes the SPI a slave. Make it an \
                 output."
            ));
        } else if let Some(pin) = self.diary.floating_select.map(pin_name) {
            notes.push(format!(
                "SS, {pin}, floats while the SPI sends. On a board it can fall, which makes the \
                 SPI a slave. Make it an output."
            ));
        }
        for uart in &self.peripherals.uarts {
            let index = uart.index;
            if uart.has_kept_sender_waiting {
                notes.push(format!(
                    "The text for UART{index} was held back until its receiver was on. A real \
                     sender would not wait."
                ));
            }
            if uart.lost_bytes > 0 {
                notes.push(format!(
                    "UART{index} overran and lost {}: the firmware reads it too slowly.",
                    counted(uart.lost_bytes, "byte")
                ));
            }
        }
        notes
    }

    pub(super) fn crash(&self, fault: Fault) -> Crash {
        let (part, mcu) = (self.blueprint.part, &self.blueprint.name);
        let stack = self.cpu.stack_pointer;
        let check_part = format!("check that it was built for the {mcu}");
        let (cause, way_out) = match fault {
            Fault::LeftProgram => (
                "it ran off the end of its program".to_owned(),
                prose![
                    "end it in a loop, look for an overwritten stack, and ",
                    check_part
                ],
            ),
            Fault::InvalidInstruction => (
                format!("it met an invalid instruction for the {mcu}"),
                prose!["look for an overwritten stack, and ", check_part],
            ),
            _ if stack == 0 && part.series.is_first_generation => (
                format!(
                    "it uses the stack, and never set the stack pointer, which a reset leaves 0 on \
                     the {mcu}"
                ),
                prose!["load SPH and SPL with RAMEND before the first call"],
            ),
            _ if stack > part.ram_end => (
                format!("its stack, at 0x{stack:04X}, lies beyond the RAM of the {mcu}"),
                prose!["name the MCU that it was built for with ", Setting::Mcu],
            ),
            Fault::BadPop if stack == part.ram_end => (
                "it took more off its stack than it had put on".to_owned(),
                prose!["look for a `ret` with no call, or a `pop` with no `push`"],
            ),
            Fault::BadPush | Fault::BadPop => (
                format!("its stack overflowed, down to 0x{stack:04X}, where the RAM has not begun"),
                prose!["look for endless recursion, and for a call that never returns"],
            ),
        };
        Crash {
            cause,
            address: 2 * self.cpu.exited_at,
            way_out,
        }
    }
}
