//! The processor's registers and RAM, and the ways in which an instruction reaches them.

use lcdscope_mcu::{Call, Calls};

use crate::io::bus::{Bus, Moment, Reading};
use crate::registers::{ACC, AUXR1, B, DPH, DPL, PSW, SP, place_of_bit};

// PSW.
pub(super) const CARRY: u8 = 0x80;
pub(super) const HALF_CARRY: u8 = 0x40;
const BANK: u8 = 0x18;
pub(super) const OVERFLOW: u8 = 0x04;
const PARITY: u8 = 0x01;
/// The bit of AUXR1 that chooses the other data pointer.
const OTHER_POINTER: u8 = 0x01;

/// All of the processor but its RAM.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct CpuRegisters {
    pub pc: u16,
    pub a: u8,
    pub b: u8,
    /// Its parity is worked out when it is read.
    pub psw: u8,
    pub sp: u8,
    pub dptr: u16,
    other_dptr: u16,
    uses_other_dptr: bool,
}

/// The first instruction that did each thing that no sound program does, and its cycle.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Mishaps {
    pub undefined: Option<u16>,
    pub stack_overflow: Option<(u16, u64)>,
    pub read_past_ram: Option<(u16, u64)>,
    pub ran_off_end: Option<(u16, u64)>,
}

pub(crate) struct Cpu {
    pub registers: CpuRegisters,
    pub ram: [u8; 256],
    pub last_ram_address: u8,
    /// At which the next instruction begins.
    pub cycle: u64,
    /// No instruction begins at this cycle or later. One that uses a peripheral makes it 0.
    pub(super) deadline: u64,
    /// The address of the instruction at hand, and the cycle at which it began.
    pub(super) at: u16,
    pub(super) began: u64,
    /// The address of the last instruction that used a peripheral.
    pub acted_at: u16,
    /// `None` if nobody will ask for them.
    pub calls: Option<Calls>,
    pub mishaps: Mishaps,
}

impl Cpu {
    pub fn new(last_ram_address: u8, follows_calls: bool) -> Self {
        let mut cpu = Self {
            registers: CpuRegisters::default(),
            ram: [0; 256],
            last_ram_address,
            cycle: 0,
            deadline: 0,
            at: 0,
            began: 0,
            acted_at: 0,
            calls: follows_calls.then(Calls::default),
            mishaps: Mishaps::default(),
        };
        cpu.reset();
        cpu
    }

    /// The RAM keeps what it had.
    pub fn reset(&mut self) {
        self.registers = CpuRegisters {
            sp: 0x07,
            ..CpuRegisters::default()
        };
        self.leave_calls();
    }

    #[inline(always)]
    pub(super) fn flag(&self, mask: u8) -> bool {
        self.registers.psw & mask != 0
    }

    #[inline(always)]
    pub(super) fn set_flag(&mut self, mask: u8, is_set: bool) {
        self.registers.psw = self.registers.psw & !mask | (mask * u8::from(is_set));
    }

    /// Rn, of the bank in use.
    #[inline(always)]
    pub(super) fn register(&mut self, number: u8) -> &mut u8 {
        &mut self.ram[usize::from(self.registers.psw & BANK | number)]
    }

    #[inline(always)]
    pub(super) fn load_indirect(&mut self, address: u8) -> u8 {
        if address > self.last_ram_address {
            (self.mishaps.read_past_ram).get_or_insert((self.at, self.began));
            return u8::MAX;
        }
        self.ram[usize::from(address)]
    }

    /// Readies a use of a peripheral.
    pub(super) fn moment(&mut self) -> Moment {
        (self.deadline, self.acted_at) = (0, self.at);
        Moment {
            began: self.began,
            ends: self.cycle,
        }
    }

    #[inline(always)]
    pub(super) fn load(&mut self, address: u8, reading: Reading, bus: &mut Bus<'_>) -> u8 {
        match address {
            ..0x80 => self.ram[usize::from(address)],
            _ => self.load_special(address, reading, bus),
        }
    }

    #[inline(never)]
    fn load_special(&mut self, address: u8, reading: Reading, bus: &mut Bus<'_>) -> u8 {
        let own = &self.registers;
        match address {
            ACC => own.a,
            B => own.b,
            PSW => own.psw & !PARITY | (own.a.count_ones() as u8 & PARITY),
            SP => own.sp,
            DPL => own.dptr as u8,
            DPH => (own.dptr >> 8) as u8,
            AUXR1 => own.uses_other_dptr.into(),
            _ => bus.read(address, reading, self.moment()),
        }
    }

    #[inline(always)]
    pub(super) fn store(&mut self, address: u8, value: u8, bus: &mut Bus<'_>) {
        match address {
            ..0x80 => self.ram[usize::from(address)] = value,
            _ => self.store_special(address, value, bus),
        }
    }

    #[inline(never)]
    fn store_special(&mut self, address: u8, value: u8, bus: &mut Bus<'_>) {
        let own = &mut self.registers;
        match address {
            ACC => own.a = value,
            B => own.b = value,
            PSW => own.psw = value,
            SP => own.sp = value,
            DPL => own.dptr = own.dptr & 0xFF00 | u16::from(value),
            DPH => own.dptr = own.dptr & 0x00FF | u16::from(value) << 8,
            // Bit 2 is always 0, so that `inc` only changes the pointer.
            AUXR1 if value < 0x08 => {
                let uses_other = value & OTHER_POINTER != 0;
                if std::mem::replace(&mut own.uses_other_dptr, uses_other) != uses_other {
                    std::mem::swap(&mut own.dptr, &mut own.other_dptr);
                }
            }
            _ => bus.write(address, value, self.moment()),
        }
    }

    /// A read, a change and a write, which takes a port's latch and not its pins. Returns what it
    /// wrote.
    #[inline(always)]
    pub(super) fn modify(
        &mut self,
        address: u8,
        bus: &mut Bus<'_>,
        change: impl FnOnce(u8) -> u8,
    ) -> u8 {
        let value = change(self.load(address, Reading::Latch, bus));
        self.store(address, value, bus);
        value
    }

    #[inline(always)]
    pub(super) fn load_bit(&mut self, bit_address: u8, bus: &mut Bus<'_>) -> bool {
        let (address, mask) = place_of_bit(bit_address);
        self.load(address, Reading::Pins(mask), bus) & mask != 0
    }

    /// Returns what the bit was.
    #[inline(always)]
    pub(super) fn modify_bit(
        &mut self,
        bit_address: u8,
        bus: &mut Bus<'_>,
        change: impl FnOnce(bool) -> bool,
    ) -> bool {
        let (address, mask) = place_of_bit(bit_address);
        let before = self.load(address, Reading::Latch, bus);
        let was_set = before & mask != 0;
        let value = before & !mask | (mask * u8::from(change(was_set)));
        self.store(address, value, bus);
        was_set
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: u8) {
        if self.registers.sp == self.last_ram_address {
            (self.mishaps.stack_overflow).get_or_insert((self.at, self.began));
        }
        self.registers.sp = self.registers.sp.wrapping_add(1);
        self.ram[usize::from(self.registers.sp)] = value;
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> u8 {
        let value = self.load_indirect(self.registers.sp);
        self.registers.sp = self.registers.sp.wrapping_sub(1);
        value
    }

    #[inline(always)]
    pub(super) fn call(&mut self, target: u16, call: Call) {
        let [high, low] = self.registers.pc.to_be_bytes();
        self.push(low);
        self.push(high);
        self.registers.pc = target;
        if let Some(calls) = &mut self.calls {
            calls.enter(call, self.registers.sp.into());
        }
    }

    #[inline(always)]
    pub(super) fn leave_calls(&mut self) {
        if let Some(calls) = &mut self.calls {
            calls.leave(self.registers.sp.into());
        }
    }

    /// The hardware's own `lcall`.
    pub fn enter_interrupt(&mut self, vector: u16) {
        self.call(vector, Call::Interrupt);
        self.cycle += 2;
    }
}
