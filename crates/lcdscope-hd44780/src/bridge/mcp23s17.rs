//! The MCP23S17: an MCP23017 on SPI.

use super::kind::{BridgeKind, Transport};
use super::mcp23sx::Mcp23sx;
use super::mcp23x::Mcp23x;
use super::mcp23017::{self, PIFACE, RGB_SHIELD};

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "mcp23s17",
    name: "MCP23S17",
    transport: Transport::Spi,
    layouts: &[PIFACE, RGB_SHIELD],
    create: |onset| Box::new(Mcp23sx::new(Mcp23x::with_two_ports(onset), onset)),
    ..mcp23017::KIND
};
