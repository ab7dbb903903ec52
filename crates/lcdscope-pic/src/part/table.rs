//! Reads a part's table, whose form `examples/generate-pic-parts.rs` describes.

use std::ops::RangeInclusive;

/// A register, by its address. A part that lacks it gives [`Reg::NONE`], which always reads 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Reg(pub u16);

impl Reg {
    pub const NONE: Self = Self(0x1000);

    pub fn exists(self) -> bool {
        self != Self::NONE
    }

    /// The bits of `mask` in it.
    pub fn bits(self, mask: u8) -> Bits {
        Bits {
            register: self,
            mask: mask * u8::from(self.exists()),
        }
    }
}

/// Some neighbouring bits of a register.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bits {
    pub register: Reg,
    pub mask: u8,
}

#[derive(Debug)]
pub(crate) struct Register {
    pub address: u16,
    /// The bits that it has.
    pub mask: u8,
    /// Never empty.
    pub names: Vec<&'static str>,
}

#[derive(Debug)]
pub(crate) struct Table {
    /// In the units of the part's own addresses: words on a PIC16, and bytes on a PIC18.
    pub flash_size: u32,
    pub eeprom_bytes: usize,
    pub ram: Vec<RangeInclusive<u16>>,
    /// The RAM that every bank has, or on a PIC18 the access bank.
    pub shared: RangeInclusive<u16>,
    /// The address of each configuration word, and the bits that it has.
    pub config: Vec<(u32, u16)>,
    pub registers: Vec<Register>,
}

impl Table {
    pub fn read(text: &'static str) -> Self {
        let mut table = Self {
            flash_size: 0,
            eeprom_bytes: 0,
            ram: Vec::new(),
            shared: 0..=0,
            config: Vec::new(),
            registers: Vec::new(),
        };
        for line in text.lines() {
            let mut words = line.split(' ');
            let kind = words.next().unwrap_or_default();
            let mut number = || u32::from_str_radix(words.next()?, 16).ok();
            let [first, second] = [number(), number()].map(Option::unwrap_or_default);
            match kind {
                "flash" => table.flash_size = first + 1,
                "eeprom" => table.eeprom_bytes = first as usize,
                "ram" => table.ram.push(first as u16..=second as u16),
                "shared" => table.shared = first as u16..=second as u16,
                "config" => table.config.push((first, second as u16)),
                "register" => table.registers.push(Register {
                    address: first as u16,
                    mask: second as u8,
                    names: words.collect(),
                }),
                _ => {}
            }
        }
        table
    }

    /// The first that has one of the `names`, which are apart by spaces.
    pub fn find(&self, names: &str) -> Reg {
        let has_name = |it: &&Register| names.split(' ').any(|name| it.names.contains(&name));
        let found = self.registers.iter().find(has_name);
        found.map_or(Reg::NONE, |register| Reg(register.address))
    }

    pub fn at(&self, address: u16) -> Option<&Register> {
        let index = (self.registers).binary_search_by_key(&address, |it| it.address);
        self.registers.get(index.ok()?)
    }

    /// The bits that `register` has.
    pub fn mask(&self, register: Reg) -> u8 {
        self.at(register.0).map_or(0, |it| it.mask)
    }
}
