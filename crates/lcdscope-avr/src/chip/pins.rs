//! The pins: who has each, telling the board of them, and reading them.

use lcdscope_core::Time;
use lcdscope_mcu::{Claim, Outside, PinSet};

use super::state::Chip;
use crate::peripherals::io::NEVER;

const UARTS: [&str; 4] = [
    "UART0, which is switched on",
    "UART1, which is switched on",
    "UART2, which is switched on",
    "UART3, which is switched on",
];
const TIMERS: [&str; 6] = [
    "a compare output of timer 0",
    "a compare output of timer 1",
    "a compare output of timer 2",
    "a compare output of timer 3",
    "a compare output of timer 4",
    "a compare output of timer 5",
];

impl Chip {
    /// Lets the board hear the pins, and the peripherals what it makes of them. `cycle` is the
    /// first that is no earlier than `at`.
    #[inline]
    pub(super) fn settle(&mut self, at: Time, cycle: u64, outside: &mut dyn Outside) {
        let levels = outside.hear(at, &self.link.pads);
        let before = std::mem::replace(&mut self.link.levels, levels);
        self.follow_outside(outside);
        let moved = levels.high ^ before.high;
        if (moved | (levels.floating ^ before.floating)).intersects(self.sensed) {
            self.sense(moved, cycle, outside);
        }
    }

    fn sense(&mut self, moved: PinSet, cycle: u64, outside: &mut dyn Outside) {
        let has_io_clock = self.has_io_clock();
        let all = &mut self.peripherals;
        (all.external).hear(&mut all.io, moved, self.link.levels, has_io_clock);
        for timer in &mut all.timers {
            timer.hear(
                &mut all.io,
                moved,
                self.link.levels.high,
                cycle,
                &self.link.clock,
            );
        }
        self.follow_slave_select(cycle, outside);
        self.replan(cycle, outside);
    }

    pub(super) fn follow_slave_select(&mut self, cycle: u64, outside: &mut dyn Outside) {
        let all = &mut self.peripherals;
        if let Some(spi) = &mut all.spi
            && spi.hear(&mut all.io, self.link.pads.ports.strong, self.link.levels)
        {
            self.diary.low_select = spi.select.pins().next();
            self.review(cycle, outside);
        }
    }

    /// After a write to a register of the port with this index.
    #[inline]
    pub(super) fn move_port(&mut self, index: u8, outside: &mut dyn Outside) {
        let port = &self.peripherals.ports[usize::from(index)];
        let before = self.link.pads.ports;
        let ports = port.drive(&self.peripherals.io, before);
        self.link.pads.ports = ports;
        let turned = ports.strong ^ before.strong;
        // A timer or the SPI has a pin only while the port makes it an output.
        if !turned.is_empty() && turned.intersects(self.peripherals.optional_pins()) {
            self.review_claims(self.cpu.cycle);
        }
        let now = self.time();
        self.settle(now, self.cpu.cycle, outside);
        outside.commanded(now, turned | (ports.high ^ before.high));
    }

    /// After a change of any setting.
    pub(super) fn review_pins(&mut self, cycle: u64, outside: &mut dyn Outside) {
        let before = (self.link.pads.actual(), self.link.pads.taken);
        let all = &self.peripherals;
        for port in &all.ports {
            self.link.pads.ports = port.drive(&all.io, self.link.pads.ports);
        }
        self.review_claims(cycle);
        if before != (self.link.pads.actual(), self.link.pads.taken) {
            self.settle(self.link.clock.time_of(cycle), cycle, outside);
        }
        // A level may have become an interrupt without moving.
        let all = &mut self.peripherals;
        (all.external).hear(&mut all.io, PinSet::NONE, self.link.levels, true);
    }

    fn review_claims(&mut self, cycle: u64) {
        let (all, pads) = (&self.peripherals, &mut self.link.pads);
        let (io, outputs) = (&all.io, pads.ports.strong);
        pads.claims.clear();
        (pads.taken, pads.serial) = (PinSet::NONE, PinSet::NONE);
        let mut claim = |owner, pins: PinSet, is_sure, is_serial_bus| {
            if pins.is_empty() {
                return;
            }
            pads.taken |= if is_sure { pins } else { PinSet::NONE };
            pads.serial |= if is_serial_bus { pins } else { PinSet::NONE };
            pads.claims.push(Claim {
                owner,
                pins,
                is_sure,
                is_serial_bus,
            });
        };
        for uart in &all.uarts {
            claim(UARTS[uart.index], uart.pins(io), true, false);
        }
        if let Some(twi) = &all.twi {
            claim(
                "the TWI, which is switched on",
                twi.taken_pins(io),
                true,
                true,
            );
        }
        if let Some(spi) = &all.spi {
            let pins = spi.taken_pins(io, outputs);
            claim("the SPI, which is switched on", pins, true, true);
        }
        for (number, pins) in all.timer_pins() {
            claim(TIMERS[number], pins & outputs, true, false);
        }
        if let Some(bus) = &all.memory_bus {
            claim("the external memory bus", bus.pins(io), true, false);
        }
        let (system, fitting) = (&all.system, self.fitting);
        if all.timers.iter().any(|timer| timer.counts_crystal()) {
            claim("the watch crystal", system.watch_crystal_pins, true, false);
        }
        let by_fuses = [
            (
                "JTAG, unless its fuse has been changed",
                system.jtag_pins(),
                fitting.has_jtag,
            ),
            ("the crystal", system.crystal_pins, fitting.has_crystal),
            (
                "RESET, unless its fuse has been changed",
                system.reset_pin,
                fitting.has_reset_pin,
            ),
        ];
        for (owner, pins, _) in by_fuses.into_iter().filter(|&(.., applies)| applies) {
            claim(owner, pins, false, false);
        }
        pads.peripherals = all.drive(cycle);
    }

    /// PINx of the port with this index, as read in `cycle` by a program that is after `wanted`.
    pub(super) fn read_port(
        &mut self,
        index: u8,
        wanted: u8,
        cycle: u64,
        outside: &mut dyn Outside,
    ) -> u8 {
        let facts = self.peripherals.ports[usize::from(index)];
        let port = facts.port;
        let inputs = port.pins(wanted & facts.mask) - self.link.pads.ports.strong;
        // The synchroniser's latch closes in the middle of the cycle before the read.
        let sampled = outside.sample(self.link.clock.half_before(cycle), inputs);
        self.watch.is_steady &= !sampled.is_recorded;
        let mut high = sampled.high;
        // The board is not told of each edge of a timer or a UART, so those come from their source.
        let unheard =
            (self.link.pads.taken - self.link.pads.serial) & self.link.pads.peripherals.strong;
        if unheard.intersects(port.pins(wanted)) {
            self.sync_timers(cycle);
            high = high.overlaid(unheard, self.peripherals.drive(cycle).high);
            let timers = self.peripherals.timers.iter();
            let edges = timers.map(|timer| timer.next_edge(&self.link.clock));
            let bits = self.peripherals.uarts.iter().map(|it| it.next_edge(cycle));
            let next = edges.chain(bits).min().unwrap_or(NEVER);
            self.watch.horizon = self.watch.horizon.min(next);
        }
        port.byte(high) & facts.mask
    }
}
