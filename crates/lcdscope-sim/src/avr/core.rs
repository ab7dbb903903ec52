//! Making a core, and running it.

use std::ffi::{CString, c_int, c_void};
use std::ptr::{self, NonNull};

use lcdscope_core::Rate;
use simavr_ffi as ffi;

use crate::input::SUPPLY_MILLIVOLTS;
use crate::part::Part;

unsafe extern "C" {
    // This is in a header that simavr-ffi leaves out.
    fn avr_run_one(avr: *mut ffi::avr_t) -> u32;

    fn calloc(count: usize, size: usize) -> *mut c_void;
    fn free(pointer: *mut c_void);
}

/// simavr does not bound LPM, ELPM and SPM, so its flash is made as large as their 24-bit address
/// can reach.
const FLASH_REACH: usize = (1 << 24) + 1024;
/// The address of SPL. SPH follows it.
const STACK_POINTER: u16 = 0x5D;
/// A program that leaves its flash is noticed within this many cycles.
const LONGEST_BATCH: u64 = 1_000;
/// simavr enters an interrupt in no time.
const INTERRUPT_CYCLES: u64 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    Running,
    Sleeping,
    Crashed,
}

/// What [`Avr::serve`] did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Served {
    Nothing,
    Interrupt,
    /// By the watchdog.
    Reset,
}

pub(crate) struct Avr {
    pub(super) raw: NonNull<ffi::avr_t>,
    /// What simavr's count lacks: it starts again at a reset, and stands still in deep sleep.
    uncounted_cycles: u64,
    /// By simavr's count.
    armed_deadline: Option<u64>,
}

unsafe extern "C" fn crash(_: *mut ffi::avr_irq_t, _: u32, avr: *mut c_void) {
    // SAFETY: this was registered with the core that raises it.
    unsafe { (*avr.cast::<ffi::avr_t>()).state = ffi::cpu_Crashed as c_int }
}

/// simavr ends a batch at its next timer, so a deadline is a timer that does nothing.
extern "C" fn deadline(_: *mut ffi::avr_t, _: u64, _: *mut c_void) -> u64 {
    0
}

impl Avr {
    /// `None` if simavr lacks the part, or the program does not fit it.
    pub fn new(part: &Part, clock: Rate, program: &[u8]) -> Option<Self> {
        let name = CString::new(part.core?).ok()?;
        if program.len() > part.flash_bytes {
            return None;
        }
        // SAFETY: the name is terminated.
        let raw = NonNull::new(unsafe { ffi::avr_make_mcu_by_name(name.as_ptr()) })?;
        let avr = raw.as_ptr();
        // SAFETY: the core is new, and nothing else refers to it. `avr_init` allocates by the sizes
        // that are set before it. The new flash is larger than the old, and comes from the
        // allocator that `avr_terminate` frees with. Every core has the IRQ for a bad opcode.
        unsafe {
            (*avr).flashend = part.flash_bytes as u32 - 1;
            (*avr).vector_size = part.vector_bytes() as u8;
            // External memory is then plain RAM, until the board says otherwise.
            let has_memory_bus = part.family.memory_bus.is_some();
            (*avr).ramend = if has_memory_bus {
                u16::MAX
            } else {
                part.ram_end
            };
            (*avr).frequency = clock.hz() as u32;
            ffi::avr_init(avr);
            (*avr).set_log(ffi::LOG_NONE as u8);
            (*avr).options.set_no_pullups(1);
            (*avr).vcc = SUPPLY_MILLIVOLTS;
            (*avr).avcc = SUPPLY_MILLIVOLTS;
            (*avr).aref = SUPPLY_MILLIVOLTS;

            let flash = NonNull::new(calloc(FLASH_REACH, 1).cast::<u8>())?.as_ptr();
            flash.copy_from_nonoverlapping((*avr).flash, part.flash_bytes);
            flash.copy_from_nonoverlapping(program.as_ptr(), program.len());
            free(std::mem::replace(&mut (*avr).flash, flash).cast());

            let bad_opcode = (*avr).irq.add(ffi::AVR_CORE_BAD_OPCODE as usize);
            ffi::avr_irq_register_notify(bad_opcode, Some(crash), avr.cast());
        }
        Some(Self {
            raw,
            uncounted_cycles: 0,
            armed_deadline: None,
        })
    }

    #[inline]
    pub(super) fn core(&self) -> &ffi::avr_t {
        // SAFETY: the core lives as long as `self`, and changes only under `&mut self`.
        unsafe { self.raw.as_ref() }
    }

    #[inline]
    pub(super) fn core_mut(&mut self) -> &mut ffi::avr_t {
        // SAFETY: as for `core`. No C code runs while the reference lasts.
        unsafe { self.raw.as_mut() }
    }

    /// Data space: the registers, I/O and RAM.
    #[inline]
    pub fn memory(&self) -> &[u8] {
        // SAFETY: simavr allocates `ramend` + 1 bytes.
        unsafe { std::slice::from_raw_parts(self.core().data, usize::from(self.core().ramend) + 1) }
    }

    #[inline]
    pub fn read(&self, address: u16) -> u8 {
        let byte = self.memory().get(usize::from(address));
        byte.copied().unwrap_or(0)
    }

    /// Without telling any peripheral.
    #[inline]
    pub fn store(&mut self, address: u16, value: u8) {
        if address <= self.core().ramend {
            // SAFETY: the address is inside the memory.
            unsafe { *self.core().data.add(address.into()) = value }
        }
    }

    pub fn stack_pointer(&self) -> u16 {
        u16::from_le_bytes([self.read(STACK_POINTER), self.read(STACK_POINTER + 1)])
    }

    pub fn set_stack_pointer(&mut self, address: u16) {
        let [low, high] = address.to_le_bytes();
        self.store(STACK_POINTER, low);
        self.store(STACK_POINTER + 1, high);
    }

    /// Since the start.
    #[inline]
    pub fn cycle(&self) -> u64 {
        self.uncounted_cycles + self.core().cycle
    }

    /// In bytes.
    #[inline]
    pub fn program_counter(&self) -> u32 {
        self.core().pc
    }

    #[inline]
    pub fn state(&self) -> State {
        match self.core().state as u32 {
            ffi::cpu_Running => State::Running,
            ffi::cpu_Sleeping => State::Sleeping,
            _ => State::Crashed,
        }
    }

    pub fn takes_interrupts(&self) -> bool {
        self.core().sreg[ffi::S_I as usize] != 0
    }

    pub fn has_interrupt_waiting(&self) -> bool {
        self.takes_interrupts() && self.core().interrupt_state != 0
    }

    pub fn wake(&mut self) {
        self.core_mut().state = ffi::cpu_Running as c_int;
    }

    /// For the peripherals that have a clock of their own.
    pub fn set_clock(&mut self, clock: Rate) {
        self.core_mut().frequency = clock.hz() as u32;
    }

    /// Runs one instruction or more, up to the first that reaches `last_cycle`.
    #[inline]
    pub fn run_batch(&mut self, last_cycle: u64) {
        self.arm(last_cycle);
        let cycles = self.cycles_to_next_timer();
        self.core_mut().run_cycle_limit = LONGEST_BATCH;
        self.run(cycles.clamp(1, LONGEST_BATCH));
    }

    #[inline]
    pub fn run_instruction(&mut self) {
        self.core_mut().run_cycle_limit = 1;
        self.run(1);
    }

    #[inline]
    fn run(&mut self, cycles: u64) {
        let avr = self.raw.as_ptr();
        // SAFETY: the core is initialised, and checks its own program counter.
        unsafe {
            (*avr).run_cycle_count = cycles;
            let next = avr_run_one(avr);
            // After a crash the counter stays on the instruction at fault.
            if (*avr).state != ffi::cpu_Crashed as c_int {
                (*avr).pc = next;
            }
        }
    }

    #[inline]
    fn arm(&mut self, last_cycle: u64) {
        let cycles = last_cycle.saturating_sub(self.cycle()).max(1);
        let due = self.core().cycle + cycles;
        if self.armed_deadline.replace(due) != Some(due) {
            let avr = self.raw.as_ptr();
            // SAFETY: the timer takes no argument. Registering it again moves it.
            unsafe { ffi::avr_cycle_timer_register(avr, cycles, Some(deadline), ptr::null_mut()) };
        }
    }

    #[inline]
    fn cycles_to_next_timer(&self) -> u64 {
        // SAFETY: the list of timers is null, or points into the core.
        let next = unsafe { self.core().cycle_timers.timer.as_ref() };
        next.map_or(u64::MAX, |next| next.when.saturating_sub(self.core().cycle))
    }

    /// The CPU does nothing until a peripheral has work, or until `last_cycle`.
    pub fn idle(&mut self, last_cycle: u64) {
        self.arm(last_cycle);
        self.stall(self.cycles_to_next_timer().max(1));
    }

    /// The CPU does nothing for so long.
    pub fn stall(&mut self, cycles: u64) {
        self.core_mut().cycle += cycles;
    }

    /// Time passes, and no peripheral notices.
    pub fn freeze(&mut self, cycles: u64) {
        self.uncounted_cycles += cycles;
    }

    /// Runs the peripherals, and enters any interrupt.
    #[inline]
    pub fn serve(&mut self) -> Served {
        let avr = self.raw.as_ptr();
        let before = self.core().cycle;
        if self.cycles_to_next_timer() == 0 {
            // SAFETY: the core is initialised.
            unsafe { ffi::avr_cycle_timer_process(avr) };
        }
        if self.core().cycle < before {
            self.uncounted_cycles += before;
            self.armed_deadline = None;
            return Served::Reset;
        }
        if !self.has_interrupt_waiting() || self.state() != State::Running {
            return Served::Nothing;
        }
        // SAFETY: as above. This is simavr's own loop, less its sleeping in real time.
        unsafe { ffi::avr_service_interrupts(avr) };
        if self.takes_interrupts() {
            return Served::Nothing;
        }
        self.stall(INTERRUPT_CYCLES);
        Served::Interrupt
    }
}

impl Drop for Avr {
    fn drop(&mut self) {
        // SAFETY: the core is not used again, and simavr allocated it with malloc.
        unsafe {
            ffi::avr_terminate(self.raw.as_ptr());
            free(self.raw.as_ptr().cast());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::part::PARTS;

    #[test]
    fn the_table_of_parts_agrees_with_simavr() {
        for part in PARTS.iter().filter(|part| part.core == Some(part.name)) {
            let name = CString::new(part.name).unwrap();
            // SAFETY: the name is terminated, and the core is only looked at.
            let core = unsafe { ffi::avr_make_mcu_by_name(name.as_ptr()).as_ref() };
            let core = core.expect(part.name);
            assert_eq!(core.flashend as usize + 1, part.flash_bytes, "{name:?}");
            assert_eq!(core.ramend, part.ram_end, "{name:?}");
            // simavr gives these parts vectors of half their size, and the table overrules it.
            let is_misdescribed = part.name.ends_with("m1");
            let agrees = usize::from(core.vector_size) == part.vector_bytes();
            assert_eq!(agrees, !is_misdescribed, "{name:?}");
        }
    }
}
