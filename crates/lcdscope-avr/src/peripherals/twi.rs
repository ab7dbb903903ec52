//! The TWI as a master, a bit at a time. As a slave it hears nothing, since the board has no other
//! master.
//!
//! A clock is 16 + 2 × TWBR × 4^TWPS cycles, as in the datasheets.

use lcdscope_mcu::{Drive, I2cMaster, PinSet};

use super::io::{Interrupt, Io};
use crate::part::field::Field;
use crate::part::names::Names;

// TWCR.
const TWINT: u8 = 0x80;
const TWEA: u8 = 0x40;
const TWSTA: u8 = 0x20;
const TWSTO: u8 = 0x10;
const TWWC: u8 = 0x08;
const TWEN: u8 = 0x04;
const TWIE: u8 = 0x01;
// TWSR.
const PRESCALER: u8 = 0x03;
const STARTED: u8 = 0x08;
const RESTARTED: u8 = 0x10;
const WRITE_ADDRESSED: u8 = 0x18;
const SENT: u8 = 0x28;
const READ_ADDRESSED: u8 = 0x40;
const RECEIVED: u8 = 0x50;
/// Added to one of the last four.
const NOT_ACKNOWLEDGED: u8 = 0x08;
const NO_STATUS: u8 = 0xF8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Free,
    Address,
    Sending,
    Receiving,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Done {
    /// A start is on the bus, with this status.
    Started(u8),
    /// Nine bits have been clocked. This is the status, if the last is an acknowledge.
    Clocked(u8),
    Stopped,
}

#[derive(Debug, Clone)]
pub(crate) struct Twi {
    control: u16,
    status: u16,
    data: u16,
    bit_rate: u16,
    pub master: I2cMaster<Done>,
    phase: Phase,
    /// A bit for each address that was not acknowledged.
    pub refused: u128,
}

impl Twi {
    pub(super) fn find(names: &Names, io: &mut Io) -> Option<Self> {
        let register = |name: &str| names.any_register(&[name, &format!("{name}0")]);
        let twi = Self {
            control: register("TWCR")?,
            status: register("TWSR")?,
            data: register("TWDR")?,
            bit_rate: register("TWBR")?,
            master: I2cMaster::new(names.twi_pins()?),
            phase: Phase::Free,
            refused: 0,
        };
        io.store(twi.status, NO_STATUS);
        io.store(twi.data, u8::MAX);
        Some(twi)
    }

    pub(super) fn registers(&self) -> [u16; 4] {
        [self.control, self.status, self.data, self.bit_rate]
    }

    pub(super) fn interrupt(&self, names: &Names) -> Option<Interrupt> {
        let bit = |mask| Field::new(self.control, mask);
        Interrupt::lasting(names.vector(&["TWI"]), bit(TWINT), bit(TWIE))
    }

    /// Those that it has at the moment.
    pub fn taken_pins(&self, io: &Io) -> PinSet {
        if io.byte(self.control) & TWEN == 0 {
            return PinSet::NONE;
        }
        self.master.both_pins()
    }

    /// The bus is taken to have its pull-ups.
    pub fn drive(&self, io: &Io, drive: &mut Drive) {
        let own = self.taken_pins(io);
        *drive = drive.overlaid(own, self.master.drive());
    }

    fn set_status(&self, io: &mut Io, status: u8) {
        io.store(self.status, status | io.byte(self.status) & PRESCALER);
    }

    /// To any of its registers. Returns whether it has been switched on or off, or its interrupt
    /// has.
    pub fn write(&mut self, io: &mut Io, address: u16, value: u8, cycle: u64) -> bool {
        let before = io.byte(self.control);
        let waits = before & TWINT != 0;
        if address == self.status {
            io.store(address, io.byte(address) & !PRESCALER | value & PRESCALER);
        } else if address == self.control {
            self.command(io, value, waits, cycle);
        } else if address == self.bit_rate {
            io.store(address, value);
        } else {
            // At any other time TWDR is the shift register's.
            io.set(Field::new(self.control, TWWC), !waits);
            if waits {
                io.store(address, value);
            }
        }
        (before ^ io.byte(self.control)) & (TWEN | TWIE) != 0
    }

    fn command(&mut self, io: &mut Io, value: u8, waits: bool, cycle: u64) {
        let is_on = value & TWEN != 0;
        let still_waits = waits && is_on && value & TWINT == 0;
        let is_stopping = is_on && matches!(self.master.last_mark(), Some(Done::Stopped));
        let kept = (TWINT * u8::from(still_waits)) | (TWSTO * u8::from(is_stopping));
        let collided = io.byte(self.control) & TWWC;
        io.store(self.control, value & !(TWINT | TWWC) | kept | collided);
        if !is_on {
            self.phase = Phase::Free;
            self.master.switch_off();
            return self.set_status(io, NO_STATUS);
        }
        if still_waits || !waits && self.phase != Phase::Free {
            return;
        }
        let prescaler = io.byte(self.status) & PRESCALER;
        let bit_rate = u64::from(io.byte(self.bit_rate));
        self.master.period = 16 + ((2 * bit_rate) << (2 * prescaler));
        self.set_status(io, NO_STATUS);
        if value & TWSTO != 0 && !is_stopping {
            self.stop(cycle);
        }
        if value & TWSTA != 0 {
            self.start(cycle);
        } else if self.phase != Phase::Free {
            self.clock_byte(cycle, io.byte(self.data), value);
        }
    }

    fn start(&mut self, now: u64) {
        let is_repeated = self.phase != Phase::Free;
        self.master.start(now, is_repeated);
        let status = if is_repeated { RESTARTED } else { STARTED };
        self.master.mark(now, Done::Started(status));
        self.phase = Phase::Address;
    }

    fn stop(&mut self, now: u64) {
        if self.phase != Phase::Free {
            self.master.stop(now);
        }
        self.master.mark(now, Done::Stopped);
        self.phase = Phase::Free;
    }

    fn clock_byte(&mut self, now: u64, data: u8, control: u8) {
        let is_read = data & 1 == 1;
        let (status, next) = match self.phase {
            Phase::Address if is_read => (READ_ADDRESSED, Phase::Receiving),
            Phase::Address => (WRITE_ADDRESSED, Phase::Sending),
            Phase::Receiving => (RECEIVED, Phase::Receiving),
            Phase::Sending | Phase::Free => (SENT, Phase::Sending),
        };
        // The side that listens leaves SDA high.
        let bits = match self.phase {
            Phase::Receiving => 0x1FE | u16::from(control & TWEA == 0),
            _ => u16::from(data) << 1 | 1,
        };
        self.master.clock_bits(now, bits, u8::BITS + 1);
        self.master.mark(now, Done::Clocked(status));
        self.phase = next;
    }

    #[inline]
    pub fn due(&self) -> u64 {
        self.master.due()
    }

    /// Takes its next step, and returns whether that moves a pin. `high` are the pins that read so
    /// before it.
    pub fn step(&mut self, io: &mut Io, high: PinSet) -> bool {
        let before = self.master.drive();
        let Some(done) = self.master.step(high) else {
            return self.master.drive() != before;
        };
        match done {
            Done::Started(status) => self.finish(io, status),
            Done::Clocked(status) => {
                let byte = (self.master.bits >> 1) as u8;
                let is_refused = self.master.bits & 1 == 1;
                if is_refused && matches!(status, WRITE_ADDRESSED | READ_ADDRESSED) {
                    self.refused |= 1 << (byte >> 1);
                }
                io.store(self.data, byte);
                self.finish(io, status + u8::from(is_refused) * NOT_ACKNOWLEDGED);
            }
            Done::Stopped => io.set(Field::new(self.control, TWSTO), false),
        }
        false
    }

    fn finish(&mut self, io: &mut Io, status: u8) {
        self.set_status(io, status);
        io.set(Field::new(self.control, TWINT), true);
    }

    /// Its clock has been stopped for so many cycles.
    pub fn postpone(&mut self, cycles: u64) {
        self.master.postpone(cycles);
    }
}
