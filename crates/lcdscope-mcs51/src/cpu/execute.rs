//! What each instruction does.
//!
//! The opcodes form a grid. In the columns 5 to F, the row says what is done and the column to
//! what: a direct address, `@R0`, `@R1`, or one of `R0` to `R7`. The other columns are irregular.

use lcdscope_mcu::Call;

use super::opcodes::{self, Code, UNDEFINED, in_page, relative};
use super::state::{CARRY, Cpu, HALF_CARRY, OVERFLOW};
use crate::io::bus::{Bus, Reading};
use crate::registers::P2;

const WHOLE_BYTE: Reading = Reading::Pins(u8::MAX);

/// What an instruction in the regular columns acts on.
#[derive(Clone, Copy)]
enum Operand {
    Direct(u8),
    Indirect(u8),
    Register(u8),
}

/// Gives each opcode an arm of its own, in which all that follows from the opcode is a constant.
macro_rules! dispatch {
    ($opcode:expr, $cpu:ident, $arguments:tt) => {
        dispatch!($opcode, $cpu, $arguments,
            0x00 0x01 0x02 0x03 0x04 0x05 0x06 0x07 0x08 0x09 0x0A 0x0B 0x0C 0x0D 0x0E 0x0F
            0x10 0x11 0x12 0x13 0x14 0x15 0x16 0x17 0x18 0x19 0x1A 0x1B 0x1C 0x1D 0x1E 0x1F
            0x20 0x21 0x22 0x23 0x24 0x25 0x26 0x27 0x28 0x29 0x2A 0x2B 0x2C 0x2D 0x2E 0x2F
            0x30 0x31 0x32 0x33 0x34 0x35 0x36 0x37 0x38 0x39 0x3A 0x3B 0x3C 0x3D 0x3E 0x3F
            0x40 0x41 0x42 0x43 0x44 0x45 0x46 0x47 0x48 0x49 0x4A 0x4B 0x4C 0x4D 0x4E 0x4F
            0x50 0x51 0x52 0x53 0x54 0x55 0x56 0x57 0x58 0x59 0x5A 0x5B 0x5C 0x5D 0x5E 0x5F
            0x60 0x61 0x62 0x63 0x64 0x65 0x66 0x67 0x68 0x69 0x6A 0x6B 0x6C 0x6D 0x6E 0x6F
            0x70 0x71 0x72 0x73 0x74 0x75 0x76 0x77 0x78 0x79 0x7A 0x7B 0x7C 0x7D 0x7E 0x7F
            0x80 0x81 0x82 0x83 0x84 0x85 0x86 0x87 0x88 0x89 0x8A 0x8B 0x8C 0x8D 0x8E 0x8F
            0x90 0x91 0x92 0x93 0x94 0x95 0x96 0x97 0x98 0x99 0x9A 0x9B 0x9C 0x9D 0x9E 0x9F
            0xA0 0xA1 0xA2 0xA3 0xA4 0xA5 0xA6 0xA7 0xA8 0xA9 0xAA 0xAB 0xAC 0xAD 0xAE 0xAF
            0xB0 0xB1 0xB2 0xB3 0xB4 0xB5 0xB6 0xB7 0xB8 0xB9 0xBA 0xBB 0xBC 0xBD 0xBE 0xBF
            0xC0 0xC1 0xC2 0xC3 0xC4 0xC5 0xC6 0xC7 0xC8 0xC9 0xCA 0xCB 0xCC 0xCD 0xCE 0xCF
            0xD0 0xD1 0xD2 0xD3 0xD4 0xD5 0xD6 0xD7 0xD8 0xD9 0xDA 0xDB 0xDC 0xDD 0xDE 0xDF
            0xE0 0xE1 0xE2 0xE3 0xE4 0xE5 0xE6 0xE7 0xE8 0xE9 0xEA 0xEB 0xEC 0xED 0xEE 0xEF
            0xF0 0xF1 0xF2 0xF3 0xF4 0xF5 0xF6 0xF7 0xF8 0xF9 0xFA 0xFB 0xFC 0xFD 0xFE 0xFF
        )
    };
    ($opcode:expr, $cpu:ident, $arguments:tt, $($each:literal)*) => {
        match $opcode {
            $($each => $cpu.execute::<$each>$arguments,)*
        }
    };
}

impl Cpu {
    /// Runs at least one instruction, and stops at `deadline` or after one that uses a peripheral.
    pub fn run(&mut self, code: &Code, deadline: u64, bus: &mut Bus<'_>) {
        self.deadline = deadline;
        loop {
            let [opcode, first, second] = code.at(self.registers.pc);
            dispatch!(opcode, self, (first, second, code, bus));
            if self.cycle >= self.deadline {
                return;
            }
        }
    }

    #[inline(always)]
    fn execute<const OPCODE: u8>(&mut self, first: u8, second: u8, code: &Code, bus: &mut Bus<'_>) {
        (self.at, self.began) = (self.registers.pc, self.cycle);
        self.registers.pc = self.at.wrapping_add(const { opcodes::length(OPCODE) });
        self.cycle += const { opcodes::cycles(OPCODE) };
        if OPCODE == u8::MAX && usize::from(self.at) >= code.len {
            (self.mishaps.ran_off_end).get_or_insert((self.at, self.began));
        }
        let (operand, after_operand) = match OPCODE & 0x0F {
            ..5 => return self.execute_irregular::<OPCODE>(first, second, code, bus),
            5 => (Operand::Direct(first), second),
            6 | 7 => (Operand::Indirect(*self.register(OPCODE & 1)), first),
            _ => (Operand::Register(OPCODE & 7), first),
        };
        match OPCODE >> 4 {
            0x0 => _ = self.change(operand, bus, |it| it.wrapping_add(1)),
            0x1 => _ = self.change(operand, bus, |it| it.wrapping_sub(1)),
            0x2..=0x6 | 0x9 | 0xE => {
                let value = self.get(operand, WHOLE_BYTE, bus);
                self.accumulate(OPCODE >> 4, value);
            }
            0x7 => self.put(operand, after_operand, bus),
            0x8 => {
                let value = self.get(operand, WHOLE_BYTE, bus);
                self.store(after_operand, value, bus);
            }
            0xA if OPCODE == UNDEFINED => {
                self.mishaps.undefined = Some(self.at);
                self.deadline = 0;
            }
            0xA => {
                let value = self.load(first, WHOLE_BYTE, bus);
                self.put(operand, value, bus);
            }
            0xB => {
                let value = self.get(operand, WHOLE_BYTE, bus);
                match operand {
                    Operand::Direct(_) => self.compare(self.registers.a, value, second),
                    _ => self.compare(value, first, second),
                }
            }
            0xC | 0xD if OPCODE >> 4 == 0xC || matches!(operand, Operand::Indirect(_)) => {
                let exchanged = if OPCODE >> 4 == 0xC { 0xFF } else { 0x0F };
                let value = self.get(operand, WHOLE_BYTE, bus);
                let differing = (value ^ self.registers.a) & exchanged;
                self.registers.a ^= differing;
                self.put(operand, value ^ differing, bus);
            }
            0xD => {
                let left = self.change(operand, bus, |it| it.wrapping_sub(1));
                self.branch_if(left != 0, after_operand);
            }
            _ => self.put(operand, self.registers.a, bus),
        }
    }

    #[inline(always)]
    fn execute_irregular<const OPCODE: u8>(
        &mut self,
        first: u8,
        second: u8,
        code: &Code,
        bus: &mut Bus<'_>,
    ) {
        let (a, carry, next) = (self.registers.a, self.flag(CARRY), self.registers.pc);
        let (long, site) = (
            u16::from_be_bytes([first, second]),
            Call::At(self.at.into()),
        );
        match OPCODE {
            _ if OPCODE & 0x1F == 0x01 => self.registers.pc = in_page(next, OPCODE, first),
            _ if OPCODE & 0x1F == 0x11 => self.call(in_page(next, OPCODE, first), site),
            0x02 => self.registers.pc = long,
            0x12 => self.call(long, site),
            0x22 => self.return_from_call(),
            0x32 => {
                self.return_from_call();
                bus.end_interrupt(self.moment());
            }
            0x73 => self.registers.pc = self.registers.dptr.wrapping_add(a.into()),

            0x10 => {
                let was_set = self.modify_bit(first, bus, |_| false);
                self.branch_if(was_set, second);
            }
            0x20 | 0x30 => {
                let is_set = self.load_bit(first, bus);
                self.branch_if(is_set == (OPCODE == 0x20), second);
            }
            0x40 => self.branch_if(carry, first),
            0x50 => self.branch_if(!carry, first),
            0x60 => self.branch_if(a == 0, first),
            0x70 => self.branch_if(a != 0, first),
            0x80 => self.branch_if(true, first),
            0xB4 => self.compare(a, first, second),

            0x72 | 0x82 | 0xA0 | 0xA2 | 0xB0 => {
                let bit = self.load_bit(first, bus);
                let carry = match OPCODE {
                    0x72 => carry | bit,
                    0x82 => carry & bit,
                    0xA0 => carry | !bit,
                    0xB0 => carry & !bit,
                    _ => bit,
                };
                self.set_flag(CARRY, carry);
            }
            0x92 => _ = self.modify_bit(first, bus, |_| carry),
            0xB2 => _ = self.modify_bit(first, bus, |bit| !bit),
            0xC2 => _ = self.modify_bit(first, bus, |_| false),
            0xD2 => _ = self.modify_bit(first, bus, |_| true),
            0xB3 => self.set_flag(CARRY, !carry),
            0xC3 => self.set_flag(CARRY, false),
            0xD3 => self.set_flag(CARRY, true),

            0x42 | 0x43 | 0x52 | 0x53 | 0x62 | 0x63 => {
                let other = if OPCODE & 1 == 0 { a } else { second };
                self.modify(first, bus, |it| combined(OPCODE >> 4, it, other));
            }
            0x24 | 0x34 | 0x44 | 0x54 | 0x64 | 0x74 | 0x94 => self.accumulate(OPCODE >> 4, first),
            0x03 => self.registers.a = a.rotate_right(1),
            0x23 => self.registers.a = a.rotate_left(1),
            0x13 => {
                self.registers.a = a >> 1 | u8::from(carry) << 7;
                self.set_flag(CARRY, a & 0x01 != 0);
            }
            0x33 => {
                self.registers.a = a << 1 | u8::from(carry);
                self.set_flag(CARRY, a & 0x80 != 0);
            }
            0x04 => self.registers.a = a.wrapping_add(1),
            0x14 => self.registers.a = a.wrapping_sub(1),
            0xC4 => self.registers.a = a.rotate_left(4),
            0xE4 => self.registers.a = 0,
            0xF4 => self.registers.a = !a,
            0x84 => self.divide(),
            0xA4 => self.multiply(),
            0xD4 => self.adjust_decimal(),

            0x90 => self.registers.dptr = long,
            0xA3 => self.registers.dptr = self.registers.dptr.wrapping_add(1),
            0x83 => self.registers.a = code.at(next.wrapping_add(a.into()))[0],
            0x93 => self.registers.a = code.at(self.registers.dptr.wrapping_add(a.into()))[0],
            0xC0 => {
                let value = self.load(first, WHOLE_BYTE, bus);
                self.push(value);
            }
            0xD0 => {
                let value = self.pop();
                self.store(first, value, bus);
            }
            0xE0 | 0xE2 | 0xE3 | 0xF0 | 0xF2 | 0xF3 => self.move_external(OPCODE, bus),
            _ => {}
        }
    }

    #[inline(always)]
    fn get(&mut self, operand: Operand, reading: Reading, bus: &mut Bus<'_>) -> u8 {
        match operand {
            Operand::Direct(address) => self.load(address, reading, bus),
            Operand::Indirect(address) => self.load_indirect(address),
            Operand::Register(number) => *self.register(number),
        }
    }

    #[inline(always)]
    fn put(&mut self, operand: Operand, value: u8, bus: &mut Bus<'_>) {
        match operand {
            Operand::Direct(address) => self.store(address, value, bus),
            Operand::Indirect(address) => self.ram[usize::from(address)] = value,
            Operand::Register(number) => *self.register(number) = value,
        }
    }

    #[inline(always)]
    fn change(&mut self, operand: Operand, bus: &mut Bus<'_>, change: impl Fn(u8) -> u8) -> u8 {
        let value = change(self.get(operand, Reading::Latch, bus));
        self.put(operand, value, bus);
        value
    }

    /// What the opcodes of `row` do to the accumulator.
    #[inline(always)]
    fn accumulate(&mut self, row: u8, value: u8) {
        let (a, operand) = (u16::from(self.registers.a), u16::from(value));
        let carry = u16::from(self.flag(CARRY));
        let result = match row {
            0x2 => a + operand,
            0x3 => a + operand + carry,
            0x9 => a.wrapping_sub(operand + carry),
            _ => return self.registers.a = combined(row, self.registers.a, value),
        };
        // Each bit of this is the carry or the borrow into that place.
        let carries = a ^ operand ^ result;
        self.registers.a = result as u8;
        self.set_flag(CARRY, carries & 0x100 != 0);
        self.set_flag(HALF_CARRY, carries & 0x10 != 0);
        self.set_flag(OVERFLOW, (carries ^ carries >> 1) & 0x80 != 0);
    }

    #[inline(always)]
    fn branch_if(&mut self, is_taken: bool, offset: u8) {
        if is_taken {
            self.registers.pc = relative(self.registers.pc, offset);
        }
    }

    /// `cjne`.
    #[inline(always)]
    fn compare(&mut self, one: u8, other: u8, offset: u8) {
        self.set_flag(CARRY, one < other);
        self.branch_if(one != other, offset);
    }

    #[inline(always)]
    fn return_from_call(&mut self) {
        self.registers.pc = u16::from_be_bytes([self.pop(), self.pop()]);
        self.leave_calls();
    }

    fn multiply(&mut self) {
        let own = &mut self.registers;
        [own.a, own.b] = (u16::from(own.a) * u16::from(own.b)).to_le_bytes();
        self.set_flag(OVERFLOW, self.registers.b != 0);
        self.set_flag(CARRY, false);
    }

    fn divide(&mut self) {
        let own = &mut self.registers;
        let quotient = own.a.checked_div(own.b);
        if let Some(quotient) = quotient {
            (own.a, own.b) = (quotient, own.a % own.b);
        }
        self.set_flag(OVERFLOW, quotient.is_none());
        self.set_flag(CARRY, false);
    }

    fn adjust_decimal(&mut self) {
        let mut value = u16::from(self.registers.a);
        if value & 0x0F > 9 || self.flag(HALF_CARRY) {
            value += 0x06;
        }
        if value >> 4 > 9 || self.flag(CARRY) {
            value += 0x60;
        }
        self.registers.a = value as u8;
        self.set_flag(CARRY, self.flag(CARRY) || value > 0xFF);
    }

    /// `movx`. Through R0 or R1, the high byte of the address is whatever P2 holds.
    fn move_external(&mut self, opcode: u8, bus: &mut Bus<'_>) {
        let is_paged = opcode & 0x0F != 0;
        let address = match is_paged {
            true => u16::from_be_bytes([bus.io.registers[P2], *self.register(opcode & 1)]),
            false => self.registers.dptr,
        };
        let written = (opcode >> 4 == 0xF).then_some(self.registers.a);
        self.registers.a = bus.move_external(address, is_paged, written, self.moment());
    }
}

/// `orl`, `anl`, `xrl` or `mov`, by the opcode's row.
#[inline(always)]
fn combined(row: u8, one: u8, other: u8) -> u8 {
    match row {
        0x4 => one | other,
        0x5 => one & other,
        0x6 => one ^ other,
        _ => other,
    }
}
