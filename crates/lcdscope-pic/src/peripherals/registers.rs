//! The values of the peripherals' registers.

use std::ops::{Index, IndexMut};

use crate::part::table::{Bits, Reg};

/// By address.
#[derive(Debug, Clone)]
pub(crate) struct Registers {
    values: Vec<u8>,
    /// Takes what is written to a register that the part lacks.
    lost: u8,
}

impl Default for Registers {
    fn default() -> Self {
        Self {
            values: vec![0; Reg::NONE.0.into()],
            lost: 0,
        }
    }
}

impl Registers {
    /// Moved down to bit 0.
    pub fn get(&self, bits: Bits) -> u8 {
        let value = self[bits.register] & bits.mask;
        value.checked_shr(bits.mask.trailing_zeros()).unwrap_or(0)
    }

    /// Whether any of them is.
    pub fn is_set(&self, bits: Bits) -> bool {
        self[bits.register] & bits.mask != 0
    }

    pub fn set(&mut self, bits: Bits, is_set: bool) {
        self.write(bits, u8::MAX * u8::from(is_set));
    }

    /// Gives `bits` their values in `byte`, and leaves the rest of the register.
    pub fn write(&mut self, bits: Bits, byte: u8) {
        self[bits.register] = self[bits.register] & !bits.mask | byte & bits.mask;
    }

    /// Of a pair, low byte first.
    pub fn word(&self, pair: [Reg; 2]) -> u16 {
        u16::from_le_bytes(pair.map(|register| self[register]))
    }

    pub fn set_word(&mut self, pair: [Reg; 2], word: u16) {
        for (register, byte) in pair.into_iter().zip(word.to_le_bytes()) {
            self[register] = byte;
        }
    }
}

impl Index<Reg> for Registers {
    type Output = u8;

    fn index(&self, register: Reg) -> &u8 {
        self.values.get(usize::from(register.0)).unwrap_or(&0)
    }
}

impl IndexMut<Reg> for Registers {
    fn index_mut(&mut self, register: Reg) -> &mut u8 {
        let value = self.values.get_mut(usize::from(register.0));
        value.unwrap_or(&mut self.lost)
    }
}
