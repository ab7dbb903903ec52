//! The processor's registers, its RAM and its hardware stack.

use lcdscope_mcu::{Call, Calls};

use crate::memory::{FSR, PCLATH, PLAIN_END, W};
use crate::part::catalogue::PicPart;
use crate::part::series::Core;

const MOST_LEVELS: usize = 32;
/// A PIC18's program counter has 21 bits, of which the lowest is 0.
const PIC18_WORDS: u32 = 1 << 20;

/// What the processor has to leave to the chip.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    Sleep,
    Reset,
    /// It has met what is no instruction.
    Invalid,
}

/// What an interrupt, or a fast call, puts aside.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Saved {
    w: u8,
    flags: [bool; 5],
    bank: u16,
    /// The enhanced core's two pointers, and its PCLATH.
    others: [u8; 5],
}

/// All of the processor that is not in its data memory.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct CpuRegisters {
    /// The number of the next word.
    pub pc: u32,
    /// By their bits in STATUS.
    pub flags: [bool; 5],
    /// The first address of the bank in use.
    pub bank: u16,
    /// IRP.
    pub(super) points_high: bool,
    /// How many levels of the stack hold an address that has yet to be returned to.
    pub(super) depth: usize,
    /// The level that was pushed last. A mid-range stack goes round, and so outruns its depth.
    top: usize,
    stack: [u32; MOST_LEVELS],
    saved: Saved,
}

/// The first instruction that did each thing that no sound program does, and its cycle.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Mishaps {
    /// A call that found the stack full. It may have done no harm.
    pub full_stack: Option<(u32, u64)>,
    /// That did harm.
    pub has_overflowed: bool,
    pub underflow: Option<(u32, u64)>,
    pub ran_off_end: Option<(u32, u64)>,
}

pub(crate) struct Cpu {
    pub core: Core,
    pub registers: CpuRegisters,
    /// By place.
    pub data: [u8; PLAIN_END as usize],
    /// One less than the words that the program counter can tell apart.
    pub(super) pc_mask: u32,
    resets_on_stack_fault: bool,
    /// At which the next instruction begins.
    pub cycle: u64,
    /// No instruction begins at this cycle or later. One that needs the chip makes it 0.
    pub(super) deadline: u64,
    /// Where a write to PCL has sent the program.
    pub(super) jump: Option<u32>,
    pub exit: Option<Exit>,
    /// The word of the last instruction that used a peripheral, or needed the chip.
    pub acted_at: u32,
    /// `None` if nobody will ask for them.
    pub calls: Option<Calls>,
    pub mishaps: Mishaps,
}

impl Cpu {
    pub fn new(part: &PicPart, resets_on_stack_fault: bool, follows_calls: bool) -> Self {
        let core = part.series.core;
        let words = match core {
            Core::Pic18 => PIC18_WORDS,
            _ => part.table().flash_size.next_power_of_two(),
        };
        Self {
            core,
            registers: CpuRegisters::default(),
            data: [0; PLAIN_END as usize],
            pc_mask: words - 1,
            resets_on_stack_fault,
            cycle: 0,
            deadline: 0,
            jump: None,
            exit: None,
            acted_at: 0,
            calls: follows_calls.then(Calls::default),
            mishaps: Mishaps::default(),
        }
    }

    /// The RAM keeps what it had.
    pub fn reset(&mut self) {
        self.registers = CpuRegisters::default();
        self.data[usize::from(PCLATH)..].fill(0);
        self.calls.iter_mut().for_each(|calls| calls.leave(0));
    }

    /// The address of a `word`, as the debug data count.
    pub fn address(&self, word: u32) -> u32 {
        word * self.core.address_step()
    }

    /// `site` is the word of the instruction that asks.
    pub(super) fn leave_to_chip(&mut self, exit: Exit, site: u32) {
        (self.exit, self.deadline, self.acted_at) = (Some(exit), 0, site);
    }

    #[inline]
    pub(super) fn push(&mut self, word: u32, site: u32, cycle: u64) {
        let levels = self.core.stack_levels();
        if self.registers.depth >= levels {
            self.mishaps.full_stack.get_or_insert((site, cycle));
            if self.resets_on_stack_fault {
                self.mishaps.has_overflowed = true;
                self.leave_to_chip(Exit::Reset, site);
            }
            if self.core == Core::Pic18 {
                self.mishaps.has_overflowed = true;
                return;
            }
        }
        let own = &mut self.registers;
        own.depth = levels.min(own.depth + 1);
        own.top = if own.top + 1 > levels { 1 } else { own.top + 1 };
        own.stack[own.top % MOST_LEVELS] = word;
    }

    #[inline]
    pub(super) fn pop(&mut self, site: u32, cycle: u64) -> u32 {
        if self.registers.depth == 0 {
            match self.mishaps.full_stack {
                Some(_) => self.mishaps.has_overflowed = true,
                None => _ = self.mishaps.underflow.get_or_insert((site, cycle)),
            }
            if self.resets_on_stack_fault {
                self.leave_to_chip(Exit::Reset, site);
            }
            if self.core == Core::Pic18 {
                return 0;
            }
        }
        let own = &mut self.registers;
        let word = own.stack[own.top % MOST_LEVELS];
        own.depth = own.depth.saturating_sub(1);
        own.top = match own.top {
            0 | 1 if self.core != Core::Pic18 => self.core.stack_levels(),
            top => top - 1,
        };
        if let Some(calls) = &mut self.calls {
            calls.leave(own.depth as u16);
        }
        word
    }

    /// After a push.
    #[inline]
    pub(super) fn note_call(&mut self, call: Call) {
        if let Some(calls) = &mut self.calls {
            calls.enter(call, self.registers.depth as u16);
        }
    }

    /// A PIC18's TOS.
    pub(super) fn top_of_stack(&mut self) -> &mut u32 {
        &mut self.registers.stack[self.registers.top % MOST_LEVELS]
    }

    /// A write to a PIC18's STKPTR.
    pub(super) fn set_depth(&mut self, depth: usize) {
        (self.registers.depth, self.registers.top) = (depth, depth);
    }

    const SAVED_OTHERS: [u16; 5] = [FSR, FSR + 1, FSR + 2, FSR + 3, PCLATH];

    pub(super) fn save_registers(&mut self) {
        self.registers.saved = Saved {
            w: self.data[usize::from(W)],
            flags: self.registers.flags,
            bank: self.registers.bank,
            others: Self::SAVED_OTHERS.map(|place| self.data[usize::from(place)]),
        };
    }

    pub(super) fn restore_registers(&mut self) {
        let saved = self.registers.saved;
        self.data[usize::from(W)] = saved.w;
        (self.registers.flags, self.registers.bank) = (saved.flags, saved.bank);
        if self.core == Core::Enhanced {
            for (place, value) in Self::SAVED_OTHERS.into_iter().zip(saved.others) {
                self.data[usize::from(place)] = value;
            }
        }
    }

    /// Calls the word `vector`, which takes so many `cycles`.
    pub fn enter_interrupt(&mut self, vector: u32, cycles: u64) {
        self.push(self.registers.pc, self.registers.pc, self.cycle);
        self.note_call(Call::Interrupt);
        self.save_registers();
        self.registers.pc = vector;
        self.cycle += cycles;
    }
}
