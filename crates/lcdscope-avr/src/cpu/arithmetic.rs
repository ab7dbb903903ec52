//! The arithmetic flags, and the operations that set them.
//!
//! Most flags are overwritten before anything reads them. So each is kept in the form that is
//! cheapest to produce, and the status register is only put together when it is asked for.

// The bits of SREG.
const C: u8 = 0x01;
const Z: u8 = 0x02;
const N: u8 = 0x04;
const V: u8 = 0x08;
const S: u8 = 0x10;
const H: u8 = 0x20;

#[derive(Debug, Clone, Copy)]
pub(super) struct Flags {
    /// C, as 0 or 1.
    carry: u32,
    /// Z is set when this is 0.
    result: u32,
    /// The result as a signed number that has not wrapped. Its bit 7 is N and its sign is S. V is
    /// set when bit 8 differs from bit 7.
    signed: i32,
    /// Bit 4 is H.
    carries: u32,
}

#[inline(always)]
fn signed(byte: u8) -> i32 {
    (byte as i8).into()
}

impl Flags {
    pub fn from_byte(status: u8) -> Self {
        let bit = |mask: u8| i32::from(status & mask != 0);
        Self {
            carry: bit(C) as u32,
            result: 1 - bit(Z) as u32,
            signed: bit(S) << 31 | (bit(N) ^ bit(V)) << 8 | bit(N) << 7,
            carries: (bit(H) << 4) as u32,
        }
    }

    /// The six low bits of SREG.
    #[inline(always)]
    pub fn to_byte(self) -> u8 {
        let flag = |mask: u8, is_set: bool| mask * u8::from(is_set);
        flag(C, self.has_carry())
            | flag(Z, self.is_zero())
            | flag(N, self.signed & 0x80 != 0)
            | flag(V, (self.signed ^ self.signed >> 1) & 0x80 != 0)
            | flag(S, self.is_less())
            | flag(H, self.carries & 0x10 != 0)
    }

    #[inline(always)]
    pub fn has_carry(self) -> bool {
        self.carry != 0
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.result == 0
    }

    #[inline(always)]
    pub fn is_less(self) -> bool {
        self.signed < 0
    }

    #[inline(always)]
    pub fn add(&mut self, a: u8, b: u8, with_carry: bool) -> u8 {
        let carry = if with_carry { self.carry } else { 0 };
        let sum = u32::from(a) + u32::from(b) + carry;
        self.carry = sum >> 8;
        self.result = sum & 0xFF;
        self.signed = signed(a) + signed(b) + carry as i32;
        self.carries = u32::from(a ^ b) ^ sum;
        sum as u8
    }

    /// With the carry, Z stays set only if it was, so that it speaks for all the bytes so far.
    #[inline(always)]
    pub fn subtract(&mut self, a: u8, b: u8, with_carry: bool) -> u8 {
        let (borrow, earlier) = if with_carry {
            (self.carry, self.result)
        } else {
            (0, 0)
        };
        let difference = u32::from(a).wrapping_sub(u32::from(b) + borrow);
        self.carry = difference >> 31;
        self.result = difference & 0xFF | earlier;
        self.signed = signed(a) - signed(b) - borrow as i32;
        self.carries = u32::from(a ^ b) ^ difference;
        difference as u8
    }

    /// `inc` and `dec`, which leave C and H alone.
    #[inline(always)]
    pub fn step(&mut self, a: u8, by: i32) -> u8 {
        self.signed = signed(a) + by;
        self.result = self.signed as u32 & 0xFF;
        self.signed as u8
    }

    /// `adiw` and `sbiw`.
    #[inline(always)]
    pub fn step_word(&mut self, a: u16, by: i32) -> u16 {
        let sum = i32::from(a) + by;
        self.carry = sum as u32 >> 16 & 1;
        self.result = sum as u32 & 0xFFFF;
        self.signed = (i32::from(a as i16) + by) >> 8;
        sum as u16
    }

    /// After a bitwise operation, which clears V.
    #[inline(always)]
    pub fn logical(&mut self, result: u8) -> u8 {
        self.result = result.into();
        self.signed = signed(result);
        result
    }

    #[inline(always)]
    pub fn complement(&mut self, a: u8) -> u8 {
        self.carry = 1;
        self.logical(!a)
    }

    /// `top` is what comes in, as bit 7. V is N xor C, so S is C.
    #[inline(always)]
    pub fn shift_right(&mut self, a: u8, top: u8) -> u8 {
        let result = a >> 1 | top;
        self.carry = (a & 1).into();
        self.result = result.into();
        self.signed = -(self.carry as i32) << 8 | i32::from(result);
        result
    }

    #[inline(always)]
    pub fn rotate_right(&mut self, a: u8) -> u8 {
        self.shift_right(a, (self.carry << 7) as u8)
    }

    /// C is the product's top bit before a fractional multiplication shifts it.
    #[inline(always)]
    pub fn multiply(&mut self, a: i32, b: i32, shift: u8) -> u16 {
        let product = (a * b) as u16;
        let shifted = product << (shift & 1);
        self.carry = (product >> 15).into();
        self.result = shifted.into();
        shifted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The manual's Boolean formulae for H, V and C, with N, Z and S from the result.
    fn by_formula(result: u8, carries: u8, overflows: u8, is_zero: bool) -> u8 {
        let (negative, overflow) = (result >> 7, overflows >> 7);
        (carries >> 7) * C
            + u8::from(is_zero) * Z
            + negative * N
            + overflow * V
            + (negative ^ overflow) * S
            + (carries >> 3 & 1) * H
    }

    #[test]
    fn every_sum_and_difference_sets_the_flags_of_the_manual() {
        for [d, r] in (0..=u16::MAX).map(u16::to_le_bytes) {
            for before in [0, C, Z, C | Z | V | H] {
                let mut flags = Flags::from_byte(before);
                let sum = flags.add(d, r, true);
                assert_eq!(sum, d.wrapping_add(r).wrapping_add(before & C));
                let carries = d & r | r & !sum | !sum & d;
                let overflows = d & r & !sum | !d & !r & sum;
                let expected = by_formula(sum, carries, overflows, sum == 0);
                assert_eq!(flags.to_byte(), expected);

                let mut flags = Flags::from_byte(before);
                let rest = flags.subtract(d, r, true);
                assert_eq!(rest, d.wrapping_sub(r).wrapping_sub(before & C));
                let borrows = !d & r | r & rest | rest & !d;
                let overflows = d & !r & !rest | !d & r & rest;
                let is_zero = rest == 0 && before & Z != 0;
                let expected = by_formula(rest, borrows, overflows, is_zero);
                assert_eq!(flags.to_byte(), expected);
            }
        }
    }

    #[test]
    fn any_flags_can_be_written_and_read_back() {
        for status in 0..0x40 {
            assert_eq!(Flags::from_byte(status).to_byte(), status);
        }
    }
}
