//! The addresses of the special function registers, and the bits that several modules use.

pub const P0: u8 = 0x80;
pub const SP: u8 = 0x81;
pub const DPL: u8 = 0x82;
pub const DPH: u8 = 0x83;
pub const PCON: u8 = 0x87;
pub const TCON: u8 = 0x88;
pub const TMOD: u8 = 0x89;
pub const TL0: u8 = 0x8A;
pub const TL1: u8 = 0x8B;
pub const TH0: u8 = 0x8C;
pub const TH1: u8 = 0x8D;
pub const AUXR: u8 = 0x8E;
pub const P1: u8 = 0x90;
pub const SCON: u8 = 0x98;
pub const SBUF: u8 = 0x99;
pub const P2: u8 = 0xA0;
pub const AUXR1: u8 = 0xA2;
pub const WDTRST: u8 = 0xA6;
pub const IE: u8 = 0xA8;
pub const P3: u8 = 0xB0;
pub const IP: u8 = 0xB8;
pub const T2CON: u8 = 0xC8;
pub const RCAP2L: u8 = 0xCA;
pub const RCAP2H: u8 = 0xCB;
pub const TL2: u8 = 0xCC;
pub const TH2: u8 = 0xCD;
pub const PSW: u8 = 0xD0;
pub const ACC: u8 = 0xE0;
pub const B: u8 = 0xF0;

// TCON.
pub const TF1: u8 = 0x80;
pub const TR1: u8 = 0x40;
pub const TF0: u8 = 0x20;
pub const TR0: u8 = 0x10;
pub const IE1: u8 = 0x08;
pub const IT1: u8 = 0x04;
pub const IE0: u8 = 0x02;
pub const IT0: u8 = 0x01;
// SCON.
pub const REN: u8 = 0x10;
pub const TI: u8 = 0x02;
pub const RI: u8 = 0x01;
// T2CON.
pub const TF2: u8 = 0x80;
pub const EXF2: u8 = 0x40;
pub const RCLK: u8 = 0x20;
pub const TCLK: u8 = 0x10;
pub const TR2: u8 = 0x04;

/// The values of the registers, by address.
#[derive(Debug, Clone)]
pub struct Registers([u8; 128]);

impl Default for Registers {
    /// As a reset leaves them.
    fn default() -> Self {
        let mut registers = Self([0; 128]);
        for port in [P0, P1, P2, P3] {
            registers[port] = u8::MAX;
        }
        registers
    }
}

impl Registers {
    /// Whether any bit of `mask` is set.
    pub fn has(&self, address: u8, mask: u8) -> bool {
        self[address] & mask != 0
    }

    pub fn set(&mut self, address: u8, mask: u8, is_set: bool) {
        self[address] = self[address] & !mask | (mask * u8::from(is_set));
    }
}

impl std::ops::Index<u8> for Registers {
    type Output = u8;

    fn index(&self, address: u8) -> &u8 {
        &self.0[usize::from(address & 0x7F)]
    }
}

impl std::ops::IndexMut<u8> for Registers {
    fn index_mut(&mut self, address: u8) -> &mut u8 {
        &mut self.0[usize::from(address & 0x7F)]
    }
}

/// The number of the port whose latch is at `address`.
pub fn port_at(address: u8) -> Option<usize> {
    [P0, P1, P2, P3].iter().position(|&port| port == address)
}

/// The register or the byte of RAM that holds the bit at `bit_address`, and its mask there.
pub fn place_of_bit(bit_address: u8) -> (u8, u8) {
    const FIRST_BYTE_OF_BITS: u8 = 0x20;

    let byte = match bit_address {
        ..0x80 => FIRST_BYTE_OF_BITS + bit_address / 8,
        _ => bit_address & !7,
    };
    (byte, 1 << (bit_address % 8))
}
