//! Any I²C chip, as a table of registers.
//!
//! A register that the user has *given* keeps its value whatever the host writes, as a result or a
//! status does. The others are memory, and begin as 0.

use std::collections::BTreeMap;

use lcdscope_core::Time;

use super::kind::{Bus, Kind};
use super::register_chip::{self, Registers, bytes};

pub(super) const KIND: Kind = Kind {
    name: "registers",
    example: "registers:0x76",
    bus: Bus::I2c(None, |pins, address| {
        register_chip::create(pins, address, Table::default())
    }),
};

#[derive(Default)]
struct Table {
    /// Each list as it was given, so that a chip's registers can be wider than a byte.
    lists: BTreeMap<u8, Vec<u8>>,
    /// The same, a byte to a register.
    given: BTreeMap<u8, u8>,
    written: BTreeMap<u8, u8>,
    /// Every read begins here.
    pointer: u8,
    /// How many bytes of the transfer have gone by.
    offset: u8,
}

impl Table {
    /// Returns the offset of the byte at hand, and its register.
    fn advance(&mut self) -> (usize, u8) {
        let offset = self.offset;
        self.offset = offset.wrapping_add(1);
        (offset.into(), self.pointer.wrapping_add(offset))
    }
}

impl Registers for Table {
    fn select(&mut self, _: Time) {
        self.offset = 0;
    }

    fn point_at(&mut self, register: u8) {
        self.pointer = register;
    }

    fn write_next(&mut self, _: Time, byte: u8) {
        let (_, register) = self.advance();
        self.written.insert(register, byte);
    }

    fn read_next(&mut self) -> u8 {
        let (offset, register) = self.advance();
        let listed = self.lists.get(&self.pointer).and_then(|it| it.get(offset));
        let byte = (listed.or(self.given.get(&register))).or(self.written.get(&register));
        byte.copied().unwrap_or_default()
    }

    fn set(&mut self, _: Time, register: Option<u8>, value: &str) -> Result<(), String> {
        let first = register.ok_or("it takes an address and a register, as in 0x76/0xD0=0x58")?;
        let list = bytes(value)?;
        self.given.extend((first..=u8::MAX).zip(list.clone()));
        // A byte that is given alone replaces its share of any list.
        if let [byte] = list[..] {
            for (start, older) in self.lists.range_mut(..=first) {
                let share = older.get_mut(usize::from(first - start));
                share.into_iter().for_each(|it| *it = byte);
            }
        } else {
            self.lists.insert(first, list);
        }
        Ok(())
    }
}
