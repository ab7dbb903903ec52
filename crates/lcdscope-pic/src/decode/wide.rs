//! The PIC18's instructions, of one word or two. A second word by itself is a `nop`.

use std::cmp::Ordering;

use crate::op::{CARRY, File, NEGATIVE, OVERFLOW, Op, ZERO, count, relative};

const STATUS: File = File::fixed(0xFD8);

/// The access bank has the RAM up to `last_access_ram`, and registers above that.
pub(super) fn decode(flash: &[u16], at: usize, last_access_ram: u16) -> Op {
    let (word, second) = (flash[at], flash.get(at + 1).map_or(0xFFF, |it| it & 0xFFF));
    let (low, literal, to_file) = (word & 0xFF, word as u8, word & 0x200 != 0);
    let file = match word & 0x100 {
        0 if low > last_access_ram => File::fixed(0xF00 | low),
        0 => File::fixed(low),
        _ => File::banked(low),
    };
    let far = u32::from(second) << 8 | u32::from(low);
    let (bit, is_odd) = ((word >> 9 & 7) as u8, word & 0x1000 != 0);
    let is_flag = file == STATUS && usize::from(bit) <= NEGATIVE;
    match word >> 8 {
        0x00 => control(literal),
        0x01 => Op::SelectBank(u16::MAX, (low & 0x0F) << 8),
        0x02 | 0x03 => Op::Multiply(file),
        0x04..=0x07 => Op::Decrement(file, to_file),
        0x08 => Op::SubtractFromLiteral(literal),
        0x09 => Op::OrLiteral(literal),
        0x0A => Op::XorLiteral(literal),
        0x0B => Op::AndLiteral(literal),
        0x0C => Op::ReturnWith(literal),
        0x0D => Op::MultiplyLiteral(literal),
        0x0E => Op::Load(literal),
        0x0F => Op::AddLiteral(literal),
        0x10..=0x13 => Op::Or(file, to_file),
        0x14..=0x17 => Op::And(file, to_file),
        0x18..=0x1B => Op::Xor(file, to_file),
        0x1C..=0x1F => Op::Complement(file, to_file),
        0x20..=0x23 => Op::AddWithCarry(file, to_file),
        0x24..=0x27 => Op::Add(file, to_file),
        0x28..=0x2B => Op::Increment(file, to_file),
        0x2C..=0x2F => count(file, to_file, -1, true),
        0x30..=0x33 => Op::RotateRightThroughCarry(file, to_file),
        0x34..=0x37 => Op::RotateLeftThroughCarry(file, to_file),
        0x38..=0x3B => Op::Swap(file, to_file),
        0x3C..=0x3F => count(file, to_file, 1, true),
        0x40..=0x43 => Op::RotateRight(file, to_file),
        0x44..=0x47 => Op::RotateLeft(file, to_file),
        0x48..=0x4B => count(file, to_file, 1, false),
        0x4C..=0x4F => count(file, to_file, -1, false),
        0x50..=0x53 => Op::Move(file, to_file),
        0x54..=0x57 => Op::SubtractFromW(file, to_file),
        0x58..=0x5B => Op::SubtractWithBorrow(file, to_file),
        0x5C..=0x5F => Op::Subtract(file, to_file),
        0x60 | 0x61 => Op::Compare(file, Ordering::Less),
        0x62 | 0x63 => Op::Compare(file, Ordering::Equal),
        0x64 | 0x65 => Op::Compare(file, Ordering::Greater),
        0x66 | 0x67 => Op::SkipIfZero(file),
        0x68 | 0x69 => Op::Fill(file),
        0x6A | 0x6B => Op::Clear(file),
        0x6C | 0x6D => Op::Negate(file),
        0x6E | 0x6F => Op::Store(file),
        0x70..=0x7F => Op::ToggleBit(file, 1 << bit),
        0x80..=0x9F if is_flag => Op::SetFlag(bit, !is_odd),
        0x80..=0x8F => Op::SetBit(file, 1 << bit),
        0x90..=0x9F => Op::ClearBit(file, 1 << bit),
        0xA0..=0xBF if is_flag => Op::SkipOnFlag(bit, !is_odd),
        0xA0..=0xBF => Op::SkipOnBit(file, 1 << bit, !is_odd),
        0xC0..=0xCF => Op::Copy(word & 0xFFF, second),
        0xD0..=0xD7 => Op::Jump(relative(at, word, 11)),
        0xD8..=0xDF => call(relative(at, word, 11), 1, false),
        0xE0..=0xE7 => {
            let flag = [ZERO, CARRY, OVERFLOW, NEGATIVE][usize::from(bit)];
            Op::BranchOnFlag(flag as u8, word & 0x100 == 0, relative(at, word, 8))
        }
        0xEC | 0xED => call(far, 2, word & 0x100 != 0),
        0xEE if low < 0x30 => Op::LoadPointer(literal >> 4, (low & 0x0F) << 8 | second & 0xFF),
        0xEF => Op::Jump(far),
        0xF0..=0xFF => Op::Nop,
        _ => Op::Invalid,
    }
}

fn call(target: u32, words: u8, saves_registers: bool) -> Op {
    Op::Call {
        target,
        words,
        saves_registers,
    }
}

fn control(code: u8) -> Op {
    let (before, after) = [(0, 0), (0, 1), (0, -1), (1, 0)][usize::from(code & 3)];
    match code {
        0x00 => Op::Nop,
        0x03 => Op::Sleep,
        0x04 => Op::ClearWatchdog,
        0x05 => Op::Push,
        0x06 => Op::Pop,
        0x07 => Op::AdjustDecimal,
        0x08..=0x0B => Op::ReadTable(before, after),
        0x0C..=0x0F => Op::WriteTable(before, after),
        0x10 | 0x11 => Op::ReturnFromInterrupt(code & 1 == 1),
        0x12 | 0x13 => Op::Return(code & 1 == 1),
        0xFF => Op::Reset,
        _ => Op::Invalid,
    }
}
