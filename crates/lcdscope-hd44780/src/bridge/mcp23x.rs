//! The registers that the MCP23008 and the MCP23017 share, on I²C and on SPI.

use super::expander::{Expander, RegisterMap};
use super::kind::Onset;
use super::ports::{Ports, Register};

/// Those of one port, in order.
const REGISTERS: [Register; 11] = [
    Register::Direction,
    Register::Polarity,
    Register::Other,
    Register::Other,
    Register::Other,
    Register::Other,
    Register::PullUp,
    Register::Missing,
    Register::Missing,
    Register::Pins,
    Register::Latch,
];
const COUNT: u8 = REGISTERS.len() as u8;
/// The place of IOCON among them, and its bits.
const IOCON: u8 = 5;
const BANK: u8 = 0x80;
const SEQOP: u8 = 0x20;
const HAEN: u8 = 0x08;
/// With BANK set, port B's registers start here.
const SECOND_BANK: u8 = 0x10;

pub(super) struct Mcp23x {
    has_two_ports: bool,
    iocon: u8,
    is_iocon_known: bool,
}

impl Mcp23x {
    pub fn with_one_port(onset: Onset) -> Expander<Self> {
        Expander::new(Self::new(onset, false), Ports::new(onset, 0x00FF, 0))
    }

    pub fn with_two_ports(onset: Onset) -> Expander<Self> {
        Expander::new(Self::new(onset, true), Ports::new(onset, 0xFFFF, 0))
    }

    fn new(onset: Onset, has_two_ports: bool) -> Self {
        Self {
            has_two_ports,
            iocon: if onset.is_in_byte_mode { SEQOP } else { 0 },
            is_iocon_known: onset.is_reset,
        }
    }

    /// On SPI: whether it has been told to heed its address pins.
    pub fn heeds_address(&self) -> bool {
        self.iocon & HAEN != 0
    }

    /// Whether the two ports' registers take turns.
    fn is_paired(&self) -> bool {
        self.has_two_ports && self.iocon & BANK == 0
    }

    /// A register's place in [`REGISTERS`], and its port.
    fn place(&self, address: u8) -> (u8, u8) {
        if self.is_paired() {
            (address / 2, address % 2)
        } else if self.has_two_ports && address >= SECOND_BANK {
            (address - SECOND_BANK, 1)
        } else {
            (address, 0)
        }
    }
}

impl RegisterMap for Mcp23x {
    fn register(&self, address: u8) -> (Register, usize) {
        let (place, port) = self.place(address);
        let register = REGISTERS.get(usize::from(place)).copied();
        (register.unwrap_or(Register::Missing), port.into())
    }

    fn next(&self, address: u8) -> u8 {
        let (place, port) = self.place(address);
        let is_last = place == COUNT - 1;
        match (self.iocon & SEQOP != 0, self.is_paired()) {
            (true, true) => address ^ 1,
            (true, false) => address,
            (false, _) if is_last && (port == 1 || !self.has_two_ports) => 0,
            (false, false) if is_last => SECOND_BANK,
            (false, _) => address.wrapping_add(1),
        }
    }

    fn configure(&mut self, address: u8, byte: u8) {
        if self.place(address).0 == IOCON {
            self.iocon = byte;
            self.is_iocon_known = true;
        }
    }

    fn setting(&self, address: u8) -> Option<u8> {
        (self.place(address).0 == IOCON).then_some(self.iocon)
    }

    fn learn(&mut self, address: u8) {
        let is_banked_only = (2 * COUNT..SECOND_BANK + COUNT).contains(&address);
        if is_banked_only && !self.is_iocon_known {
            self.iocon |= BANK;
        }
    }
}
