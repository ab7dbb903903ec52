//! What the peripherals hold, and what happens to them between instructions.

use std::collections::BTreeSet;
use std::sync::Arc;

use lcdscope_core::{Rate, Time};
use lcdscope_mcu::{BoardLink, Clock, NEVER, Outside, PinSet, Sighting, Watch};

use super::intent::Intent;
use crate::blueprint::Blueprint;
use crate::part::series::Core;
use crate::peripherals::all::Peripherals;
use crate::peripherals::interrupts::Requests;
use crate::peripherals::timer::Conditions;

pub(super) const CLOCKS_PER_CYCLE: u64 = 4;

/// What the chip did that its programmer may not expect.
#[derive(Debug, Default)]
pub(crate) struct Diary {
    /// The addresses of registers that it set to what is not modelled.
    pub unmodelled: BTreeSet<u16>,
    /// Addresses that it wrote something other than 0 to, and at which the part has nothing.
    pub absent: BTreeSet<u16>,
    /// It wrote 0 to such an address.
    pub has_cleared_absent: bool,
    /// Those of registers that it used as no program for this part would.
    pub misused: BTreeSet<u16>,
    /// Outputs that were high, and that it cleared by reading them as 0.
    pub cleared: Sighting,
    /// Analogue pins that it read the module through.
    pub unreadable: Sighting,
    /// Analogue pins that the MSSP had for I²C.
    pub deaf: Sighting,
    /// Outputs with an open drain that it set high.
    pub undriven: Sighting,
    pub first_watchdog_reset: Option<Time>,
    pub watchdog_resets: u64,
    /// It went to sleep while the MSSP was sending.
    pub has_slept_while_sending: bool,
    pub has_used_peripherals: bool,
}

pub(crate) struct Io {
    pub blueprint: Arc<Blueprint>,
    pub all: Peripherals,
    pub link: BoardLink,
    /// The board's own clock.
    pub(super) outer: Rate,
    /// No pin is analogue, and one that is only ever written as an output is one.
    pub(super) is_forgiving: bool,
    pub(super) intent: Intent,
    pub(super) analogue: PinSet,
    /// The pins that some peripheral listens to.
    pub(super) sensed: PinSet,
    /// TO and PD, in bits 1 and 0.
    pub power_flags: u8,
    /// The clock of the peripherals is stopped.
    pub is_clock_stopped: bool,
    pub is_asleep: bool,
    pub requests: Requests,
    /// The cycle at which an event last asked for an interrupt.
    pub raised_at: u64,
    /// When the watchdog was last cleared, and how many cycles it then waits.
    pub fed_at: u64,
    watchdog_cycles: u64,
    /// The cycle of the next event.
    pub due: u64,
    pub watch: Watch,
    pub diary: Diary,
}

impl Io {
    pub fn new(blueprint: Arc<Blueprint>, outer: Rate, is_forgiving: bool) -> Self {
        let all = blueprint.peripherals.clone();
        let rate = all.oscillator.rate(outer, &all.registers);
        Self {
            link: BoardLink::new(Clock::new(rate, CLOCKS_PER_CYCLE)),
            blueprint,
            all,
            outer,
            is_forgiving,
            intent: Intent::default(),
            analogue: PinSet::NONE,
            sensed: PinSet::NONE,
            power_flags: 0b11,
            is_clock_stopped: false,
            is_asleep: false,
            requests: Requests::default(),
            raised_at: NEVER,
            fed_at: 0,
            watchdog_cycles: NEVER,
            due: 0,
            watch: Watch::default(),
            diary: Diary::default(),
        }
    }

    /// The latches and the EEPROM keep what they had.
    pub fn reset(&mut self, cycle: u64, outside: &mut dyn Outside) {
        let before = std::mem::replace(&mut self.all, self.blueprint.peripherals.clone());
        self.all.eeprom.bytes = before.eeprom.bytes;
        for latch in before.ports.latches() {
            self.all.registers[latch] = before.registers[latch];
        }
        (self.fed_at, self.is_asleep, self.is_clock_stopped) = (cycle, false, false);
        self.count_to(cycle);
        self.review(cycle, outside);
    }

    /// When the watchdog bites.
    pub fn watchdog_due(&self) -> u64 {
        self.fed_at.saturating_add(self.watchdog_cycles)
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
        let (was_asking, all) = (self.requests.vector.is_some(), &mut self.all);
        let is_due = |clock: u64| clock.div_ceil(CLOCKS_PER_CYCLE) <= cycle;
        if let Some(mssp) = all.mssp.as_mut().filter(|it| is_due(it.due())) {
            let clock = mssp.due();
            mssp.step(&mut all.registers, self.link.levels.high);
            self.link.pads.peripherals = mssp.drive(&all.registers, self.link.pads.ports.strong);
            let (whole, rest) = (clock / CLOCKS_PER_CYCLE, clock % CLOCKS_PER_CYCLE);
            self.settle(self.link.clock.time_within(whole, rest), cycle, outside);
        } else if let Some(at) = self.link.event_by(cycle) {
            self.settle(at, cycle, outside);
        }
        self.replan(cycle, outside);
        if !was_asking && self.requests.vector.is_some() {
            self.raised_at = cycle;
        }
    }

    /// For the timer with this `number`.
    pub(super) fn conditions(&self, number: usize) -> Conditions {
        let matching = |it: Option<_>| it.filter(|_| number == 1);
        let compares = self.all.compares.each_ref();
        Conditions {
            cycle_hz: self.link.pads.clock.hz(),
            is_asleep: self.is_clock_stopped,
            matches: compares.map(|it| matching(it.as_ref())?.matching(&self.all.registers)),
        }
    }

    /// Brings the timers up to the start of `cycle`.
    pub fn count_to(&mut self, cycle: u64) {
        for number in 0..self.all.timers.len() {
            let now = self.conditions(number);
            self.all.timers[number].count_to(cycle, &mut self.all.registers, &now);
        }
    }

    /// After anything that may have changed a flag, or when a peripheral is due.
    pub fn replan(&mut self, cycle: u64, outside: &mut dyn Outside) {
        self.count_to(cycle);
        let (inputs, high) = (!self.link.pads.ports.strong, self.digital_high());
        let (all, clock) = (&mut self.all, &self.link.clock);
        let registers = &mut all.registers;
        let unmodelled = all.adc.update(registers, cycle, clock, outside);
        self.diary.unmodelled.extend(unmodelled.map(|it| it.0));
        all.eeprom.update(registers, cycle);
        all.uart.update(registers, cycle, outside);
        all.interrupts.follow_changes(inputs, high, registers);
        self.requests = all.interrupts.requests(registers);
        let all = &self.all;
        let timers = all.timers.iter().enumerate();
        let timers = timers.map(|(number, it)| it.due(&all.registers, &self.conditions(number)));
        let serial = all
            .mssp
            .iter()
            .map(|it| it.due().div_ceil(CLOCKS_PER_CYCLE));
        let others = [all.adc.due, all.eeprom.due, all.uart.due()];
        self.due = (timers.chain(serial).chain(others)).fold(self.link.event_cycle(), u64::min);
    }

    /// Has every peripheral take up its settings, and works out all that follows from them. The
    /// timers have been brought up to `cycle`.
    pub fn review(&mut self, cycle: u64, outside: &mut dyn Outside) {
        let (all, link) = (&mut self.all, &mut self.link);
        let rate = all.oscillator.rate(self.outer, &all.registers);
        if rate != link.clock.oscillator() {
            link.clock.set_oscillator(cycle, rate);
            link.follow_clock();
        }
        let period = all.watchdog.period(&all.registers, self.is_asleep);
        if self.watchdog_cycles == NEVER {
            self.fed_at = cycle;
        }
        self.watchdog_cycles = period.map_or(NEVER, |it| link.pads.clock.cycles_for(it));
        if let Some(mssp) = &mut all.mssp {
            mssp.review(&mut all.registers);
        }
        self.note_unmodelled(PinSet::NONE);
        self.review_pins(cycle, outside);
        self.replan(cycle, outside);
    }

    /// `moved` are pins that just have.
    pub(super) fn note_unmodelled(&mut self, moved: PinSet) {
        let registers = self.all.unmodelled(moved);
        self.diary.unmodelled.extend(registers.map(|it| it.0));
    }

    pub fn set_asleep(&mut self, is_asleep: bool, cycle: u64, outside: &mut dyn Outside) {
        /// IDLEN, with which a PIC18's peripherals keep their clock.
        const ONLY_IDLES: u8 = 0x80;

        self.catch_up(cycle, outside);
        self.count_to(cycle);
        let all = &self.all;
        let idles = self.blueprint.program.core == Core::Pic18
            && all.registers[all.oscillator.control] & ONLY_IDLES != 0;
        (self.is_asleep, self.is_clock_stopped) = (is_asleep, is_asleep && !idles);
        let is_sending = all.mssp.as_ref().is_some_and(|it| it.is_busy());
        self.diary.has_slept_while_sending |= self.is_clock_stopped && is_sending;
        (self.fed_at, self.watch.is_steady) = (cycle, false);
        self.review(cycle, outside);
    }
}
