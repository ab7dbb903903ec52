//! The first MSSP, as an I²C master or an SPI master. As a slave it hears nothing, since the board
//! has no other master. Its times are in clocks, four to a cycle.

use std::collections::BTreeSet;

use lcdscope_mcu::{Drive, I2cMaster, PinSet, SpiMaster, SpiMode};

use super::registers::Registers;
use crate::part::catalogue::{PicPart, i2c_pins};
use crate::part::series::Clocking;
use crate::part::table::{Bits, Reg};

// SSPCON1.
const WCOL: u8 = 0x80;
const SSPEN: u8 = 0x20;
const CKP: u8 = 0x10;
const BY_TIMER: u8 = 0b0011;
const I2C_MASTER: u8 = 0b1000;
const SPI_BY_DIVISOR: u8 = 0b1010;
// SSPCON2.
const ACKSTAT: u8 = 0x40;
const ACKDT: u8 = 0x20;
const ACKEN: u8 = 0x10;
const RCEN: u8 = 0x08;
const PEN: u8 = 0x04;
const RSEN: u8 = 0x02;
const SEN: u8 = 0x01;
const COMMANDS: u8 = 0x1F;
// SSPSTAT.
const CKE: u8 = 0x40;
const STOPPED: u8 = 0x10;
const STARTED: u8 = 0x08;
const SENDING: u8 = 0x04;
const BF: u8 = 0x01;

/// What the I²C master has got to the end of.
#[derive(Debug, Clone, Copy)]
enum Done {
    /// What this bit of SSPCON2 asked for.
    Command(u8),
    EightBits,
    Sending,
}

#[derive(Debug, Clone)]
pub(crate) struct Mssp {
    control: Reg,
    command: Reg,
    status: Reg,
    buffer: Reg,
    divisor: Bits,
    flag: Bits,
    i2c: I2cMaster<Done>,
    pub spi: SpiMaster,
    /// The next byte that it sends is an address.
    is_addressing: bool,
    pub refused: BTreeSet<u8>,
}

impl Mssp {
    pub fn new(part: &PicPart) -> Option<Self> {
        let (table, pins) = (part.table(), part.serial_pins()?);
        let is_recent = matches!(
            part.series.clocking,
            Clocking::Like1827 | Clocking::LikeK20 | Clocking::LikeK22
        );
        Some(Self {
            control: table.find("SSPCON SSPCON1"),
            command: table.find("SSPCON2"),
            status: table.find("SSPSTAT"),
            buffer: table.find("SSPBUF"),
            divisor: table
                .find("SSPADD")
                .bits(if is_recent { 0xFF } else { 0x7F }),
            flag: table.find("PIR1").bits(0x08),
            i2c: I2cMaster::new(i2c_pins(pins)),
            spi: SpiMaster::new(pins),
            is_addressing: false,
            refused: BTreeSet::new(),
        })
    }

    /// SSPM, if it is on.
    fn mode(&self, registers: &Registers) -> Option<u8> {
        let control = registers[self.control];
        (control & SSPEN != 0).then_some(control & 0x0F)
    }

    pub fn is_i2c(&self, registers: &Registers) -> bool {
        self.mode(registers) == Some(I2C_MASTER) && self.command.exists()
    }

    fn is_spi(&self, registers: &Registers) -> bool {
        matches!(self.mode(registers), Some(..=BY_TIMER | SPI_BY_DIVISOR))
    }

    /// SSPCON1, if it takes its clock from timer 2.
    pub fn unmodelled(&self, registers: &Registers) -> Option<Reg> {
        (self.mode(registers) == Some(BY_TIMER)).then_some(self.control)
    }

    /// The clocks in a bit of whichever bus has sent something.
    pub fn period(&self) -> u64 {
        self.i2c.period.max(self.spi.period)
    }

    /// What it does to the pins that it has. The SPI drives only those that are `outputs`.
    pub fn drive(&self, registers: &Registers, outputs: PinSet) -> Drive {
        if self.is_i2c(registers) {
            self.i2c.drive()
        } else if self.is_spi(registers) {
            self.spi.drive().overlaid(!outputs, Drive::default())
        } else {
            Drive::default()
        }
    }

    /// Takes up its settings.
    pub fn review(&mut self, registers: &mut Registers) {
        if !self.is_i2c(registers) {
            self.i2c.switch_off();
            registers[self.status] &= !(STOPPED | STARTED | SENDING);
            registers[self.command] &= !COMMANDS;
        }
        if !self.is_spi(registers) {
            self.spi.abort();
        }
        self.spi.rest(registers[self.control] & CKP != 0);
    }

    pub fn is_busy(&self) -> bool {
        self.i2c.last_mark().is_some() || self.spi.is_busy()
    }

    fn divided(&self, registers: &Registers) -> u64 {
        4 * (u64::from(registers.get(self.divisor)) + 1)
    }

    /// A write to SSPCON2. A command is lost while another is under way.
    pub fn command(&mut self, value: u8, registers: &mut Registers, now: u64) {
        registers.write(self.command.bits(!(COMMANDS | ACKSTAT)), value);
        let asked = value & COMMANDS;
        if asked == 0 || self.is_busy() || !self.is_i2c(registers) {
            return;
        }
        let command = 1 << asked.trailing_zeros();
        registers[self.command] |= command;
        self.i2c.period = self.divided(registers);
        match command {
            SEN | RSEN => self.i2c.start(now, registers[self.status] & STARTED != 0),
            PEN => self.i2c.stop(now),
            RCEN => self.i2c.clock_bits(now, u16::MAX, u8::BITS),
            _ => self.i2c.clock_bits(now, (value & ACKDT != 0).into(), 1),
        }
        self.i2c.mark(now, Done::Command(command));
    }

    /// A write to SSPBUF.
    pub fn send(&mut self, byte: u8, registers: &mut Registers, now: u64) {
        if self.is_busy() {
            return registers[self.control] |= WCOL;
        }
        registers[self.buffer] = byte;
        if self.is_i2c(registers) {
            registers[self.status] |= BF | SENDING;
            self.i2c.period = self.divided(registers);
            self.i2c.clock_bits(now, byte.into(), u8::BITS);
            self.i2c.mark(now, Done::EightBits);
            self.i2c.clock_bits(now, 1, 1);
            self.i2c.mark(now, Done::Sending);
        } else if let Some(choice) = self.mode(registers).filter(|_| self.is_spi(registers)) {
            let period = match choice {
                SPI_BY_DIVISOR => self.divided(registers),
                _ => 4 << (2 * choice),
            };
            let mode = SpiMode {
                idles_high: registers[self.control] & CKP != 0,
                samples_late: registers[self.status] & CKE == 0,
                is_low_bit_first: false,
            };
            self.spi.send(now, byte, period, mode);
        }
    }

    /// A read of SSPBUF.
    pub fn take(&self, registers: &mut Registers) {
        if registers[self.status] & SENDING == 0 {
            registers[self.status] &= !BF;
        }
    }

    /// The clock of its next step.
    pub fn due(&self) -> u64 {
        self.i2c.due().min(self.spi.due())
    }

    /// Takes that step. `high` are the pins that read so before it.
    pub fn step(&mut self, registers: &mut Registers, high: PinSet) {
        let received = match self.i2c.step(high) {
            Some(Done::EightBits) => return registers[self.status] &= !BF,
            Some(Done::Sending) => {
                let is_refused = self.i2c.bits & 1 == 1;
                if std::mem::take(&mut self.is_addressing) && is_refused {
                    self.refused.insert(registers[self.buffer] >> 1);
                }
                registers.set(self.command.bits(ACKSTAT), is_refused);
                registers[self.status] &= !SENDING;
                None
            }
            Some(Done::Command(command)) => {
                registers[self.command] &= !command;
                self.is_addressing = command < PEN;
                if !matches!(command, RCEN | ACKEN) {
                    let seen = if command == PEN { STOPPED } else { STARTED };
                    registers.write(self.status.bits(STOPPED | STARTED), seen);
                }
                (command == RCEN).then_some(self.i2c.bits as u8)
            }
            None => match self.spi.step(high) {
                None => return,
                received => received,
            },
        };
        if let Some(byte) = received {
            registers[self.buffer] = byte;
            registers[self.status] |= BF;
        }
        registers.set(self.flag, true);
    }
}
