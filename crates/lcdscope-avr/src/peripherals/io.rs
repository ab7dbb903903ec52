//! The values of the I/O registers, and the interrupts that their bits ask for.

use std::collections::BTreeSet;

use crate::part::field::Field;

pub(crate) use lcdscope_mcu::NEVER;
/// Past the last I/O register of the largest part.
pub(crate) const IO_END: u16 = 0x200;
/// A guarded register takes its value within this many cycles of being unlocked.
const UNLOCKED_CYCLES: u64 = 4;

// An interrupt that has no flag is given one past the real registers.
/// A bit for each external interrupt whose pin is low.
pub(super) const LOW_PINS: u16 = IO_END;
pub(super) const EEPROM_READY: Field = Field::new(IO_END + 1, 1);
const VALUE_COUNT: usize = IO_END as usize + 2;

#[derive(Clone)]
pub(crate) struct Io {
    values: [u8; VALUE_COUNT],
    /// The addresses of registers that were used in a way that is not modelled.
    pub unmodelled: BTreeSet<u16>,
}

impl Default for Io {
    fn default() -> Self {
        Self {
            values: [0; VALUE_COUNT],
            unmodelled: BTreeSet::new(),
        }
    }
}

impl Io {
    #[inline]
    pub fn byte(&self, address: u16) -> u8 {
        self.values[usize::from(address)]
    }

    #[inline]
    pub fn store(&mut self, address: u16, value: u8) {
        self.values[usize::from(address)] = value;
    }

    #[inline]
    pub fn is_set(&self, field: Field) -> bool {
        self.byte(field.address) & field.mask != 0
    }

    /// The number in a field whose bits lie together.
    #[inline]
    pub fn get(&self, field: Field) -> u8 {
        (self.byte(field.address) & field.mask).unbounded_shr(field.mask.trailing_zeros())
    }

    /// The number whose bits are these fields, from the lowest.
    pub fn number(&self, bits: &[Field]) -> u8 {
        let bits = bits.iter().rev();
        bits.fold(0, |number, &bit| number << 1 | u8::from(self.is_set(bit)))
    }

    /// Sets or clears all the bits of `field`.
    #[inline]
    pub fn set(&mut self, field: Field, is_set: bool) {
        let value = &mut self.values[usize::from(field.address)];
        *value = *value & !field.mask | (field.mask * u8::from(is_set));
    }
}

/// One source of an interrupt. It asks for its vector while its flag and its enable are both set.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Interrupt {
    pub vector: u8,
    pub flag: Field,
    pub enable: Field,
    /// Taking it clears the flag, and so does writing a 1 there.
    pub is_latched: bool,
}

impl Interrupt {
    /// `None` if the part lacks any of it.
    pub(super) fn latched(vector: Option<u8>, flag: Field, enable: Field) -> Option<Self> {
        (flag.exists() && enable.exists()).then_some(Self {
            vector: vector?,
            flag,
            enable,
            is_latched: true,
        })
    }

    /// One that asks for as long as its cause lasts.
    pub(super) fn lasting(vector: Option<u8>, flag: Field, enable: Field) -> Option<Self> {
        Some(Self {
            is_latched: false,
            ..Self::latched(vector, flag, enable)?
        })
    }
}

/// The first half of a timed sequence, by which a register is guarded against stray writes.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Lock {
    opened_at: Option<u64>,
}

impl Lock {
    pub fn open(&mut self, cycle: u64) {
        self.opened_at = Some(cycle);
    }

    pub fn is_open(self, cycle: u64) -> bool {
        (self.opened_at).is_some_and(|at| cycle <= at + UNLOCKED_CYCLES)
    }

    /// Whether it was open. It is shut again.
    pub fn pass(&mut self, cycle: u64) -> bool {
        std::mem::take(self).is_open(cycle)
    }
}
