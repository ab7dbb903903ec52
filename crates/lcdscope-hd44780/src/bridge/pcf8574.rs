//! The PCF8574: each byte written to it is its outputs.

use super::kind::{Bridge, BridgeKind, Enable, Layout, Moment, Outputs, Transport};
use super::transport::SerialEvent;

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "pcf8574",
    aliases: &["pcf8574a"],
    name: "PCF8574",
    transport: Transport::I2c {
        // The second range is the PCF8574A's.
        addresses: &[0x20..=0x27, 0x38..=0x3F],
        acts: Moment::Acknowledge,
    },
    enable: Enable::Pin,
    layouts: &[
        // Nearly every backpack.
        Layout {
            rs: 0,
            rw: Some(1),
            e: 2,
            data: &[4, 5, 6, 7],
        },
        Layout {
            rs: 6,
            rw: Some(5),
            e: 4,
            data: &[0, 1, 2, 3],
        },
        Layout {
            rs: 4,
            rw: Some(5),
            e: 6,
            data: &[0, 1, 2, 3],
        },
        Layout {
            rs: 4,
            rw: Some(5),
            e: 7,
            data: &[0, 1, 2, 3],
        },
    ],
    outputs: &["P0", "P1", "P2", "P3", "P4", "P5", "P6", "P7"],
    create: |_| Box::new(Pcf8574::default()),
};

#[derive(Default)]
struct Pcf8574 {
    written: Option<u8>,
}

impl Bridge for Pcf8574 {
    fn take(&mut self, event: SerialEvent, set: &mut dyn FnMut(Outputs)) {
        let levels = match event {
            SerialEvent::Written(byte) => {
                self.written = Some(byte);
                Some(byte)
            }
            // An output that is written high is only pulled up, so a read shows what the module
            // puts on it.
            SerialEvent::Read(byte) => self.written.map(|written| written & byte),
            _ => None,
        };
        if let Some(levels) = levels {
            set(Outputs::driven(levels.into()));
        }
    }

    fn byte_to_send(&self, outside: u16) -> u8 {
        self.written.unwrap_or(u8::MAX) & outside as u8
    }
}
