//! What each instruction does.

use lcdscope_mcu::Call;

use super::state::{Cpu, Exit};
use crate::blueprint::Blueprint;
use crate::io::bus::{Bus, Reading};
use crate::memory::{ADDRESSES, INDIRECT, PCLATH, PLAIN_END, PRODUCT, TABLAT, TABLE_POINTER, W};
use crate::op::{CARRY, DIGIT_CARRY, File, NEGATIVE, OVERFLOW, Op, Pointing, ZERO};
use crate::part::series::Core;

const WHOLE: Reading = Reading::Value(u8::MAX);
/// One turn of `decfsz` and the jump back to it.
const COUNTDOWN_CYCLES: u64 = 3;

/// A processor at work. The two numbers that every instruction changes are kept out of its memory.
struct Running<'a, 'b, const IS_PIC18: bool> {
    cpu: &'a mut Cpu,
    blueprint: &'a Blueprint,
    bus: &'a mut Bus<'b>,
    /// The word after the first of the instruction at hand.
    pc: u32,
    /// The end of that instruction's first cycle.
    cycle: u64,
}

impl Cpu {
    /// Runs at least one instruction, and stops at `deadline` or after one that needs the chip.
    pub fn run(&mut self, blueprint: &Blueprint, deadline: u64, bus: &mut Bus<'_>) {
        self.deadline = deadline;
        match self.core {
            Core::Pic18 => Running::<true>::run(self, blueprint, bus),
            _ => Running::<false>::run(self, blueprint, bus),
        }
        if let Some(target) = self.jump.take() {
            self.registers.pc = target;
            self.cycle += 1;
        }
    }
}

impl<const IS_PIC18: bool> Running<'_, '_, IS_PIC18> {
    #[inline(never)]
    fn run(cpu: &mut Cpu, blueprint: &Blueprint, bus: &mut Bus<'_>) {
        let (pc, cycle, ops) = (cpu.registers.pc, cpu.cycle, &blueprint.ops[..]);
        let mut running = Running::<IS_PIC18> {
            cpu,
            blueprint,
            bus,
            pc,
            cycle,
        };
        loop {
            let op = ops.get(running.pc as usize);
            running.pc = running.pc.wrapping_add(1);
            running.cycle += 1;
            match op {
                Some(op) => running.execute(op),
                None => running.pass_erased(),
            }
            if running.cycle >= running.cpu.deadline {
                break;
            }
        }
        running.put_back();
    }

    #[inline(always)]
    fn put_back(&mut self) {
        (self.cpu.registers.pc, self.cpu.cycle) = (self.pc, self.cycle);
    }

    /// Erased flash changes nothing that matters, and after it the program begins again.
    #[inline(always)]
    fn pass_erased(&mut self) {
        if self.site() > self.cpu.pc_mask {
            (self.pc, self.cycle) = (self.site() & self.cpu.pc_mask, self.cycle - 1);
        } else if self.cpu.mishaps.ran_off_end.is_none() {
            self.cpu.mishaps.ran_off_end = Some((self.site(), self.cycle));
        }
    }

    /// The word of the instruction at hand.
    #[inline(always)]
    fn site(&self) -> u32 {
        self.pc.wrapping_sub(1)
    }

    #[inline(always)]
    fn plain(&mut self, place: u16) -> &mut u8 {
        &mut self.cpu.data[usize::from(place)]
    }

    #[inline(always)]
    fn place(&mut self, file: File) -> u16 {
        let address = file.address | self.cpu.registers.bank & file.bank_mask;
        let place = self.blueprint.map[usize::from(address) % ADDRESSES];
        if place < INDIRECT {
            return place;
        }
        self.cpu.cycle = self.cycle;
        let place = self.cpu.follow(place, self.blueprint);
        self.cycle = self.cpu.cycle;
        place
    }

    #[inline(always)]
    fn load(&mut self, place: u16, reading: Reading) -> u8 {
        if place < PLAIN_END {
            return *self.plain(place);
        }
        self.put_back();
        self.cpu.load(place, reading, self.bus)
    }

    #[inline(always)]
    fn store(&mut self, place: u16, value: u8) {
        if place < PLAIN_END {
            return *self.plain(place) = value;
        }
        self.put_back();
        self.cpu.store(place, value, self.bus);
    }

    #[inline(always)]
    fn read(&mut self, file: File, reading: Reading) -> u8 {
        let place = self.place(file);
        self.load(place, reading)
    }

    #[inline(always)]
    fn write(&mut self, file: File, value: u8) {
        let place = self.place(file);
        self.store(place, value);
    }

    /// Puts what `change` makes of the file back there, or in W. `reading` says why it is read if
    /// it goes back. Returns what the file held.
    #[inline(always)]
    fn change(
        &mut self,
        file: File,
        to_file: bool,
        reading: Reading,
        change: impl Fn(u8) -> u8,
    ) -> u8 {
        let place = self.place(file);
        let value = self.load(place, if to_file { reading } else { WHOLE });
        self.store(if to_file { place } else { W }, change(value));
        value
    }

    #[inline(always)]
    fn flag(&mut self, number: usize) -> &mut bool {
        &mut self.cpu.registers.flags[number]
    }

    #[inline(always)]
    fn test(&mut self, result: u8) {
        *self.flag(ZERO) = result == 0;
        if IS_PIC18 {
            *self.flag(NEGATIVE) = result >= 0x80;
        }
    }

    /// The same, for an instruction that sets only Z and N.
    #[inline(always)]
    fn logic(&mut self, file: File, to_file: bool, reading: Reading, change: impl Fn(u8) -> u8) {
        let value = self.change(file, to_file, reading, &change);
        self.test(change(value));
    }

    /// Sets every flag by this sum. To subtract is to add the complement, and a carry.
    #[inline(always)]
    fn sum(&mut self, one: u8, other: u8, carry: bool) -> u8 {
        let result = u16::from(one) + u16::from(other) + u16::from(carry);
        // Each bit of this is the carry into that place.
        let carries = u16::from(one ^ other) ^ result;
        *self.flag(CARRY) = result > 0xFF;
        *self.flag(DIGIT_CARRY) = carries & 0x10 != 0;
        if IS_PIC18 {
            *self.flag(OVERFLOW) = (carries ^ carries >> 1) & 0x80 != 0;
        }
        self.test(result as u8);
        result as u8
    }

    /// Adds `other` and `carry` to the file, whose bits of `inverted` are turned over first.
    #[inline(always)]
    fn add(&mut self, file: File, to_file: bool, inverted: u8, other: u8, carry: bool) {
        let total = |value: u8| {
            (value ^ inverted)
                .wrapping_add(other)
                .wrapping_add(carry.into())
        };
        let value = self.change(file, to_file, Reading::Counting, total);
        self.sum(value ^ inverted, other, carry);
    }

    /// `incf` and `decf`, which on a PIC16 leave the carries alone.
    #[inline(always)]
    fn step(&mut self, file: File, to_file: bool, step: u8) {
        match IS_PIC18 {
            true => self.add(file, to_file, 0, step, false),
            false => self.logic(file, to_file, Reading::Counting, |it| it.wrapping_add(step)),
        }
    }

    /// The bit of `lost` goes to the carry. A PIC16's rotations leave Z alone.
    #[inline(always)]
    fn shift(
        &mut self,
        (file, to_file): (File, bool),
        lost: u8,
        tests: bool,
        change: impl Fn(u8) -> u8,
    ) {
        let value = self.change(file, to_file, Reading::Counting, &change);
        *self.flag(CARRY) = value & lost != 0;
        if tests {
            self.test(change(value));
        }
    }

    #[inline(always)]
    fn set_w(&mut self, value: u8) {
        *self.plain(W) = value;
        self.test(value);
    }

    /// A second word that is left is run as a `nop`.
    #[inline(always)]
    fn skip_if(&mut self, skips: bool) {
        if skips {
            self.jump(self.pc.wrapping_add(1));
        }
    }

    #[inline(always)]
    fn jump(&mut self, target: u32) {
        (self.pc, self.cycle) = (target, self.cycle + 1);
    }

    #[inline(always)]
    fn in_page(&mut self, word: u16) -> u32 {
        (u32::from(*self.plain(PCLATH) & 0x78) << 8 | u32::from(word)) & self.cpu.pc_mask
    }

    #[inline(always)]
    fn call(&mut self, target: u32, words: u8) {
        let site = self.site();
        self.cpu.push(site + u32::from(words), site, self.cycle);
        self.cpu.note_call(Call::At(site << u8::from(IS_PIC18)));
        self.jump(target);
    }

    #[inline(always)]
    fn return_from_call(&mut self, restores: bool) {
        let target = self.cpu.pop(self.site(), self.cycle);
        self.jump(target);
        if restores {
            self.cpu.restore_registers();
        }
    }

    #[inline(always)]
    fn count(&mut self, file: File, to_file: bool, step: i8, skips_at_zero: bool) {
        let value = self.change(file, to_file, Reading::Counting, |it| {
            it.wrapping_add_signed(step)
        });
        self.skip_if((value.wrapping_add_signed(step) == 0) == skips_at_zero);
    }

    /// Counts off all the turns but the last that fit before the deadline.
    #[inline(always)]
    fn count_down(&mut self, file: File) {
        let address = file.address | self.cpu.registers.bank & file.bank_mask;
        let place = self.blueprint.map[usize::from(address) % ADDRESSES];
        let is_loop = match self.blueprint.ops.get(self.pc as usize) {
            Some(&Op::JumpInPage(word)) => self.in_page(word) == self.site(),
            _ => true,
        };
        if is_loop && place < PLAIN_END {
            let room = self.cpu.deadline.saturating_sub(self.cycle) / COUNTDOWN_CYCLES;
            let left = self.plain(place);
            let turns = room.min(left.wrapping_sub(1).into());
            *left = left.wrapping_sub(turns as u8);
            self.cycle += turns * COUNTDOWN_CYCLES;
        }
        self.count(file, true, -1, true);
    }

    /// The place that `moviw` or `movwi` reaches.
    #[inline(always)]
    fn pointed(&mut self, pointing: Pointing) -> u16 {
        let pointer = self.cpu.pointer(pointing.number);
        let moved = |by: i8| pointer.wrapping_add_signed(by.into());
        self.cpu.set_pointer(pointing.number, moved(pointing.step));
        self.cpu.cycle = self.cycle;
        let place = self.cpu.place_at(moved(pointing.offset), self.blueprint);
        self.cycle = self.cpu.cycle;
        place
    }

    #[inline(always)]
    fn multiply(&mut self, by: u8) {
        let [low, high] = (u16::from(*self.plain(W)) * u16::from(by)).to_le_bytes();
        *self.plain(PRODUCT) = low;
        *self.plain(PRODUCT + 1) = high;
    }

    #[inline(always)]
    fn execute(&mut self, op: &Op) {
        let (w, carry) = (*self.plain(W), *self.flag(CARRY));
        match *op {
            Op::Nop => {}
            Op::Invalid => self.cpu.leave_to_chip(Exit::Invalid, self.site()),

            Op::Add(file, to) => self.add(file, to, 0, w, false),
            Op::AddWithCarry(file, to) => self.add(file, to, 0, w, carry),
            Op::Subtract(file, to) => self.add(file, to, 0, !w, true),
            Op::SubtractWithBorrow(file, to) => self.add(file, to, 0, !w, carry),
            Op::SubtractFromW(file, to) => self.add(file, to, u8::MAX, w, carry),
            Op::Negate(file) => self.add(file, true, u8::MAX, 0, true),
            Op::Increment(file, to) => self.step(file, to, 1),
            Op::Decrement(file, to) => self.step(file, to, u8::MAX),
            Op::And(file, to) => self.logic(file, to, Reading::Keeping(w), |it| it & w),
            Op::Or(file, to) => self.logic(file, to, Reading::Keeping(!w), |it| it | w),
            Op::Xor(file, to) => self.logic(file, to, Reading::Keeping(!w), |it| it ^ w),
            Op::Complement(file, to) => self.logic(file, to, Reading::Keeping(0), |it| !it),
            Op::Move(file, to) => self.logic(file, to, Reading::Keeping(u8::MAX), |it| it),
            Op::Swap(file, to) => {
                _ = self.change(file, to, Reading::Counting, |it| it.rotate_left(4))
            }
            Op::RotateLeft(file, to) => {
                self.logic(file, to, Reading::Counting, |it| it.rotate_left(1))
            }
            Op::RotateRight(file, to) => {
                self.logic(file, to, Reading::Counting, |it| it.rotate_right(1))
            }
            Op::RotateLeftThroughCarry(file, to) => {
                self.shift((file, to), 0x80, IS_PIC18, |it| it << 1 | u8::from(carry));
            }
            Op::RotateRightThroughCarry(file, to) => {
                self.shift((file, to), 0x01, IS_PIC18, |it| {
                    it >> 1 | u8::from(carry) << 7
                });
            }
            Op::ShiftLeft(file, to) => self.shift((file, to), 0x80, true, |it| it << 1),
            Op::ShiftRight(file, to) => self.shift((file, to), 0x01, true, |it| it >> 1),
            Op::ShiftRightSigned(file, to) => {
                self.shift((file, to), 0x01, true, |it| it >> 1 | it & 0x80)
            }
            Op::Count {
                file,
                to_file,
                step,
                skips_at_zero,
            } => self.count(file, to_file, step, skips_at_zero),
            Op::Countdown(file) => self.count_down(file),
            Op::Store(file) => self.write(file, w),
            Op::Fill(file) => self.write(file, u8::MAX),
            Op::Clear(file) => {
                self.write(file, 0);
                *self.flag(ZERO) = true;
            }
            Op::Multiply(file) => {
                let value = self.read(file, WHOLE);
                self.multiply(value);
            }
            Op::Compare(file, ordering) => {
                let value = self.read(file, WHOLE);
                self.skip_if(value.cmp(&w) == ordering);
            }
            Op::SkipIfZero(file) => {
                let value = self.read(file, WHOLE);
                self.skip_if(value == 0);
            }
            Op::Copy(from, to) => {
                let value = self.read(File::fixed(from), WHOLE);
                self.cycle += 1;
                self.write(File::fixed(to), value);
                self.pc += 1;
            }

            Op::SetBit(file, mask) => {
                _ = self.change(file, true, Reading::Keeping(!mask), |it| it | mask)
            }
            Op::ClearBit(file, mask) => {
                _ = self.change(file, true, Reading::Keeping(!mask), |it| it & !mask)
            }
            Op::ToggleBit(file, mask) => {
                _ = self.change(file, true, Reading::Keeping(!mask), |it| it ^ mask)
            }
            Op::SkipOnBit(file, mask, if_set) => {
                let value = self.read(file, Reading::Value(mask));
                self.skip_if((value & mask != 0) == if_set);
            }
            Op::SetFlag(number, is_set) => *self.flag(number.into()) = is_set,
            Op::SkipOnFlag(number, if_set) => {
                let is_set = *self.flag(number.into());
                self.skip_if(is_set == if_set);
            }
            Op::BranchOnFlag(number, if_set, target) => {
                if *self.flag(number.into()) == if_set {
                    self.jump(target);
                }
            }
            Op::SelectBank(mask, bits) => {
                self.cpu.registers.bank = self.cpu.registers.bank & !mask | bits
            }

            Op::Load(literal) => *self.plain(W) = literal,
            Op::AddLiteral(literal) => *self.plain(W) = self.sum(literal, w, false),
            Op::SubtractFromLiteral(literal) => *self.plain(W) = self.sum(literal, !w, true),
            Op::AndLiteral(literal) => self.set_w(w & literal),
            Op::OrLiteral(literal) => self.set_w(w | literal),
            Op::XorLiteral(literal) => self.set_w(w ^ literal),
            Op::MultiplyLiteral(literal) => self.multiply(literal),
            Op::ClearW => self.set_w(0),
            Op::AdjustDecimal => self.cpu.adjust_decimal(),
            Op::LoadPage(page) => *self.plain(PCLATH) = page,
            Op::LoadPointer(number, value) => {
                self.cpu.set_pointer(number, value);
                self.skip_if(true);
            }
            Op::AddToPointer(number, offset) => {
                let moved = self.cpu.pointer(number).wrapping_add_signed(offset.into());
                self.cpu.set_pointer(number, moved);
            }
            Op::LoadIndirect(pointing) => {
                let place = self.pointed(pointing);
                let value = self.load(place, WHOLE);
                self.set_w(value);
            }
            Op::StoreIndirect(pointing) => {
                let place = self.pointed(pointing);
                self.store(place, w);
            }
            Op::ReadTable(before, after) => {
                let address = self.cpu.step_table_pointer(before, after);
                *self.plain(TABLAT) = table_byte(self.blueprint, address);
                self.cycle += 1;
            }
            Op::WriteTable(before, after) => {
                self.cpu.step_table_pointer(before, after);
                self.cycle += 1;
            }

            Op::Jump(target) => self.jump(target),
            Op::JumpInPage(word) => {
                let target = self.in_page(word);
                self.jump(target);
            }
            Op::JumpByW => self.jump(self.pc + u32::from(w)),
            Op::Call {
                target,
                words,
                saves_registers,
            } => {
                if saves_registers {
                    self.cpu.save_registers();
                }
                self.call(target, words);
            }
            Op::CallInPage(word) => {
                let target = self.in_page(word);
                self.call(target, 1);
            }
            Op::CallByW => {
                let target = u32::from(u16::from_le_bytes([w, *self.plain(PCLATH)]));
                self.call(target & self.cpu.pc_mask, 1);
            }
            Op::Return(restores) => self.return_from_call(restores),
            Op::ReturnWith(literal) => {
                *self.plain(W) = literal;
                self.return_from_call(false);
            }
            Op::ReturnFromInterrupt(restores) => {
                self.return_from_call(restores);
                self.cpu.deadline = 0;
                self.bus.end_interrupt(self.cycle);
            }
            Op::Push => self.cpu.push(self.pc, self.site(), self.cycle),
            Op::Pop => _ = self.cpu.pop(self.site(), self.cycle),

            Op::ClearWatchdog => (self.bus.io.fed_at, self.bus.io.power_flags) = (self.cycle, 0b11),
            Op::Sleep => self.cpu.leave_to_chip(Exit::Sleep, self.site()),
            Op::Reset => self.cpu.leave_to_chip(Exit::Reset, self.site()),
        }
    }
}

impl Cpu {
    /// `daw`.
    fn adjust_decimal(&mut self) {
        let (flags, w) = (&mut self.registers.flags, &mut self.data[usize::from(W)]);
        let mut value = u16::from(*w);
        if value & 0x0F > 9 || flags[DIGIT_CARRY] {
            value += 0x06;
        }
        if value >> 4 > 9 || flags[CARRY] {
            value += 0x60;
        }
        *w = value as u8;
        flags[CARRY] |= value > 0xFF;
    }

    /// Returns the address that the instruction uses.
    fn step_table_pointer(&mut self, before: i8, after: i8) -> u32 {
        const BITS: u32 = 0x3F_FFFF;

        let bytes = &mut self.data[usize::from(TABLE_POINTER)..][..3];
        let pointer = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]);
        let address = pointer.wrapping_add_signed(before.into()) & BITS;
        let moved = address.wrapping_add_signed(after.into()) & BITS;
        bytes.copy_from_slice(&moved.to_le_bytes()[..3]);
        address
    }
}

/// What `tblrd` finds at `address`.
fn table_byte(blueprint: &Blueprint, address: u32) -> u8 {
    let config = address.wrapping_sub(Core::Pic18.config_address());
    match blueprint.program.flash.get(address as usize / 2) {
        Some(word) => word.to_le_bytes()[address as usize % 2],
        None if address < blueprint.part.table().flash_size => u8::MAX,
        None => *blueprint.config.words.get(config as usize).unwrap_or(&0) as u8,
    }
}
