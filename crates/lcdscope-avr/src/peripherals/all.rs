//! All the peripherals of one part.

use lcdscope_mcu::{Drive, PinSet};

use super::adc::Adc;
use super::eeprom::Eeprom;
use super::external::ExternalInterrupts;
use super::io::{Interrupt, Io, NEVER};
use super::memory_bus::MemoryBus;
use super::ports::IoPort;
use super::spi::Spi;
use super::system::System;
use super::timer::Timer;
use super::twi::Twi;
use super::uart::Uart;
use super::watchdog::Watchdog;
use crate::part::field::Field;
use crate::part::names::Names;

const MOST_TIMERS: usize = 6;

/// As they are found, they are as a reset leaves them.
#[derive(Clone)]
pub(crate) struct Peripherals {
    pub io: Io,
    pub ports: Vec<IoPort>,
    pub timers: Vec<Timer>,
    pub uarts: Vec<Uart>,
    pub spi: Option<Spi>,
    pub twi: Option<Twi>,
    pub adc: Option<Adc>,
    pub eeprom: Option<Eeprom>,
    pub watchdog: Option<Watchdog>,
    pub external: ExternalInterrupts,
    pub memory_bus: Option<MemoryBus>,
    pub system: System,
    /// The COM bits and the pins of the ATmega32U4's timer 4. Only that it takes them is modelled.
    fast_timer_outputs: Vec<(Field, PinSet)>,
}

impl Peripherals {
    pub fn find(names: &Names, is_watchdog_always_on: bool) -> Self {
        let mut io = Io::default();
        let ports = names.part.ports.iter();
        let has_fast_timer = names.field("COM4D").exists();
        let actions = ["COM4A", "COM4B", "COM4D"].map(|name| names.field(name));
        let fast_pins = names.pins("OC4").filter(|_| has_fast_timer);
        Self {
            ports: Vec::from_iter(ports.filter_map(|facts| IoPort::find(names, facts))),
            timers: Vec::from_iter((0..MOST_TIMERS).filter_map(|n| Timer::find(names, n))),
            uarts: Uart::all(names, &mut io),
            spi: Spi::find(names),
            twi: Twi::find(names, &mut io),
            adc: Adc::find(names),
            eeprom: Eeprom::find(names, &mut io),
            watchdog: Watchdog::find(names, is_watchdog_always_on),
            external: ExternalInterrupts::find(names),
            memory_bus: MemoryBus::find(names),
            system: System::find(names, &mut io),
            fast_timer_outputs: actions
                .into_iter()
                .zip(fast_pins.map(|it| it.mask()))
                .collect(),
            io,
        }
    }

    /// Every source, the most urgent first.
    pub fn interrupts(&self, names: &Names) -> Vec<Interrupt> {
        let timers = self.timers.iter().flat_map(|it| it.registers.interrupts);
        let uarts = self.uarts.iter().flat_map(|it| it.interrupts(names));
        let others = [
            self.spi.as_ref().and_then(|it| it.interrupt(names)),
            self.twi.as_ref().and_then(|it| it.interrupt(names)),
            self.adc.as_ref().and_then(|it| it.interrupt(names)),
            self.eeprom.as_ref().and_then(|it| it.interrupt(names)),
            self.watchdog.as_ref().and_then(|it| it.interrupt(names)),
        ];
        let all = timers.chain(uarts).chain(others).flatten();
        let mut all = Vec::from_iter(all.chain(self.external.interrupts()));
        all.sort_by_key(|interrupt| interrupt.vector);
        all
    }

    /// The first cycle at which one of them needs attention. Without the I/O clock, the serial ones
    /// stand still.
    #[inline]
    pub fn due(&self, has_io_clock: bool) -> u64 {
        let mut due = self.timers.iter().fold(NEVER, |due, it| due.min(it.due));
        due = self.adc.iter().fold(due, |due, it| due.min(it.due));
        due = self.eeprom.iter().fold(due, |due, it| due.min(it.due));
        due = self.watchdog.iter().fold(due, |due, it| due.min(it.due));
        if has_io_clock {
            due = self.uarts.iter().fold(due, |due, it| due.min(it.due));
            due = self.spi.iter().fold(due, |due, it| due.min(it.due()));
            due = self.twi.iter().fold(due, |due, it| due.min(it.due()));
        }
        due
    }

    /// Each timer's number, with the pins that it has if the port makes them outputs.
    pub fn timer_pins(&self) -> impl Iterator<Item = (usize, PinSet)> {
        let modelled = self
            .timers
            .iter()
            .map(|it| (it.registers.number, it.pins()));
        let fast = self.fast_timer_outputs.iter();
        let fast = fast.filter(|(action, _)| self.io.is_set(*action));
        modelled.chain(fast.map(|&(_, pins)| (4, pins)))
    }

    /// The pins that a peripheral would take if the port made them outputs.
    pub fn optional_pins(&self) -> PinSet {
        let every_pin = !PinSet::NONE;
        let spi = self
            .spi
            .as_ref()
            .map(|it| it.taken_pins(&self.io, every_pin));
        let timers = self.timer_pins().map(|(_, pins)| pins);
        timers.fold(spi.unwrap_or_default(), |all, pins| all | pins)
    }

    /// What they do at `cycle` to any pins that they have. Where two want one, the later wins.
    pub fn drive(&self, cycle: u64) -> Drive {
        let mut drive = Drive::default();
        self.timers.iter().for_each(|it| it.drive(&mut drive));
        for uart in &self.uarts {
            uart.drive(&self.io, cycle, &mut drive);
        }
        self.spi
            .iter()
            .for_each(|it| it.drive(&self.io, &mut drive));
        self.twi
            .iter()
            .for_each(|it| it.drive(&self.io, &mut drive));
        drive
    }
}
