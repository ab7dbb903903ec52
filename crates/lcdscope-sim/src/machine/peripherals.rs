//! The peripherals that the board models or corrects, and which register is whose.

use super::clock::UNLOCKED_CYCLES;
use super::eeprom::Eeprom;
use super::memory_bus;
use super::pads::{Claim, Pads};
use super::serial_port::SerialPort;
use super::spi::Spi;
use super::twi::Twi;
use crate::avr::core::Avr;
use crate::avr::hooks::Hooks;
use crate::avr::peripherals::{
    Adc, CompareOutput, EepromRegisters, IoPort, SpiRegisters, TwiRegisters, Uart,
};
use crate::job::{Chip, Owner};
use crate::part::family::Family;
use crate::part::pin::PortPins;

/// Past the last I/O register of the largest part.
const IO_END: usize = 0x140;
const JTD: u8 = 0x80;

/// What a watched register is. A number is a place in a list of [`Peripherals`].
#[derive(Debug, Clone, Copy)]
pub(super) enum Register {
    PortLevels(usize),
    PortDirections(usize),
    PortInput(usize),
    /// Interrupt flags, which a 1 clears.
    Flags,
    Twi,
    SpiControl,
    SpiData,
    Uart(usize),
    EepromControl,
    AdcControl,
    Prescaler,
    /// It can give pins to a timer, the memory bus or JTAG.
    Claims,
    Unmodelled(&'static str),
}

pub(super) struct Peripherals {
    pub ports: Vec<IoPort>,
    pub twi: Option<Twi>,
    pub spi: Option<Spi>,
    pub uarts: Vec<SerialPort>,
    pub eeprom: Option<Eeprom>,
    pub adc: Option<Adc>,
    compare_outputs: Vec<CompareOutput>,
    /// The cycle of the last write that set JTD.
    jtag_write: Option<u64>,
    is_jtag_disabled: bool,
    /// By address.
    registers: [Option<Register>; IO_END],
}

impl Peripherals {
    pub fn new(avr: &mut Avr, hooks: &mut Hooks, chip: &Chip, family: &Family) -> Self {
        let ports = IoPort::all(avr);
        let uarts = Uart::all(avr).into_iter().enumerate();
        let twi = TwiRegisters::first(avr).zip(family.twi);
        let spi = SpiRegisters::first(avr).zip(family.spi);
        let eeprom = EepromRegisters::loaded(avr, &chip.eeprom);
        let mut peripherals = Self {
            twi: twi.map(|(registers, pins)| Twi::new(registers, pins)),
            spi: spi.map(|(registers, pins)| Spi::new(registers, pins)),
            uarts: uarts
                .map(|(index, uart)| SerialPort::new(uart, family.uarts.get(index).copied()))
                .collect(),
            eeprom: eeprom.map(|registers| Eeprom::new(registers, family.generation)),
            adc: Adc::first(avr),
            compare_outputs: CompareOutput::all(avr, &ports),
            ports,
            jtag_write: None,
            is_jtag_disabled: false,
            registers: [None; IO_END],
        };
        let flags = avr.registers_with_bit_handlers().into_iter();
        let flags = flags.map(|address| (address, Register::Flags));
        for (address, register) in flags.chain(peripherals.watched(family)) {
            peripherals.watch(avr, hooks, address, register);
        }
        peripherals
    }

    fn watched(&self, family: &Family) -> Vec<(u16, Register)> {
        let mut watched = Vec::new();
        for (index, port) in self.ports.iter().enumerate() {
            watched.push((port.levels, Register::PortLevels(index)));
            watched.push((port.directions, Register::PortDirections(index)));
            watched.push((port.input, Register::PortInput(index)));
        }
        if let Some(Twi { registers: twi, .. }) = &self.twi {
            watched.extend([twi.control, twi.status, twi.data].map(|at| (at, Register::Twi)));
        }
        if let Some(spi) = &self.spi {
            watched.push((spi.registers.control, Register::SpiControl));
            watched.push((spi.registers.data, Register::SpiData));
        }
        for (index, uart) in self.uarts.iter().enumerate() {
            watched.extend(uart.registers().map(|at| (at, Register::Uart(index))));
        }
        let eeprom = self.eeprom.as_ref().map(Eeprom::control);
        watched.extend(eeprom.map(|at| (at, Register::EepromControl)));
        let adc = self.adc.as_ref().map(|adc| adc.is_converting.address);
        watched.extend(adc.map(|at| (at, Register::AdcControl)));
        watched.extend(family.prescaler.map(|at| (at, Register::Prescaler)));

        let timers = self.compare_outputs.iter().map(|it| it.mode.address);
        let jtag = family.jtag.map(|jtag| jtag.register);
        let memory = family.memory_bus.into_iter().flat_map(|bus| {
            [
                memory_bus::enable_register(bus),
                memory_bus::mask_register(bus),
            ]
        });
        let claiming = timers.chain(jtag).chain(memory);
        watched.extend(claiming.map(|at| (at, Register::Claims)));
        let unmodelled = family.unmodelled.iter();
        watched.extend(unmodelled.map(|&(name, at)| (at, Register::Unmodelled(name))));
        watched
    }

    fn watch(&mut self, avr: &mut Avr, hooks: &mut Hooks, address: u16, register: Register) {
        let Some(slot) = self.registers.get_mut(usize::from(address)) else {
            return;
        };
        *slot = Some(register);
        hooks.intercept_writes(avr, address);
        match register {
            Register::PortLevels(_) | Register::PortDirections(_) => hooks.ignore_repeats(address),
            Register::Flags => hooks.intercept_strobes(avr, address),
            Register::PortInput(_) => {
                hooks.intercept_strobes(avr, address);
                hooks.intercept_reads(avr, address);
                hooks.make_read_as(address, 0);
            }
            Register::Uart(index) if self.uarts[index].registers()[0] == address => {
                hooks.intercept_reads(avr, address);
            }
            Register::Twi if self.twi.as_ref().map(|it| it.registers.data) == Some(address) => {
                hooks.intercept_reads(avr, address);
            }
            _ => {}
        }
    }

    #[inline]
    pub fn register_at(&self, address: u16) -> Option<Register> {
        *self.registers.get(usize::from(address))?
    }

    pub fn reset(&mut self, avr: &mut Avr, pads: &mut Pads) {
        self.is_jtag_disabled = false;
        for uart in &mut self.uarts {
            uart.reset(avr);
        }
        if let Some(twi) = &mut self.twi {
            twi.reset(avr, pads);
        }
        if let Some(spi) = &mut self.spi {
            spi.rest(avr, pads);
        }
    }

    /// JTD takes effect only if it is written twice within four cycles.
    pub fn write_jtag_control(&mut self, cycle: u64, value: u8) {
        let last = std::mem::replace(&mut self.jtag_write, (value & JTD != 0).then_some(cycle));
        let is_repeat = last.is_some_and(|last| cycle - last <= UNLOCKED_CYCLES);
        self.is_jtag_disabled |= is_repeat && value & JTD != 0;
    }

    pub fn claims(&self, avr: &Avr, chip: &Chip, family: &Family, pads: &Pads) -> Vec<Claim> {
        let outputs = pads.ports.driven;
        let mut claims = Vec::new();
        let mut claim = |owner, pins: Option<PortPins>| {
            let pins = pins.filter(|pins| !pins.is_empty());
            claims.extend(pins.map(|pins| Claim { owner, pins }));
        };
        for (index, uart) in self.uarts.iter().enumerate() {
            claim(Owner::Uart(index), Some(uart.pins(avr)));
        }
        claim(Owner::Twi, self.twi.as_ref().map(|twi| twi.pins(avr)));
        let spi = self.spi.as_ref();
        claim(Owner::Spi, spi.map(|spi| spi.pins(avr, outputs)));
        for output in &self.compare_outputs {
            let pins = output.mode.is_set(avr).then_some(output.pin.mask());
            claim(Owner::Timer(output.timer), pins.map(|it| it & outputs));
        }
        let memory = family.memory_bus.map(|bus| memory_bus::pins(bus, avr));
        claim(Owner::MemoryBus, memory);
        let has_jtag = chip.has_jtag && !self.is_jtag_disabled;
        let jtag = family.jtag.filter(|_| has_jtag);
        claim(Owner::Jtag, jtag.map(|jtag| jtag.pins));
        let crystal = family.crystal.iter().copied().collect();
        claim(Owner::Crystal, chip.has_crystal.then_some(crystal));
        claim(Owner::Reset, family.reset.map(|pin| pin.mask()));
        claims
    }
}
