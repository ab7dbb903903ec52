//! The SPI as a master. As a slave it hears nothing, since the board has no other master.

use lcdscope_mcu::{Drive, PinLevels, PinSet, SpiMaster, SpiMode};

use super::io::{Interrupt, Io};
use crate::part::field::Field;
use crate::part::names::Names;

// SPCR.
const SPIE: u8 = 0x80;
const SPE: u8 = 0x40;
const DORD: u8 = 0x20;
const MSTR: u8 = 0x10;
const CPOL: u8 = 0x08;
const CPHA: u8 = 0x04;
const RATE: u8 = 0x03;
// SPSR.
const SPIF: u8 = 0x80;
const WCOL: u8 = 0x40;
const SPI2X: u8 = 0x01;
const DIVISORS: [u64; 4] = [4, 16, 64, 128];

#[derive(Debug, Clone)]
pub(crate) struct Spi {
    control: u16,
    status: u16,
    data: u16,
    pub master: SpiMaster,
    /// SS.
    pub select: PinSet,
    /// The flags that a read of the status has shown. The next use of the data clears them.
    seen_flags: u8,
}

impl Spi {
    pub(super) fn find(names: &Names) -> Option<Self> {
        Some(Self {
            control: names.any_register(&["SPCR", "SPCR0"])?,
            status: names.any_register(&["SPSR", "SPSR0"])?,
            data: names.any_register(&["SPDR", "SPDR0"])?,
            master: SpiMaster::new(names.spi_pins()?),
            select: names.pins("SS").collect(),
            seen_flags: 0,
        })
    }

    pub(super) fn registers(&self) -> [u16; 3] {
        [self.control, self.status, self.data]
    }

    pub(super) fn interrupt(&self, names: &Names) -> Option<Interrupt> {
        let (flag, enable) = (
            Field::new(self.status, SPIF),
            Field::new(self.control, SPIE),
        );
        Interrupt::latched(names.vector(&["SPI_STC"]), flag, enable)
    }

    pub fn is_control(&self, address: u16) -> bool {
        address == self.control
    }

    fn is_master(&self, io: &Io) -> bool {
        io.byte(self.control) & (SPE | MSTR) == SPE | MSTR
    }

    /// The pins whose edges it acts on.
    pub fn sensed(&self, io: &Io) -> PinSet {
        if self.is_master(io) {
            self.select
        } else {
            PinSet::NONE
        }
    }

    /// A master becomes a slave when SS is an input and is held low. Returns whether it has.
    pub fn hear(&mut self, io: &mut Io, outputs: PinSet, levels: PinLevels) -> bool {
        let is_selected = !(self.sensed(io) - outputs - levels.high - levels.floating).is_empty();
        if is_selected {
            self.master.abort();
            io.set(Field::new(self.control, MSTR), false);
            io.set(Field::new(self.status, SPIF), true);
        }
        is_selected
    }

    /// Those that it has at the moment. It drives only what the port makes outputs.
    pub fn taken_pins(&self, io: &Io, outputs: PinSet) -> PinSet {
        if !self.is_master(io) {
            return PinSet::NONE;
        }
        self.master.drive().strong & outputs | self.master.pins.miso.mask()
    }

    pub fn drive(&self, io: &Io, drive: &mut Drive) {
        if self.is_master(io) {
            let own = self.master.drive();
            *drive = drive.overlaid(own.strong, own);
        }
    }

    fn clear_seen_flags(&mut self, io: &mut Io) -> bool {
        let seen = std::mem::take(&mut self.seen_flags);
        io.set(Field::new(self.status, seen), false);
        seen != 0
    }

    /// Returns the value, and whether the read has changed nothing.
    pub fn read(&mut self, io: &mut Io, address: u16) -> (u8, bool) {
        let value = io.byte(address);
        if address == self.status {
            self.seen_flags = value & (SPIF | WCOL);
        }
        (value, address != self.data || !self.clear_seen_flags(io))
    }

    /// Returns whether it starts to send.
    pub fn write(&mut self, io: &mut Io, address: u16, value: u8, cycle: u64) -> bool {
        if address == self.status {
            io.set(Field::new(address, SPI2X), value & SPI2X != 0);
        } else if address == self.control {
            io.store(address, value);
            if !self.is_master(io) {
                self.master.abort();
            }
            self.master.rest(value & CPOL != 0);
        } else {
            self.clear_seen_flags(io);
            if self.master.is_busy() {
                io.set(Field::new(self.status, WCOL), true);
            } else if self.is_master(io) {
                self.send(io, value, cycle);
                return true;
            }
        }
        false
    }

    fn send(&mut self, io: &Io, byte: u8, cycle: u64) {
        let control = io.byte(self.control);
        let doubling = io.byte(self.status) & SPI2X;
        let period = DIVISORS[usize::from(control & RATE)] >> doubling;
        let mode = SpiMode {
            idles_high: control & CPOL != 0,
            samples_late: control & CPHA != 0,
            is_low_bit_first: control & DORD != 0,
        };
        self.master.send(cycle, byte, period, mode);
    }

    #[inline]
    pub fn due(&self) -> u64 {
        self.master.due()
    }

    /// Takes its next step. `high` are the pins that read so before it.
    pub fn step(&mut self, io: &mut Io, high: PinSet) {
        if let Some(received) = self.master.step(high) {
            io.store(self.data, received);
            io.set(Field::new(self.status, SPIF), true);
        }
    }

    /// Its clock has been stopped for so many cycles.
    pub fn postpone(&mut self, cycles: u64) {
        self.master.postpone(cycles);
    }
}
