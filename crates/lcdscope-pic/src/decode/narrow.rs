//! The 14-bit instructions of the mid-range core, and those that the enhanced core adds.

use crate::op::{File, Op, Pointing, ZERO, count, relative, signed};
use crate::part::series::Core;
use crate::part::table::Table;

pub(super) const PAGE_WORDS: usize = 0x800;
const STATUS: u16 = 0x03;

pub(super) fn decode(word: u16, at: usize, core: Core, table: &Table) -> Op {
    let is_enhanced = core == Core::Enhanced;
    if is_enhanced && let Some(op) = enhanced(word, at) {
        return op;
    }
    let (file, to_file, literal) = operands(word);
    let register = |name| File::fixed(table.find(name).0);
    match word >> 8 {
        0x00 if to_file => Op::Store(file),
        0x00 => match word {
            0x00 | 0x20 | 0x40 | 0x60 => Op::Nop,
            0x08 => Op::Return(false),
            0x09 => Op::ReturnFromInterrupt(is_enhanced),
            0x62 => Op::Store(register("OPTION_REG")),
            0x63 => Op::Sleep,
            0x64 => Op::ClearWatchdog,
            0x65..=0x67 => Op::Store(File::fixed(register("TRISA").address + word - 0x65)),
            _ => Op::Invalid,
        },
        0x01 if to_file => Op::Clear(file),
        0x01 => Op::ClearW,
        0x02 => Op::Subtract(file, to_file),
        0x03 => Op::Decrement(file, to_file),
        0x04 => Op::Or(file, to_file),
        0x05 => Op::And(file, to_file),
        0x06 => Op::Xor(file, to_file),
        0x07 => Op::Add(file, to_file),
        0x08 => Op::Move(file, to_file),
        0x09 => Op::Complement(file, to_file),
        0x0A => Op::Increment(file, to_file),
        0x0B => count(file, to_file, -1, true),
        0x0C => Op::RotateRightThroughCarry(file, to_file),
        0x0D => Op::RotateLeftThroughCarry(file, to_file),
        0x0E => Op::Swap(file, to_file),
        0x0F => count(file, to_file, 1, true),
        0x10..=0x1F => on_bit(word, file, is_enhanced),
        0x20..=0x27 => Op::CallInPage(word % PAGE_WORDS as u16),
        0x28..=0x2F => Op::JumpInPage(word % PAGE_WORDS as u16),
        0x30..=0x33 => Op::Load(literal),
        0x34..=0x37 => Op::ReturnWith(literal),
        0x38 => Op::OrLiteral(literal),
        0x39 => Op::AndLiteral(literal),
        0x3A => Op::XorLiteral(literal),
        0x3C | 0x3D => Op::SubtractFromLiteral(literal),
        0x3E | 0x3F => Op::AddLiteral(literal),
        _ => Op::Invalid,
    }
}

fn operands(word: u16) -> (File, bool, u8) {
    (File::banked(word & 0x7F), word & 0x80 != 0, word as u8)
}

fn on_bit(word: u16, file: File, is_enhanced: bool) -> Op {
    let (bit, is_set, is_test) = ((word >> 7 & 7) as u8, word & 0x400 != 0, word & 0x800 != 0);
    let is_flag = file.address == STATUS && usize::from(bit) <= ZERO;
    let is_bank = file.address == STATUS && matches!(bit, 5 | 6) && !is_enhanced;
    match (is_test, is_set) {
        (true, _) if is_flag => Op::SkipOnFlag(bit, is_set),
        (true, _) => Op::SkipOnBit(file, 1 << bit, is_set),
        _ if is_flag => Op::SetFlag(bit, is_set),
        // RP0 is bit 7 of an address.
        _ if is_bank => Op::SelectBank(4 << bit, (4 << bit) * u16::from(is_set)),
        (false, true) => Op::SetBit(file, 1 << bit),
        (false, false) => Op::ClearBit(file, 1 << bit),
    }
}

fn enhanced(word: u16, at: usize) -> Option<Op> {
    let (file, to_file, literal) = operands(word);
    let (number, offset) = (literal >> 6 & 1, signed(word, 6) as i8);
    let indirect = |is_store, number, (offset, step)| {
        let pointing = Pointing {
            number,
            offset,
            step,
        };
        match is_store {
            true => Op::StoreIndirect(pointing),
            false => Op::LoadIndirect(pointing),
        }
    };
    Some(match word {
        0x0001 => Op::Reset,
        0x000A => Op::CallByW,
        0x000B => Op::JumpByW,
        0x0010..=0x001F => {
            let ways = [(1, 1), (-1, -1), (0, 1), (0, -1)];
            indirect(word & 8 != 0, literal >> 2 & 1, ways[usize::from(word & 3)])
        }
        0x0020..=0x003F => Op::SelectBank(u16::MAX, (word & 0x1F) << 7),
        0x3100..=0x317F => Op::AddToPointer(number, offset),
        0x3180..=0x31FF => Op::LoadPage(literal & 0x7F),
        0x3200..=0x33FF => Op::Jump(relative(at, word, 9)),
        0x3500..=0x35FF => Op::ShiftLeft(file, to_file),
        0x3600..=0x36FF => Op::ShiftRight(file, to_file),
        0x3700..=0x37FF => Op::ShiftRightSigned(file, to_file),
        0x3B00..=0x3BFF => Op::SubtractWithBorrow(file, to_file),
        0x3D00..=0x3DFF => Op::AddWithCarry(file, to_file),
        0x3F00..=0x3FFF => indirect(to_file, number, (offset, 0)),
        _ => return None,
    })
}
