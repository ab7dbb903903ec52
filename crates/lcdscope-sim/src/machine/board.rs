//! The state of a run, and how a change of a pin goes through it.

use std::collections::VecDeque;

use lcdscope_core::Time;

use super::calls::Locator;
use super::clock::Clock;
use super::outside::attached::Attached;
use super::pads::{Claim, Pads};
use super::peripherals::Peripherals;
use super::trace::Trace;
use crate::avr::core::Avr;
use crate::avr::hooks::Hooks;
use crate::input::Input;
use crate::job::{Chip, Conflict, Log, Owner};
use crate::part::Part;
use crate::part::pin::PortPins;

pub(super) struct Board<'a> {
    pub chip: &'a Chip,
    pub part: &'static Part,
    // The core is dropped before the hooks that it calls.
    pub avr: Avr,
    pub hooks: Hooks,
    pub clock: Clock,
    pub peripherals: Peripherals,
    pub pads: Pads,
    /// What the pins read as.
    pub levels: PortPins,
    pub claims: Vec<Claim>,
    pub outside: Box<dyn Attached>,
    /// The pins that go to the module or its bridge.
    pub wired: PortPins,
    pub is_bridged: bool,
    /// The wired pins whose fall shows the module in use.
    pub strobing: PortPins,
    /// Of the pins that the program means to be high, at the last change.
    pub was_high: PortPins,
    /// Still to come, in order.
    pub inputs: VecDeque<Input>,
    /// The ADC channels that have been given a voltage.
    pub given_channels: u16,
    /// When one of the awaited pins was last read.
    pub last_await: Time,
    pub trace: Trace,
    pub locator: Option<Locator>,
    pub log: Log,
}

impl Board<'_> {
    #[inline]
    pub fn now(&self) -> Time {
        self.clock.time_of(self.avr.cycle())
    }

    /// Lets the outside hear the pins, and the core read what it makes of them.
    pub fn settle(&mut self, at: Time) {
        self.pads.note_history();
        let answer = self.outside.hear(at, &self.pads, &mut self.trace);
        let levels = self.pads.read(answer);
        let moved = levels ^ std::mem::replace(&mut self.levels, levels);
        for port in &self.peripherals.ports {
            let moved_here = moved & port.port.pins(u8::MAX);
            if moved_here.is_empty() {
                continue;
            }
            self.hooks.make_read_as(port.input, levels.byte(port.port));
            for pin in moved_here.pins() {
                port.announce(&mut self.avr, pin, levels.has(pin));
            }
        }
        let meant = self.pads.meant();
        let high = meant.high & meant.driven | meant.high & self.pads.serial_pins;
        let fallen = std::mem::replace(&mut self.was_high, high) - high;
        if !(fallen & self.strobing).is_empty() {
            self.note_strobe(at);
        }
    }

    fn note_strobe(&mut self, at: Time) {
        self.log.activity.clock = Some(self.clock.rate());
        for &Claim { owner, pins } in &self.claims {
            let pins = pins & self.wired;
            let carries_bus = matches!(owner, Owner::Twi | Owner::Spi) && self.is_bridged;
            let is_known = self.log.conflicts.iter().any(|it| it.owner == owner);
            if !pins.is_empty() && !carries_bus && !is_known {
                self.log.conflicts.push(Conflict { at, pins, owner });
            }
        }
    }

    /// Works out again which pins are not their port's.
    pub fn review_claims(&mut self) {
        self.claims = self
            .peripherals
            .claims(&self.avr, self.chip, self.part.family, &self.pads);
        let pins_of = |is_wanted: fn(Owner) -> bool| {
            let wanted = self.claims.iter().filter(|claim| is_wanted(claim.owner));
            wanted.fold(PortPins::NONE, |all, claim| all | claim.pins)
        };
        self.pads.taken = pins_of(|owner| !owner.depends_on_fuses());
        self.pads.serial_pins = pins_of(|owner| matches!(owner, Owner::Twi | Owner::Spi));
    }
}
