//! The MCP23S08: an MCP23008 on SPI.

use super::kind::{BridgeKind, Transport};
use super::mcp23sx::Mcp23sx;
use super::mcp23x::Mcp23x;
use super::mcp23008;

pub(super) const KIND: BridgeKind = BridgeKind {
    id: "mcp23s08",
    name: "MCP23S08",
    transport: Transport::Spi,
    create: |onset| Box::new(Mcp23sx::new(Mcp23x::with_one_port(onset), onset)),
    ..mcp23008::KIND
};
