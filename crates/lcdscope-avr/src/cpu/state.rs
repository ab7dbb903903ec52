//! The processor's registers and its RAM.

use super::arithmetic::Flags;
use super::exit::{Exit, Fault};

pub(crate) const REGISTER_COUNT: usize = 32;
/// The bit of SREG that enables interrupts.
pub(crate) const I: u8 = 0x80;
pub(super) const T: u8 = 0x40;
/// Any 16-bit address indexes this many bytes, so that no access needs a bounds check.
const DATA_BYTES: usize = 1 << 16;

pub(crate) struct Cpu {
    /// The data space: the 32 registers, and the RAM at its own addresses.
    pub data: [u8; DATA_BYTES],
    /// In words.
    pub pc: u32,
    /// The instruction that it last exited from, in words.
    pub exited_at: u32,
    pub(super) exit: Exit,
    /// The last jump, call, return or branch that it took.
    pub(super) jumped_from: u32,
    /// How many have passed since time zero.
    pub cycle: u64,
    pub stack_pointer: u16,
    /// The least that it has been, within the RAM.
    pub deepest_stack: u16,
    pub(super) flags: Flags,
    /// I and T, as in SREG.
    pub(super) control: u8,
    pub rampz: u8,
    pub eind: u8,

    pub ram_start: u16,
    pub ram_bytes: u16,
    /// From `ram_start`, how far the stack may reach. External memory extends it.
    pub stack_bytes: u16,
    /// A return address has three bytes, and a call, a return or an interrupt takes a cycle more.
    pub has_long_addresses: bool,
    /// The bits of the stack pointer that exist.
    pub stack_mask: u16,

    /// An interrupt is only waiting for I to be set.
    pub is_interrupt_waiting: bool,
    /// The cycle at which I was last set. One more instruction runs before any interrupt.
    pub enabled_at: u64,
    /// The cycle of the last `wdr`.
    pub watchdog_fed_at: u64,
    pub follows_calls: bool,
}

impl Cpu {
    pub fn new(ram_start: u16, ram_end: u16, has_long_addresses: bool) -> Box<Self> {
        let ram_bytes = ram_end - ram_start + 1;
        Box::new(Self {
            data: [0; DATA_BYTES],
            pc: 0,
            exited_at: 0,
            exit: Exit::Deadline,
            jumped_from: 0,
            cycle: 0,
            stack_pointer: 0,
            deepest_stack: u16::MAX,
            flags: Flags::from_byte(0),
            control: 0,
            rampz: 0,
            eind: 0,
            ram_start,
            ram_bytes,
            stack_bytes: ram_bytes,
            has_long_addresses,
            stack_mask: if ram_end > 0xFF { u16::MAX } else { 0xFF },
            is_interrupt_waiting: false,
            enabled_at: u64::MAX,
            watchdog_fed_at: 0,
            follows_calls: false,
        })
    }

    /// SREG.
    pub fn status(&self) -> u8 {
        self.flags.to_byte() | self.control
    }

    pub fn set_status(&mut self, status: u8) {
        if status & !self.control & I != 0 {
            self.enabled_at = self.cycle;
        }
        self.flags = Flags::from_byte(status);
        self.control = status & (I | T);
    }

    #[inline]
    pub fn takes_interrupts(&self) -> bool {
        self.control & I != 0
    }

    pub fn registers(&self) -> &[u8] {
        &self.data[..REGISTER_COUNT]
    }

    pub fn ram(&self) -> &[u8] {
        &self.data[self.ram_start.into()..][..self.ram_bytes.into()]
    }

    #[inline(always)]
    pub fn is_in_ram(&self, address: u16) -> bool {
        address.wrapping_sub(self.ram_start) < self.ram_bytes
    }

    /// Sets the low byte or the high byte of the stack pointer.
    #[inline(always)]
    pub fn set_stack_byte(&mut self, is_high: bool, value: u8) {
        let mut bytes = self.stack_pointer.to_le_bytes();
        bytes[usize::from(is_high)] = value;
        self.stack_pointer = u16::from_le_bytes(bytes) & self.stack_mask;
        // Compilers write the high byte first, so only then is it whole.
        if !is_high && self.is_in_ram(self.stack_pointer) {
            self.deepest_stack = self.deepest_stack.min(self.stack_pointer);
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, register: u8) -> u8 {
        self.data[usize::from(register)]
    }

    #[inline(always)]
    pub fn set(&mut self, register: u8, value: u8) {
        self.data[usize::from(register)] = value;
    }

    /// The register `low` and the one above it. They are read a byte at a time, as they were
    /// probably written: the host cannot forward two stores to one wider load.
    #[inline(always)]
    pub(super) fn pair(&self, low: u8) -> u16 {
        u16::from_le_bytes([self.get(low & !1), self.get(low | 1)])
    }

    #[inline(always)]
    pub(super) fn set_pair(&mut self, low: u8, value: u16) {
        self.data[usize::from(low)..][..2].copy_from_slice(&value.to_le_bytes());
    }

    #[inline(always)]
    pub(super) fn push(&mut self, byte: u8) -> Result<(), Fault> {
        let address = self.stack_pointer;
        if address.wrapping_sub(self.ram_start) >= self.stack_bytes {
            return Err(Fault::BadPush);
        }
        self.data[usize::from(address)] = byte;
        self.stack_pointer = address.wrapping_sub(1);
        self.deepest_stack = self.deepest_stack.min(self.stack_pointer);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Result<u8, Fault> {
        let address = self.stack_pointer.wrapping_add(1);
        if address.wrapping_sub(self.ram_start) >= self.stack_bytes {
            return Err(Fault::BadPop);
        }
        self.stack_pointer = address;
        Ok(self.data[usize::from(address)])
    }

    #[inline(always)]
    pub(super) fn push_address(&mut self, address: u32) -> Result<(), Fault> {
        let [low, high, highest, _] = address.to_le_bytes();
        self.push(low)?;
        self.push(high)?;
        if self.has_long_addresses {
            self.push(highest)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn pop_address(&mut self) -> Result<u32, Fault> {
        let highest = if self.has_long_addresses {
            self.pop()?
        } else {
            0
        };
        let high = self.pop()?;
        Ok(u32::from_le_bytes([self.pop()?, high, highest, 0]))
    }

    /// What a call to an interrupt's vector takes. Waking from sleep takes as long again.
    pub fn interrupt_cycles(&self) -> u64 {
        4 + u64::from(self.has_long_addresses)
    }

    /// Calls the vector at the word `target`.
    pub fn enter_interrupt(&mut self, target: u32) -> Result<(), Fault> {
        (self.exited_at, self.jumped_from) = (self.pc, self.pc);
        self.push_address(self.pc)?;
        self.control &= !I;
        self.pc = target;
        self.cycle += self.interrupt_cycles();
        Ok(())
    }
}
