//! A module behind a chip on I²C.

use std::collections::BTreeSet;

use lcdscope_core::Time;
use lcdscope_hd44780::SerialEvent;
use lcdscope_mcu::{Drive, I2cPins, Pads};

use super::attached::Attached;
use super::bridged::BridgedLcd;
use super::lcd::Lcd;
use super::nets::Nets;
use super::trace::Trace;
use crate::i2c_port::{I2cChip, I2cPort};
use crate::log::{Activity, Log};

pub(super) struct Backpack {
    pub port: I2cPort,
    chip: Chip,
}

struct Chip {
    /// `None` for any that it can have.
    address: Option<u8>,
    module: BridgedLcd,
    was_read: bool,
    was_written: bool,
    /// The addresses that were called, and are not its own.
    others: BTreeSet<u8>,
}

impl I2cChip for Chip {
    fn is_called(&mut self, address: u8, is_read: bool) -> bool {
        let is_own = match self.address {
            Some(own) => own == address,
            None => self.module.via.can_have_address(address),
        };
        self.was_read |= is_own && is_read;
        self.was_written |= is_own && !is_read;
        self.others.extend((!is_own).then_some(address));
        is_own
    }

    fn take(&mut self, at: Time, event: SerialEvent) {
        self.module.take(at, event);
    }

    fn byte_to_send(&mut self, at: Time) -> u8 {
        self.module.byte_to_send(at)
    }
}

impl Backpack {
    pub fn new(pins: I2cPins, address: Option<u8>, module: BridgedLcd) -> Self {
        Self {
            port: I2cPort::new(pins),
            chip: Chip {
                address,
                module,
                was_read: false,
                was_written: false,
                others: BTreeSet::new(),
            },
        }
    }

    /// Returns the levels of the two wires, which other devices may pull low too.
    pub fn listen(&mut self, at: Time, host: Drive, nets: &Nets) -> Drive {
        let others = host.overlaid(nets.devices.strong, nets.devices);
        self.port.listen(at, others, &mut self.chip)
    }
}

impl Attached for Backpack {
    fn hear(&mut self, at: Time, pads: &Pads, nets: &Nets, trace: &mut Trace) -> Drive {
        let wires = self.listen(at, pads.obeyed(), nets);
        let I2cPort { sda, scl, .. } = self.port;
        trace.push(at, u128::from(sda) | u128::from(scl) << 1, 0);
        wires
    }

    fn activity(&self) -> Activity {
        self.chip.module.lcd.activity
    }

    fn lcd(&mut self) -> Option<&mut Lcd> {
        Some(&mut self.chip.module.lcd)
    }

    fn report(&self, log: &mut Log) {
        log.absent_devices.extend(&self.chip.others);
        log.is_backpack_only_read = self.chip.was_read && !self.chip.was_written;
    }
}
