//! Runs instructions. This loop is where a run spends its time, so it calls nothing: what changes
//! at every instruction stays in the host's registers, and all the rest is an exit.

use super::arithmetic::Flags;
use super::code::Code;
use super::exit::{Exit, Fault};
use super::op::{Op, SPH, SPL, SREG, Z};
use super::state::{Cpu, I, T};

/// The processor while it runs.
struct Running<'a> {
    cpu: &'a mut Cpu,
    code: &'a Code,
    /// The word after the instruction at hand, until that moves it.
    pc: usize,
    flags: Flags,
    deadline: u64,
    /// The cycles until the deadline, with the first of the instruction at hand taken off.
    left: i64,
}

impl From<Fault> for Exit {
    #[inline(always)]
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl Cpu {
    /// Runs each instruction that begins before `deadline`, or up to the first that needs the chip.
    #[inline(never)]
    pub fn run(&mut self, code: &Code, deadline: u64) -> Exit {
        let ops = &code.ops[..];
        let mut running = Running {
            pc: self.pc as usize,
            flags: self.flags,
            deadline,
            left: deadline.wrapping_sub(self.cycle) as i64,
            cpu: self,
            code,
        };
        let mut at = running.cpu.exited_at as usize;
        let exit = loop {
            if running.left <= 0 {
                break Exit::Deadline;
            }
            let Some(op) = ops.get(running.pc) else {
                break Fault::LeftProgram.into();
            };
            at = running.pc;
            running.pc += 1;
            running.left -= 1;
            if let Err(exit) = running.execute(op) {
                break exit;
            }
        };
        (self.pc, self.flags, self.cycle) = (running.pc as u32, running.flags, running.cycle());
        self.exited_at = at as u32;
        exit
    }
}

impl Running<'_> {
    #[inline(always)]
    fn execute(&mut self, op: &Op) -> Result<(), Exit> {
        let Self { cpu, flags, .. } = self;
        match *op {
            Op::Nop => {}
            Op::Mov { d, r } => cpu.set(d, cpu.get(r)),
            Op::Movw { d, r } => cpu.set_pair(d, cpu.pair(r)),
            Op::Ldi { d, k } => cpu.set(d, k),

            Op::Add { d, r } => cpu.set(d, flags.add(cpu.get(d), cpu.get(r), false)),
            Op::Adc { d, r } => cpu.set(d, flags.add(cpu.get(d), cpu.get(r), true)),
            Op::Adiw { d, k } => self.step_pair(d, k.into()),
            Op::Sub { d, r } => cpu.set(d, flags.subtract(cpu.get(d), cpu.get(r), false)),
            Op::Subi { d, k } => cpu.set(d, flags.subtract(cpu.get(d), k, false)),
            Op::Sbc { d, r } => cpu.set(d, flags.subtract(cpu.get(d), cpu.get(r), true)),
            Op::Sbci { d, k } => cpu.set(d, flags.subtract(cpu.get(d), k, true)),
            Op::Sbiw { d, k } => self.step_pair(d, -i32::from(k)),
            Op::Cp { d, r } => _ = flags.subtract(cpu.get(d), cpu.get(r), false),
            Op::Cpc { d, r } => _ = flags.subtract(cpu.get(d), cpu.get(r), true),
            Op::Cpi { d, k } => _ = flags.subtract(cpu.get(d), k, false),
            Op::Neg { d } => cpu.set(d, flags.subtract(0, cpu.get(d), false)),
            Op::Inc { d } => cpu.set(d, flags.step(cpu.get(d), 1)),
            Op::Dec { d } => cpu.set(d, flags.step(cpu.get(d), -1)),
            Op::And { d, r } => cpu.set(d, flags.logical(cpu.get(d) & cpu.get(r))),
            Op::Andi { d, k } => cpu.set(d, flags.logical(cpu.get(d) & k)),
            Op::Or { d, r } => cpu.set(d, flags.logical(cpu.get(d) | cpu.get(r))),
            Op::Ori { d, k } => cpu.set(d, flags.logical(cpu.get(d) | k)),
            Op::Eor { d, r } => cpu.set(d, flags.logical(cpu.get(d) ^ cpu.get(r))),
            Op::Com { d } => cpu.set(d, flags.complement(cpu.get(d))),
            Op::Lsr { d } => cpu.set(d, flags.shift_right(cpu.get(d), 0)),
            Op::Asr { d } => cpu.set(d, flags.shift_right(cpu.get(d), cpu.get(d) & 0x80)),
            Op::Ror { d } => cpu.set(d, flags.rotate_right(cpu.get(d))),
            Op::Swap { d } => cpu.set(d, cpu.get(d).rotate_left(4)),
            Op::Mul {
                d,
                r,
                is_d_signed,
                is_r_signed,
                shift,
            } => {
                let (a, b) = (
                    widen(cpu.get(d), is_d_signed),
                    widen(cpu.get(r), is_r_signed),
                );
                cpu.set_pair(0, flags.multiply(a, b, shift));
                self.left -= 1;
            }

            Op::Bst { d, mask } => cpu.control = with_bits(cpu.control, T, cpu.get(d) & mask != 0),
            Op::Bld { d, mask } => cpu.set(d, with_bits(cpu.get(d), mask, cpu.control & T != 0)),
            Op::WriteFlag { mask: I, is_set } => self.set_interrupt_flag(is_set)?,
            Op::WriteFlag { mask, is_set } => {
                self.set_status(with_bits(self.status(), mask, is_set))?;
            }

            Op::Jump { cycles, target } => self.jump(target, cycles),
            Op::Halt { cycles } => {
                self.jump(self.pc as u32 - 1, cycles);
                return Err(Exit::Halted(cycles));
            }
            Op::JumpToZ { is_extended } => self.jump(self.target_in_z(is_extended), 2),
            Op::Call { words, target } => self.call(target, words)?,
            Op::CallZ { is_extended } => self.call(self.target_in_z(is_extended), 1)?,
            Op::Return { enables_interrupts } => self.return_from_call(enables_interrupts)?,
            Op::Breq { target } => self.branch(self.flags.is_zero(), target),
            Op::Brne { target } => self.branch(!self.flags.is_zero(), target),
            Op::Brcs { target } => self.branch(self.flags.has_carry(), target),
            Op::Brcc { target } => self.branch(!self.flags.has_carry(), target),
            Op::Brlt { target } => self.branch(self.flags.is_less(), target),
            Op::Brge { target } => self.branch(!self.flags.is_less(), target),
            Op::Branch {
                mask,
                if_set,
                target,
            } => self.branch((self.status() & mask != 0) == if_set, target),
            Op::Countdown { index, target } => {
                if !flags.is_zero() {
                    self.jump(target, 2);
                    return Err(Exit::Countdown(index));
                }
            }
            Op::Cpse { d, r, words } => self.skip(self.cpu.get(d) == self.cpu.get(r), words),
            Op::SkipOnBit {
                r,
                mask,
                if_set,
                words,
            } => self.skip((self.cpu.get(r) & mask != 0) == if_set, words),
            Op::SkipOnIoBit {
                address,
                mask,
                if_set,
                words,
            } => {
                return Err(Exit::TestBit {
                    address: address.into(),
                    mask,
                    if_set,
                    words,
                });
            }

            Op::Ld { d, pointer, offset } => self.load(d, self.offset(pointer, offset))?,
            Op::LdIncrement { d, pointer } => {
                let address = self.increment(pointer);
                self.load(d, address)?;
            }
            Op::LdDecrement { d, pointer } => {
                let address = self.decrement(pointer);
                self.load(d, address)?;
            }
            Op::Lds { d, address } => {
                self.pc += 1;
                self.load(d, address)?;
            }
            Op::St { r, pointer, offset } => {
                self.store(self.offset(pointer, offset), self.cpu.get(r))?;
            }
            Op::StIncrement { r, pointer } => {
                let (value, address) = (cpu.get(r), self.increment(pointer));
                self.store(address, value)?;
            }
            Op::StDecrement { r, pointer } => {
                let (value, address) = (cpu.get(r), self.decrement(pointer));
                self.store(address, value)?;
            }
            Op::Sts { r, address } => {
                self.pc += 1;
                self.store(address, self.cpu.get(r))?;
            }
            Op::Push { r } => {
                cpu.push(cpu.get(r))?;
                self.left -= 1;
            }
            Op::Pop { d } => {
                let value = cpu.pop()?;
                cpu.set(d, value);
                self.left -= 1;
            }
            Op::Lpm {
                d,
                is_extended,
                increments,
            } => self.load_from_flash(d, is_extended, increments),
            Op::In { d, address } => self.input(d, address.into())?,
            Op::Out { r, address } => self.output(address.into(), self.cpu.get(r))?,
            Op::WriteIoBit {
                address,
                mask,
                is_set,
            } => {
                self.left -= 1;
                return Err(Exit::WriteBit {
                    address: address.into(),
                    mask,
                    is_set,
                });
            }

            Op::Sleep => return Err(Exit::Sleep),
            Op::Wdr => self.cpu.watchdog_fed_at = self.cycle(),
            Op::Spm => return Err(Exit::Spm),
            Op::Invalid => return Err(Fault::InvalidInstruction.into()),
        }
        Ok(())
    }

    #[inline(always)]
    fn cycle(&self) -> u64 {
        self.deadline.wrapping_sub(self.left as u64)
    }

    #[inline(always)]
    fn step_pair(&mut self, d: u8, by: i32) {
        let sum = self.flags.step_word(self.cpu.pair(d), by);
        self.cpu.set_pair(d, sum);
        self.left -= 1;
    }

    #[inline(always)]
    fn status(&self) -> u8 {
        self.flags.to_byte() | self.cpu.control
    }

    #[inline(always)]
    fn set_status(&mut self, status: u8) -> Result<(), Exit> {
        self.flags = Flags::from_byte(status);
        self.cpu.control = self.cpu.control & I | status & T;
        self.set_interrupt_flag(status & I != 0)
    }

    #[inline(always)]
    fn set_interrupt_flag(&mut self, is_set: bool) -> Result<(), Exit> {
        let enables = is_set && !self.cpu.takes_interrupts();
        self.cpu.control = with_bits(self.cpu.control, I, is_set);
        if enables {
            self.cpu.enabled_at = self.cycle();
            if self.cpu.is_interrupt_waiting {
                return Err(Exit::Enabled);
            }
        }
        Ok(())
    }

    /// `cycles` is all that the instruction takes.
    #[inline(always)]
    fn jump(&mut self, target: u32, cycles: u8) {
        self.pc = target as usize;
        self.left -= i64::from(cycles) - 1;
    }

    #[inline(always)]
    fn branch(&mut self, is_taken: bool, target: u32) {
        if is_taken {
            self.jump(target, 2);
        }
    }

    #[inline(always)]
    fn skip(&mut self, skips: bool, words: u8) {
        if skips {
            self.pc += usize::from(words);
            self.left -= i64::from(words);
        }
    }

    #[inline(always)]
    fn within_flash(&self, target: u32) -> u32 {
        target & (self.code.core.flash_words - 1)
    }

    #[inline(always)]
    fn target_in_z(&self, is_extended: bool) -> u32 {
        let page = if is_extended { self.cpu.eind } else { 0 };
        self.within_flash(u32::from(page) << 16 | u32::from(self.cpu.pair(Z)))
    }

    /// `words` is the length of the call.
    #[inline(always)]
    fn call(&mut self, target: u32, words: u8) -> Result<(), Exit> {
        (self.cpu).push_address(self.pc as u32 + u32::from(words) - 1)?;
        self.jump(target, 2 + words + u8::from(self.cpu.has_long_addresses));
        if self.cpu.follows_calls {
            return Err(Exit::Called);
        }
        Ok(())
    }

    #[inline(always)]
    fn return_from_call(&mut self, enables_interrupts: bool) -> Result<(), Exit> {
        let target = self.cpu.pop_address()?;
        let cycles = 4 + u8::from(self.cpu.has_long_addresses);
        self.jump(self.within_flash(target), cycles);
        let outcome = if enables_interrupts {
            self.set_interrupt_flag(true)
        } else {
            Ok(())
        };
        if self.cpu.follows_calls {
            return Err(Exit::Returned);
        }
        outcome
    }

    #[inline(always)]
    fn offset(&self, pointer: u8, offset: u8) -> u16 {
        self.cpu.pair(pointer).wrapping_add(offset.into())
    }

    /// Returns the address from before.
    #[inline(always)]
    fn increment(&mut self, pointer: u8) -> u16 {
        let address = self.cpu.pair(pointer);
        self.cpu.set_pair(pointer, address.wrapping_add(1));
        address
    }

    /// Returns the address from after.
    #[inline(always)]
    fn decrement(&mut self, pointer: u8) -> u16 {
        let address = self.cpu.pair(pointer).wrapping_sub(1);
        self.cpu.set_pair(pointer, address);
        address
    }

    #[inline(always)]
    fn load(&mut self, d: u8, address: u16) -> Result<(), Exit> {
        self.left -= 1;
        if !self.cpu.is_in_ram(address) {
            return Err(Exit::Read { d, address });
        }
        self.cpu.set(d, self.cpu.data[usize::from(address)]);
        Ok(())
    }

    #[inline(always)]
    fn store(&mut self, address: u16, value: u8) -> Result<(), Exit> {
        self.left -= 1;
        if !self.cpu.is_in_ram(address) {
            return Err(Exit::Write { address, value });
        }
        self.cpu.data[usize::from(address)] = value;
        Ok(())
    }

    #[inline(always)]
    fn load_from_flash(&mut self, d: u8, is_extended: bool, increments: bool) {
        let page = if is_extended { self.cpu.rampz } else { 0 };
        let address = u32::from(page) << 16 | u32::from(self.cpu.pair(Z));
        if increments {
            self.cpu.set_pair(Z, (address + 1) as u16);
            if is_extended {
                self.cpu.rampz = ((address + 1) >> 16) as u8;
            }
        }
        self.cpu.set(d, self.code.byte(address));
        self.left -= 2;
    }

    /// Every function with a frame, and every interrupt, uses the processor's own registers.
    #[inline(always)]
    fn input(&mut self, d: u8, address: u16) -> Result<(), Exit> {
        let value = match address {
            SREG => self.status(),
            SPL => self.cpu.stack_pointer as u8,
            SPH => (self.cpu.stack_pointer >> 8) as u8,
            _ => return Err(Exit::Read { d, address }),
        };
        self.cpu.set(d, value);
        Ok(())
    }

    #[inline(always)]
    fn output(&mut self, address: u16, value: u8) -> Result<(), Exit> {
        match address {
            SREG => return self.set_status(value),
            SPL | SPH => self.cpu.set_stack_byte(address == SPH, value),
            _ => return Err(Exit::Write { address, value }),
        }
        Ok(())
    }
}

#[inline(always)]
fn widen(byte: u8, is_signed: bool) -> i32 {
    if is_signed {
        (byte as i8).into()
    } else {
        byte.into()
    }
}

#[inline(always)]
fn with_bits(byte: u8, mask: u8, are_set: bool) -> u8 {
    if are_set { byte | mask } else { byte & !mask }
}
