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

/// The loop must end. Why is left in the processor, so that the loop carries no more than it needs.
struct Exited;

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
        loop {
            if running.left <= 0 {
                running.cpu.exit = Exit::Deadline;
                break;
            }
            let Some(op) = ops.get(running.pc) else {
                running.leave_program();
                break;
            };
            if running.step_with_followers(op, ops).is_err() {
                break;
            }
        }
        (self.pc, self.flags, self.cycle) = (running.pc as u32, running.flags, running.cycle());
        self.exit
    }
}

/// Runs `$op`, and then each kind of instruction that is listed after its own, in that order, for
/// as long as that kind comes next. Those after a dot have no followers. They too need arms of
/// their own, or each would take two jumps.
macro_rules! with_followers {
    (
        $running:ident, $op:ident, $ops:ident;
        $($first:ident => $($next:ident)*;)*
        $(. $alone:ident)*
    ) => {
        match $op {
            $(Op::$first { .. } => {
                $running.step($op)?;
                $(while $running.left > 0
                    && let Some(op @ Op::$next { .. }) = $ops.get($running.pc)
                {
                    $running.step(op)?;
                })*
                Ok(())
            })*
            $(Op::$alone { .. } => $running.step($op),)*
        }
    };
}

impl Running<'_> {
    /// The jump to an instruction's code costs the host more than most instructions do, and a test
    /// for one kind costs it next to nothing. So the kinds that usually follow each, as when a sum
    /// of several bytes goes on with `adc`, are tested for first. This changes nothing but speed.
    #[inline(always)]
    fn step_with_followers(&mut self, op: &Op, ops: &[Op]) -> Result<(), Exited> {
        with_followers!(self, op, ops;
            Add => Adc;
            Adc => Adc;
            Sub => Sbc;
            Sbc => Sbc;
            Subi => Sbci Brne;
            Sbiw => Brne;
            Dec => Brne;
            Cp => Cpc Brne Brcs Brcc;
            Cpi => Cpc Brne Breq;
            And => Breq;
            Lsr => Ror;
            Asr => Ror;
            Ror => Ror;
            Eor => Eor;
            Ldi => Ldi;
            Mov => Mov;
            Movw => Movw;
            Ld => Ld;
            St => St;
            Lds => Lds;
            Push => Push;
            Pop => Pop;
            .Nop .Adiw .Sbci .Cpc .Neg .Inc .Andi .Or .Ori .Com .Swap .Mul .Bst .Bld .WriteFlag
            .Jump .Halt .JumpToZ .Call .CallZ .Return .Breq .Brne .Brcs .Brcc .Brlt .Brge .Branch
            .Countdown .Cpse .SkipOnBit .SkipOnIoBit .LdIncrement .LdDecrement .StIncrement
            .StDecrement .Sts .Lpm .In .Out .WriteIoBit .Sleep .Wdr .Spm .Erased .Invalid
        )
    }

    #[inline(always)]
    fn step(&mut self, op: &Op) -> Result<(), Exited> {
        self.pc += 1;
        self.left -= 1;
        self.execute(op)
    }

    #[inline(always)]
    fn execute(&mut self, op: &Op) -> Result<(), Exited> {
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
                return self.exit_after_jump(Exit::Halted(cycles));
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
                    return self.exit_after_jump(Exit::Countdown(index));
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
                return self.exit(Exit::TestBit {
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
                let outcome = self.load(d, address);
                self.pc += 1;
                outcome?;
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
                let outcome = self.store(address, self.cpu.get(r));
                self.pc += 1;
                outcome?;
            }
            Op::Push { r } => {
                cpu.push(cpu.get(r)).map_err(|fault| self.fail(fault))?;
                self.left -= 1;
            }
            Op::Pop { d } => {
                let value = cpu.pop().map_err(|fault| self.fail(fault))?;
                self.cpu.set(d, value);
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
                return self.exit(Exit::WriteBit {
                    address: address.into(),
                    mask,
                    is_set,
                });
            }

            Op::Sleep => return self.exit(Exit::Sleep),
            Op::Wdr => self.cpu.watchdog_fed_at = self.cycle(),
            Op::Spm => return self.exit(Exit::Spm),
            Op::Erased { words } => return self.exit(Exit::Erased(words)),
            Op::Invalid => return self.exit(Exit::Fault(Fault::InvalidInstruction)),
        }
        Ok(())
    }

    /// For an instruction that has not moved the program counter.
    #[inline(always)]
    fn exit(&mut self, exit: Exit) -> Result<(), Exited> {
        (self.cpu.exit, self.cpu.exited_at) = (exit, (self.pc as u32).wrapping_sub(1));
        Err(Exited)
    }

    #[inline(always)]
    fn exit_after_jump(&mut self, exit: Exit) -> Result<(), Exited> {
        (self.cpu.exit, self.cpu.exited_at) = (exit, self.cpu.jumped_from);
        Err(Exited)
    }

    #[inline(always)]
    fn fail(&mut self, fault: Fault) -> Exited {
        self.exit(Exit::Fault(fault)).ok();
        Exited
    }

    /// The program counter is past the end. The last instruction led there, or else the last jump.
    #[inline(always)]
    fn leave_program(&mut self) {
        let ops = &self.code.ops;
        let has_run_on = self.pc <= ops.len() + 1 && ops.last().is_some_and(|it| it.can_go_on());
        let last = ops.len().saturating_sub(1) as u32;
        self.cpu.exit = Exit::Fault(Fault::LeftProgram);
        self.cpu.exited_at = if has_run_on {
            last
        } else {
            self.cpu.jumped_from
        };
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
    fn set_status(&mut self, status: u8) -> Result<(), Exited> {
        self.flags = Flags::from_byte(status);
        self.cpu.control = self.cpu.control & I | status & T;
        self.set_interrupt_flag(status & I != 0)
    }

    #[inline(always)]
    fn set_interrupt_flag(&mut self, is_set: bool) -> Result<(), Exited> {
        let enables = is_set && !self.cpu.takes_interrupts();
        self.cpu.control = with_bits(self.cpu.control, I, is_set);
        if enables {
            self.cpu.enabled_at = self.cycle();
            if self.cpu.is_interrupt_waiting {
                return self.exit(Exit::Enabled);
            }
        }
        Ok(())
    }

    /// `cycles` is all that the instruction takes.
    #[inline(always)]
    fn jump(&mut self, target: u32, cycles: u8) {
        self.cpu.jumped_from = self.pc as u32 - 1;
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
    fn call(&mut self, target: u32, words: u8) -> Result<(), Exited> {
        let pushed = (self.cpu).push_address(self.pc as u32 + u32::from(words) - 1);
        pushed.map_err(|fault| self.fail(fault))?;
        self.jump(target, 2 + words + u8::from(self.cpu.has_long_addresses));
        if self.cpu.follows_calls {
            return self.exit_after_jump(Exit::Called);
        }
        Ok(())
    }

    #[inline(always)]
    fn return_from_call(&mut self, enables_interrupts: bool) -> Result<(), Exited> {
        let target = self.cpu.pop_address().map_err(|fault| self.fail(fault))?;
        let cycles = 4 + u8::from(self.cpu.has_long_addresses);
        self.jump(self.within_flash(target), cycles);
        if enables_interrupts {
            // The exit below is also the one that a waiting interrupt needs.
            _ = self.set_interrupt_flag(true);
            return self.exit_after_jump(Exit::Resumed);
        }
        if self.cpu.follows_calls {
            return self.exit_after_jump(Exit::Returned);
        }
        Ok(())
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
    fn load(&mut self, d: u8, address: u16) -> Result<(), Exited> {
        self.left -= 1;
        if !self.cpu.is_in_ram(address) {
            return self.exit(Exit::Read { d, address });
        }
        self.cpu.set(d, self.cpu.data[usize::from(address)]);
        Ok(())
    }

    #[inline(always)]
    fn store(&mut self, address: u16, value: u8) -> Result<(), Exited> {
        self.left -= 1;
        if !self.cpu.is_in_ram(address) {
            return self.exit(Exit::Write { address, value });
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
    fn input(&mut self, d: u8, address: u16) -> Result<(), Exited> {
        let value = match address {
            SREG => self.status(),
            SPL => self.cpu.stack_pointer as u8,
            SPH => (self.cpu.stack_pointer >> 8) as u8,
            _ => return self.exit(Exit::Read { d, address }),
        };
        self.cpu.set(d, value);
        Ok(())
    }

    #[inline(always)]
    fn output(&mut self, address: u16, value: u8) -> Result<(), Exited> {
        match address {
            SREG => return self.set_status(value),
            SPL | SPH => self.cpu.set_stack_byte(address == SPH, value),
            _ => return self.exit(Exit::Write { address, value }),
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
