//! The TCA9534, and the PCA9554, which has the same four registers.

use super::expander::{Expander, RegisterMap};
use super::kind::{BridgeKind, Enable, Moment, Transport};
use super::pcf8574;
use super::ports::{Ports, Register};

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "tca9534",
    aliases: &["tca9534a", "pca9534", "pca9554", "pca9554a", "tca9554"],
    name: "TCA9534",
    transport: Transport::I2c {
        // The second range is that of the A versions.
        addresses: &[0x20..=0x27, 0x38..=0x3F],
        acts: Moment::Acknowledge,
    },
    outputs: pcf8574::KIND.outputs,
    enable: Enable::Pin,
    // It fits a PCF8574's socket.
    layouts: pcf8574::KIND.layouts,
    create: |onset| Box::new(Expander::new(Tca9534, Ports::new(onset, 0x00FF, 0x00FF))),
};

struct Tca9534;

impl RegisterMap for Tca9534 {
    fn register(&self, address: u8) -> (Register, usize) {
        let register = match address {
            0 => Register::PinsToRead,
            1 => Register::Latch,
            2 => Register::Polarity,
            3 => Register::Direction,
            _ => Register::Missing,
        };
        (register, 0)
    }

    fn next(&self, address: u8) -> u8 {
        address
    }
}
