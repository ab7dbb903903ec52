//! A controller with its own I²C port: the AIP31068L, ST7032i, ST7036i and US2066. Each byte that
//! it takes is passed on as a strobe of no length.

use super::kind::{Account, Bridge, BridgeKind, Enable, Layout, Moment, Outputs, Transport};
use super::transport::SerialEvent;

const RS: usize = 8;
const STROBE: usize = 9;

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "i2c",
    aliases: &[],
    name: "controller with its own port",
    transport: Transport::I2c {
        addresses: &[0x3C..=0x3F],
        acts: Moment::Acknowledge,
    },
    outputs: &[
        "byte.0", "byte.1", "byte.2", "byte.3", "byte.4", "byte.5", "byte.6", "byte.7", "byte.rs",
        "byte.in",
    ],
    enable: Enable::Inside,
    layouts: &[Layout {
        rs: RS,
        rw: None,
        e: STROBE,
        data: &[0, 1, 2, 3, 4, 5, 6, 7],
    }],
    create: |_| Box::new(OwnPort::default()),
};

/// In a control byte: another follows the next byte.
const CONTINUES: u8 = 0x80;
const IS_DATA: u8 = 0x40;

#[derive(Default)]
struct OwnPort {
    /// The one that the next byte falls under. `None` if that byte is a control byte.
    control: Option<u8>,
    account: Account,
}

impl Bridge for OwnPort {
    fn take(&mut self, event: SerialEvent, set: &mut dyn FnMut(Outputs)) {
        match (event, self.control) {
            (SerialEvent::Selected, _) => self.control = None,
            (SerialEvent::Written(control), None) => {
                self.account.unexplained += u32::from(control & !(CONTINUES | IS_DATA) != 0);
                self.control = Some(control);
            }
            (SerialEvent::Written(byte), Some(control)) => {
                self.control.take_if(|_| control & CONTINUES != 0);
                self.account.to_pins = self.account.to_pins.saturating_add(1);
                let levels = u16::from(byte) | u16::from(control & IS_DATA != 0) << RS;
                for strobe in [0, 1 << STROBE, 0] {
                    set(Outputs::driven(levels | strobe));
                }
            }
            _ => {}
        }
    }

    fn account(&self) -> Option<Account> {
        Some(self.account)
    }
}
