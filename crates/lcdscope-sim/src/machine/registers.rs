//! What the board does when an instruction touches a watched register.

use lcdscope_core::Time;

use super::board::Board;
use super::peripherals::Register;
use super::reads::Read;
use crate::avr::hooks::{Access, AccessKind};
use crate::job::Prescaled;
use crate::part::family::Generation;
use crate::part::pin::PortPins;

impl Board<'_> {
    /// The instruction ended at `now`, which is when a pin that it writes moves.
    pub(super) fn take_access(&mut self, access: Access, now: Time) {
        let Some(register) = self.peripherals.register_at(access.address) else {
            return;
        };
        let value = match access.kind {
            AccessKind::Write(value) => value,
            AccessKind::Read { began } => return self.read(register, access, began),
        };
        let changes_before = self.trace.count;
        self.write(register, access.address, value, now);
        self.settle(now);
        let starts_sending = matches!(register, Register::Twi | Register::SpiData)
            && !(self.pads.serial_pins & self.wired).is_empty();
        if let Some(locator) = &mut self.locator
            && (starts_sending || self.trace.count > changes_before)
        {
            locator.note(now, access.by);
        }
    }

    fn write(&mut self, register: Register, address: u16, value: u8, now: Time) {
        let Self {
            avr,
            hooks,
            pads,
            peripherals,
            ..
        } = self;
        match register {
            Register::PortLevels(index) => return self.set_levels(index, value),
            Register::PortInput(index) => return self.toggle(index, value),
            Register::PortDirections(index) => {
                let port = peripherals.ports[index].port;
                avr.store(address, value);
                let driven = pads.ports.driven;
                pads.ports.driven = driven.overlaid(port.pins(u8::MAX), port.pins(value));
                let may_be_claimed = pads.ports.driven - driven - pads.ever_driven;
                if may_be_claimed.is_empty() && pads.taken.is_empty() {
                    return;
                }
            }
            Register::Flags => return hooks.write_through(avr, address, value),
            Register::Twi => {
                if let Some(twi) = &mut peripherals.twi {
                    twi.write(avr, pads, address, value);
                }
            }
            Register::SpiControl => {
                hooks.write_through(avr, address, value);
                if let Some(spi) = &mut peripherals.spi {
                    spi.rest(avr, pads);
                }
            }
            Register::SpiData => {
                if (peripherals.spi.as_mut()).is_some_and(|spi| spi.send(avr, value)) {
                    hooks.write_through(avr, address, value);
                }
                return;
            }
            Register::Uart(index) => peripherals.uarts[index].write(avr, hooks, address, value),
            Register::EepromControl => {
                if let Some(eeprom) = &mut peripherals.eeprom {
                    eeprom.write(avr, hooks, value, now);
                }
                return;
            }
            Register::AdcControl => return self.control_adc(address, value),
            Register::Prescaler => return self.prescale(address, value, now),
            Register::Claims => {
                hooks.write_through(avr, address, value);
                if self.part.family.jtag.map(|jtag| jtag.register) == Some(address) {
                    peripherals.write_jtag_control(avr.cycle(), value);
                }
            }
            Register::Unmodelled(name) => {
                // Start-up code often clears every register.
                if value != 0 {
                    self.log.unmodelled.insert(name.to_owned());
                }
                return hooks.write_through(avr, address, value);
            }
        }
        self.review_claims();
    }

    fn set_levels(&mut self, index: usize, value: u8) {
        let port = &self.peripherals.ports[index];
        self.avr.store(port.levels, value);
        let high = &mut self.pads.ports.high;
        *high = high.overlaid(port.port.pins(u8::MAX), port.port.pins(value));
    }

    /// A write to PINx.
    fn toggle(&mut self, index: usize, bits: u8) {
        let port = self.peripherals.ports[index].port;
        if self.part.family.generation == Generation::Modern {
            return self.set_levels(index, self.pads.ports.high.byte(port) ^ bits);
        }
        let outputs = port.pins(bits) & self.pads.ports.driven;
        self.log.untoggled = self.log.untoggled.or(outputs.pins().next());
    }

    fn prescale(&mut self, address: u16, value: u8, now: Time) {
        if self.clock.write(self.avr.cycle(), value) {
            let clock = self.clock.rate();
            let since = self.log.prescaled.map_or(now, |first| first.since);
            self.log.prescaled = Some(Prescaled { since, clock });
            self.avr.set_clock(clock);
        }
        self.avr.store(address, self.clock.prescaler());
    }

    /// simavr's conversions take from 2 to 168 of the ADC's clocks. The chip's take 13, or 25.
    pub(super) fn control_adc(&mut self, address: u16, value: u8) {
        let Some(adc) = &self.peripherals.adc else {
            return;
        };
        let avr = &mut self.avr;
        let was_converting = adc.is_converting.is_set(avr);
        self.hooks.write_through(avr, address, value);
        if was_converting || !adc.is_converting.is_set(avr) || !adc.is_enabled.is_set(avr) {
            return;
        }
        let bits = adc.prescaler.iter().rev();
        let power = bits.fold(0, |power, bit| power << 1 | bit.get(avr));
        adc.set_cycles_per_clock(avr, 1 << power.max(1));
        let is_open = |channel: &u8| self.given_channels.unbounded_shr((*channel).into()) & 1 == 0;
        let open_channel = adc.channel(avr).filter(is_open);
        self.log.open_channels.extend(open_channel);
    }

    fn read(&mut self, register: Register, access: Access, began: u64) {
        let index = match register {
            Register::PortInput(index) => index,
            Register::Uart(index) => return self.peripherals.uarts[index].note_poll(&self.avr),
            _ => return,
        };
        let read = Read::of(&self.chip.flash, access.by as usize, self.avr.memory());
        let read_pins = self.peripherals.ports[index].port.pins(read.bits);
        let inputs = (read_pins & self.part.family.pins()) - self.pads.ports.driven;
        // The synchroniser's latch closes in the middle of the cycle before the read.
        let cycle = self.avr.cycle() - self.avr.cycles_since(began) + read.delay;
        let latched_at = self.clock.half_before(cycle);
        let changes_before = self.trace.count;
        self.outside.latched(latched_at, inputs, &mut self.trace);
        if let Some(locator) = &mut self.locator
            && self.trace.count > changes_before
        {
            locator.note(latched_at, access.by);
        }
        let awaited = inputs - self.wired - self.pads.taken;
        if !awaited.is_empty() && self.trace.count == changes_before {
            self.note_awaited(awaited, latched_at);
        }
    }

    fn note_awaited(&mut self, pins: PortPins, at: Time) {
        let last_write = self.outside.activity().last_write;
        if last_write.is_some_and(|written| written > self.last_await) {
            self.log.awaited_pins = pins;
        }
        self.log.awaited_pins |= pins;
        self.last_await = at;
    }
}
