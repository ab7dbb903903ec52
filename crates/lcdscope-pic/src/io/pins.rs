//! The pins: who has each, and telling the board of them.

use lcdscope_core::Time;
use lcdscope_mcu::{Claim, Drive, Outside, PinSet};

use super::state::Io;
use crate::peripherals::oscillator::Primary;

impl Io {
    /// The pins that a program would read as 1.
    pub(super) fn digital_high(&self) -> PinSet {
        self.link.levels.high - self.analogue
    }

    /// Lets the board hear the pins. `cycle` is the first that is no earlier than `at`.
    pub(super) fn settle(&mut self, at: Time, cycle: u64, outside: &mut dyn Outside) {
        let moved = self.link.settle(at, outside) - self.analogue;
        self.due = self.due.min(self.link.event_cycle());
        if !moved.intersects(self.sensed) {
            return;
        }
        self.count_to(cycle);
        let high = self.digital_high();
        for number in 0..self.all.timers.len() {
            let (now, timer) = (self.conditions(number), &mut self.all.timers[number]);
            if let Some(pin) = timer.pin.filter(|&pin| moved.has(pin)) {
                timer.hear(high.has(pin), &mut self.all.registers, &now);
            }
        }
        (self.all.interrupts).hear(moved, high, &mut self.all.registers);
        self.note_unmodelled(moved);
        self.replan(cycle, outside);
    }

    /// Puts the latches on the pins, from the start of `cycle`.
    pub(super) fn move_pins(&mut self, cycle: u64, outside: &mut dyn Outside) {
        let mut ports = self.all.ports.drive(&self.all.registers);
        let forgotten = self.intent.forgotten(ports.strong) & self.all.ports.all;
        if self.is_forgiving && !forgotten.is_empty() {
            let latched = self.all.ports.latched(&self.all.registers);
            ports = ports.overlaid(forgotten, Drive::of_outputs(forgotten, latched));
        }
        let before = std::mem::replace(&mut self.link.pads.ports, ports);
        let now = self.link.clock.time_of(cycle);
        self.link.pads.yielding = ports.strong & ports.high & self.all.ports.open_drain;
        self.diary.undriven.note(now, self.link.pads.yielding);
        self.settle(now, cycle, outside);
        outside.commanded(
            now,
            (ports.strong ^ before.strong) | (ports.high ^ before.high),
        );
    }

    /// After a change of any setting.
    pub(super) fn review_pins(&mut self, cycle: u64, outside: &mut dyn Outside) {
        let all = &self.all;
        let outputs = all.ports.drive(&all.registers).strong;
        if !self.is_forgiving {
            self.analogue = all.ports.analogue(&all.registers);
        }
        let counted = all.timers.iter().filter_map(|timer| timer.pin);
        let captured = all.compares.iter().flatten().map(|it| it.pin);
        let others: PinSet = counted.chain(captured).collect();
        self.sensed = all.interrupts.sensed(!outputs, &all.registers) | others;
        self.review_claims(outputs);
        self.move_pins(cycle, outside);
    }

    fn review_claims(&mut self, outputs: PinSet) {
        let (all, pads) = (&self.all, &mut self.link.pads);
        let (series, config) = (self.blueprint.part.series, &self.blueprint.config);
        let registers = &all.registers;
        let only_if = |applies: bool, pins| if applies { pins } else { PinSet::NONE };
        let serial = all.mssp.as_ref().map(|it| it.drive(registers, outputs));
        pads.peripherals = serial.unwrap_or_default();
        pads.serial = pads.peripherals.held();
        let compares = all.compares.iter().flatten();
        let compared = compares.fold(PinSet::NONE, |pins, it| pins | it.output(registers));
        let counting = all
            .timers
            .get(1)
            .filter(|it| registers.is_set(it.has_crystal));
        let (low_voltage, _) = series.programming;
        let claims = [
            ("the MSSP, which is switched on", pads.serial),
            (
                "the UART, which SPEN in RCSTA switches on",
                all.uart.pins(registers),
            ),
            (
                "a CCP's output, which CCPxCON switches on",
                compared & outputs,
            ),
            (
                "the watch crystal, which T1OSCEN in T1CON switches on",
                only_if(counting.is_some(), all.ports.watch_crystal),
            ),
            (
                "the parallel slave port, which PSPMODE in TRISE switches on",
                only_if(
                    registers.is_set(all.ports.is_slave_port),
                    PinSet::of_port(3, u8::MAX),
                ),
            ),
            (
                "low-voltage programming, until the configuration sets LVP to OFF",
                only_if(config.is_set(low_voltage), all.ports.programming),
            ),
            (
                "the crystal, by the configuration's FOSC",
                only_if(
                    config.is_stated && all.oscillator.primary() == Primary::Crystal,
                    all.ports.crystal,
                ),
            ),
        ];
        let held = claims.into_iter().filter(|(_, pins)| !pins.is_empty());
        let claim = |(owner, pins): (_, PinSet)| Claim {
            owner,
            pins,
            is_sure: true,
            is_serial_bus: pins == pads.serial,
        };
        pads.claims.clear();
        pads.claims.extend(held.map(claim));
        pads.taken = (pads.claims.iter()).fold(PinSet::NONE, |pins, claim| pins | claim.pins);
    }
}
