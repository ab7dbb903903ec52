//! The MCP23017: two ports of eight pins, on I²C.

use super::kind::{BridgeKind, Enable, Layout, Moment, Transport};
use super::mcp23x::Mcp23x;

/// PiFace Control and Display.
pub(super) const PIFACE: Layout = Layout {
    rs: 14,
    rw: Some(13),
    e: 12,
    data: &[8, 9, 10, 11],
};
/// Adafruit's RGB shield.
pub(super) const RGB_SHIELD: Layout = Layout {
    rs: 15,
    rw: Some(14),
    e: 13,
    data: &[12, 11, 10, 9],
};

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "mcp23017",
    aliases: &[],
    name: "MCP23017",
    transport: Transport::I2c {
        addresses: &[0x20..=0x27],
        acts: Moment::LastBit,
    },
    outputs: &[
        "GPA0", "GPA1", "GPA2", "GPA3", "GPA4", "GPA5", "GPA6", "GPA7", "GPB0", "GPB1", "GPB2",
        "GPB3", "GPB4", "GPB5", "GPB6", "GPB7",
    ],
    enable: Enable::Pin,
    layouts: &[RGB_SHIELD, PIFACE],
    create: |onset| Box::new(Mcp23x::with_two_ports(onset)),
};
