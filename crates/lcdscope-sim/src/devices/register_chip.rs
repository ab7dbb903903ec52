//! An I²C chip that has registers. The first byte that the host writes is a *pointer* to one of
//! them, and each further byte that is written or read goes on to the next.

use lcdscope_core::Time;
use lcdscope_hd44780::SerialEvent;
use lcdscope_mcu::{Drive, I2cPins, PinSet};

use super::kind::Device;
use crate::i2c_port::{I2cChip, I2cPort};

pub(super) trait Registers: Send + 'static {
    /// A transfer begins.
    fn select(&mut self, at: Time);

    fn point_at(&mut self, register: u8);

    fn write_next(&mut self, at: Time, byte: u8);

    fn read_next(&mut self) -> u8;

    /// As [`Device::set`].
    fn set(&mut self, at: Time, register: Option<u8>, value: &str) -> Result<(), String>;
}

struct Chip<R> {
    address: u8,
    registers: R,
    has_pointer: bool,
    reads: u64,
}

pub(super) fn create(pins: I2cPins, address: u8, registers: impl Registers) -> Box<dyn Device> {
    let chip = Chip {
        address,
        registers,
        has_pointer: false,
        reads: 0,
    };
    Box::new((I2cPort::new(pins), chip))
}

impl<R: Registers> I2cChip for Chip<R> {
    fn is_called(&mut self, address: u8, _: bool) -> bool {
        address == self.address
    }

    fn take(&mut self, at: Time, event: SerialEvent) {
        match event {
            SerialEvent::Selected => {
                self.has_pointer = false;
                self.registers.select(at);
            }
            SerialEvent::Written(byte) if self.has_pointer => self.registers.write_next(at, byte),
            SerialEvent::Written(register) => {
                self.has_pointer = true;
                self.registers.point_at(register);
            }
            _ => {}
        }
    }

    fn byte_to_send(&mut self, _: Time) -> u8 {
        self.reads += 1;
        self.registers.read_next()
    }
}

impl<R: Registers> Device for (I2cPort, Chip<R>) {
    fn hear(&mut self, at: Time, host: Drive) -> PinSet {
        let (port, chip) = self;
        port.listen(at, host, chip);
        (port.holds_sda_low.then_some(port.pins.sda).into_iter()).collect()
    }

    fn set(&mut self, at: Time, register: Option<u8>, value: &str) -> Result<(), String> {
        self.1.registers.set(at, register, value)
    }

    fn reads(&self) -> u64 {
        self.1.reads
    }
}

/// A reading for a register, and for any that follow it.
pub(super) fn bytes(value: &str) -> Result<Vec<u8>, String> {
    let byte = |text: &str| {
        let wrong = || format!("`{}` is not a byte, such as 0x58", text.trim());
        super::kind::byte(text).ok_or_else(wrong)
    };
    value.split(',').map(byte).collect()
}
