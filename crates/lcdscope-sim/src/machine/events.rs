//! What happens between instructions: a serial bit, the end of a write, an input, the module's
//! answer.

use lcdscope_core::Time;

use super::board::Board;
use crate::input::Stimulus;

#[derive(Debug, Clone, Copy)]
enum Event {
    Outside,
    Input,
    Twi,
    Spi,
    Uart(usize),
    EepromWritten,
}

impl Board<'_> {
    #[inline]
    fn next_event(&self) -> Option<(Time, Event)> {
        let peripherals = &self.peripherals;
        let mut next: Option<(Time, Event)> = None;
        let mut offer = |at: Option<Time>, event| {
            if let Some(at) = at.filter(|&at| next.is_none_or(|(soonest, _)| at < soonest)) {
                next = Some((at, event));
            }
        };
        let time_of = |cycle: Option<u64>| Some(self.clock.time_of(cycle?));
        offer(self.outside.next_event(), Event::Outside);
        offer(self.inputs.front().map(|input| input.at), Event::Input);
        let twi = peripherals.twi.as_ref().and_then(|twi| twi.next_cycle());
        offer(time_of(twi), Event::Twi);
        let spi = peripherals.spi.as_ref().and_then(|spi| spi.next_cycle());
        offer(time_of(spi), Event::Spi);
        for (index, uart) in peripherals.uarts.iter().enumerate() {
            offer(time_of(uart.next_cycle(&self.avr)), Event::Uart(index));
        }
        let eeprom = peripherals.eeprom.as_ref().and_then(|it| it.busy_until);
        offer(eeprom, Event::EepromWritten);
        next
    }

    /// When the next one is due.
    #[inline]
    pub(super) fn next_event_time(&self) -> Option<Time> {
        self.next_event().map(|(at, _)| at)
    }

    /// Each at its own time, up to `now`.
    #[inline]
    pub(super) fn take_events(&mut self, now: Time) {
        while let Some((at, event)) = self.next_event().filter(|&(at, _)| at <= now) {
            self.take_event(event, at);
        }
    }

    fn take_event(&mut self, event: Event, at: Time) {
        let Self {
            avr,
            pads,
            peripherals,
            ..
        } = self;
        match event {
            Event::Outside => {}
            Event::Input => self.take_input(),
            Event::Twi => {
                if let Some(twi) = &mut peripherals.twi {
                    twi.step(avr, pads, self.levels);
                }
            }
            Event::Spi => {
                if let Some(spi) = &mut peripherals.spi {
                    spi.step(avr, pads, self.levels);
                }
            }
            // These move no pin.
            Event::Uart(index) => return peripherals.uarts[index].step(avr),
            Event::EepromWritten => {
                return peripherals.eeprom.iter_mut().for_each(|it| it.finish(avr));
            }
        }
        self.settle(at);
    }

    fn take_input(&mut self) {
        let Some(input) = self.inputs.pop_front() else {
            return;
        };
        match input.stimulus {
            Stimulus::Pin(pin, contact) => self.pads.connect(pin, contact),
            Stimulus::Adc {
                channel,
                millivolts,
            } => {
                self.given_channels |= 1 << channel;
                if let Some(adc) = &self.peripherals.adc {
                    adc.set_voltage(&mut self.avr, channel, millivolts);
                }
            }
            Stimulus::Uart { index, bytes } => {
                if let Some(uart) = self.peripherals.uarts.get_mut(index) {
                    uart.queue(&bytes);
                    uart.forget_polls();
                }
            }
        }
    }
}
