//! What the peripherals hold, and what happens to them between instructions.

use std::collections::BTreeSet;

use lcdscope_core::Time;
use lcdscope_mcu::{BoardLink, Clock, Drive, NEVER, Outside, PinSet, Sighting, Watch};

use super::interrupts::Interrupts;
use super::timers::{self, INT_PINS, SENSED_PINS};
use super::uart::Uart;
use crate::part::Model;
use crate::registers::{IE0, IE1, IT0, IT1, P0, P1, P2, P3, PCON, Registers, TCON};

// PCON.
pub(crate) const POWERED_DOWN: u8 = 0x02;
pub(crate) const IDLE: u8 = 0x01;

/// What the chip did that its programmer may not expect.
#[derive(Debug, Default)]
pub(crate) struct Diary {
    /// The addresses of registers that it used, and that are not modelled.
    pub unmodelled: BTreeSet<u8>,
    /// Pins that it held low while it read the module through their port.
    pub held_low: Sighting,
    /// Pins of P0 that it let go of.
    pub floating: Sighting,
    /// Pins that `movx` would have moved.
    pub external_bus: Sighting,
    /// Pins that the serial port would have moved.
    pub serial: Sighting,
    pub first_watchdog_reset: Option<Time>,
    pub watchdog_resets: u64,
}

pub(crate) struct Io {
    pub model: Model,
    pub registers: Registers,
    pub link: BoardLink,
    pub interrupts: Interrupts,
    pub(super) uart: Uart,
    /// What `movx` reaches, unless a device on the board answers.
    pub(super) external_ram: Vec<u8>,
    /// The timers have counted the cycles before this one.
    counted_to: u64,
    /// When the watchdog resets the chip.
    pub watchdog_due: u64,
    /// The cycle of the next event.
    pub due: u64,
    /// The pins that have ever been pulled low. The others have yet to be used as outputs.
    used: PinSet,
    pub watch: Watch,
    pub diary: Diary,
}

impl Io {
    pub fn new(model: Model, clock: Clock) -> Self {
        Self {
            model,
            registers: Registers::default(),
            link: BoardLink::new(clock),
            interrupts: Interrupts::default(),
            uart: Uart::default(),
            external_ram: vec![0; 1 << 16],
            counted_to: 0,
            watchdog_due: NEVER,
            due: 0,
            used: PinSet::NONE,
            watch: Watch::default(),
            diary: Diary::default(),
        }
    }

    pub fn reset(&mut self, cycle: u64, outside: &mut dyn Outside) {
        self.registers = Registers::default();
        self.interrupts = Interrupts::default();
        self.uart = Uart::default();
        self.watchdog_due = NEVER;
        self.move_pins(cycle, outside);
        self.replan(cycle, outside);
    }

    /// Takes every event up to `cycle`.
    #[inline]
    pub fn catch_up(&mut self, cycle: u64, outside: &mut dyn Outside) {
        while self.due <= cycle {
            self.take_event(self.due, outside);
        }
    }

    #[inline(never)]
    fn take_event(&mut self, cycle: u64, outside: &mut dyn Outside) {
        self.watch.is_steady = false;
        if let Some(at) = self.link.event_by(cycle) {
            self.settle(at, cycle, outside);
        }
        self.replan(cycle, outside);
    }

    /// Brings the timers up to the start of `cycle`.
    pub(super) fn count_to(&mut self, cycle: u64) {
        self.count_with(cycle, self.link.levels.high);
    }

    fn count_with(&mut self, cycle: u64, high: PinSet) {
        let cycles = cycle.saturating_sub(self.counted_to);
        self.counted_to += cycles;
        if cycles > 0 && !self.registers.has(PCON, POWERED_DOWN) {
            timers::advance(&mut self.registers, cycles, high);
        }
    }

    /// After anything that may have changed a flag or a setting.
    pub fn replan(&mut self, cycle: u64, outside: &mut dyn Outside) {
        self.count_to(cycle);
        let (registers, high) = (&mut self.registers, self.link.levels.high);
        self.uart.update(registers, cycle, outside);
        // An interrupt that is set to a level has a flag that only follows its pin.
        for (pin, (flag, on_edge)) in INT_PINS.into_iter().zip([(IE0, IT0), (IE1, IT1)]) {
            if !registers.has(TCON, on_edge) {
                registers.set(TCON, flag, !high.has(pin));
            }
        }
        self.interrupts.sample(registers, cycle);
        let timer = match registers.has(PCON, POWERED_DOWN) {
            true => NEVER,
            false => (self.counted_to).saturating_add(timers::cycles_to_flag(registers, high)),
        };
        self.due = timer.min(self.uart.due()).min(self.link.event_cycle());
    }

    /// Lets the board hear the pins. `cycle` is the first that is no earlier than `at`.
    pub(super) fn settle(&mut self, at: Time, cycle: u64, outside: &mut dyn Outside) {
        let before = self.link.levels.high;
        let moved = self.link.settle(at, outside);
        self.due = self.due.min(self.link.event_cycle());
        if !moved.intersects(SENSED_PINS) {
            return;
        }
        self.count_with(cycle, before);
        let fallen = moved & before;
        timers::hear_falls(&mut self.registers, fallen, before);
        for (pin, flag) in INT_PINS.into_iter().zip([IE0, IE1]) {
            self.registers[TCON] |= flag * u8::from(fallen.has(pin));
        }
        self.replan(cycle, outside);
    }

    /// Puts the latches on the pins, from the start of `cycle`.
    pub(super) fn move_pins(&mut self, cycle: u64, outside: &mut dyn Outside) {
        let latches = u32::from_le_bytes([P0, P1, P2, P3].map(|port| self.registers[port]));
        let high = PinSet(latches.into()) & self.model.pins;
        self.used |= !high & self.model.pins;
        let ports = Drive {
            strong: self.used,
            weak: high - self.used,
            high,
        };
        let before = std::mem::replace(&mut self.link.pads.ports, ports);
        self.link.pads.yielding = high;
        let now = self.link.clock.time_of(cycle);
        (self.diary.floating).note(now, high & PinSet::of_port(0, u8::MAX));
        self.settle(now, cycle, outside);
        outside.commanded(now, high ^ before.high);
    }
}
