//! The MCP23008: one port of eight pins, on I²C.

use super::kind::{BridgeKind, Enable, Layout, Moment, Transport};
use super::mcp23x::Mcp23x;

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "mcp23008",
    aliases: &[],
    name: "MCP23008",
    transport: Transport::I2c {
        addresses: &[0x20..=0x27],
        acts: Moment::LastBit,
    },
    outputs: &["GP0", "GP1", "GP2", "GP3", "GP4", "GP5", "GP6", "GP7"],
    enable: Enable::Pin,
    layouts: &[
        // Adafruit's backpack.
        Layout {
            rs: 1,
            rw: None,
            e: 2,
            data: &[3, 4, 5, 6],
        },
        // WIDE.HK's.
        Layout {
            rs: 4,
            rw: Some(5),
            e: 7,
            data: &[0, 1, 2, 3],
        },
        // JeeLabs' LCD plug.
        Layout {
            rs: 4,
            rw: None,
            e: 6,
            data: &[0, 1, 2, 3],
        },
    ],
    create: |onset| Box::new(Mcp23x::with_one_port(onset)),
};
