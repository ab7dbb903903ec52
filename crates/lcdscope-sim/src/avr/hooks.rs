//! Registers that the board watches. A hook only takes note and ends the batch: the board acts once
//! the instruction is over.

use std::ffi::{c_int, c_void};
use std::ptr::NonNull;

use simavr_ffi as ffi;

use super::core::Avr;

const IO_START: u16 = 0x20;
const IO_COUNT: usize = ffi::MAX_IOs as usize;

/// An instruction touched a watched register.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Access {
    pub address: u16,
    /// The instruction's own address.
    pub by: u32,
    pub kind: AccessKind,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum AccessKind {
    /// It has had no effect yet.
    Write(u8),
    /// The instruction began at this cycle, by simavr's count.
    Read { began: u64 },
}

/// What the hooks share with the board.
struct Notes {
    accesses: Vec<Access>,
    /// By I/O address: what a register reads as, where that is not what is stored in it.
    read_as: [Option<u8>; IO_COUNT],
    /// By I/O address: writing what it already holds does nothing.
    ignores_repeats: [bool; IO_COUNT],
    /// How many more reads are worth ending a batch for.
    reads_wanted: u32,
}

/// A handler of simavr's that a hook has taken the place of.
#[derive(Clone, Copy)]
struct Handler {
    function: ffi::avr_io_write_t,
    argument: *mut c_void,
}

/// For one core, which must not run once this is dropped.
pub(crate) struct Hooks {
    notes: NonNull<Notes>,
    replaced: [Option<Handler>; IO_COUNT],
}

fn io_index(address: u16) -> Option<usize> {
    let index = usize::from(address.checked_sub(IO_START)?);
    (index < IO_COUNT).then_some(index)
}

/// # Safety
/// `avr` must be the running core, and `notes` its hooks' own.
unsafe fn report(avr: *mut ffi::avr_t, notes: *mut c_void, address: u16, kind: AccessKind) {
    // SAFETY: the caller vouches for both, and the board holds no reference while the core runs.
    unsafe {
        let by = (*avr).pc;
        let accesses = &mut (*notes.cast::<Notes>()).accesses;
        accesses.push(Access { address, by, kind });
        (*avr).run_cycle_count = 0;
    }
}

unsafe extern "C" fn on_write(avr: *mut ffi::avr_t, address: u16, value: u8, notes: *mut c_void) {
    // SAFETY: simavr passes the core, and the argument that was registered. It has just indexed
    // its memory and its own table by `address`.
    unsafe {
        let ignores_repeats =
            (*notes.cast::<Notes>()).ignores_repeats[usize::from(address - IO_START)];
        if !ignores_repeats || *(*avr).data.add(address.into()) != value {
            report(avr, notes, address, AccessKind::Write(value));
        }
    }
}

unsafe extern "C" fn on_read(avr: *mut ffi::avr_t, address: u16, notes: *mut c_void) -> u8 {
    // SAFETY: as for `on_write`. This is registered only at I/O addresses inside the memory.
    unsafe {
        let shared = &mut *notes.cast::<Notes>();
        let read_as = shared.read_as[usize::from(address - IO_START)];
        if let Some(fewer) = shared.reads_wanted.checked_sub(1) {
            shared.reads_wanted = fewer;
            let began = (*avr).cycle;
            report(avr, notes, address, AccessKind::Read { began });
        }
        read_as.unwrap_or(*(*avr).data.add(address.into()))
    }
}

/// `sbi` writes its own bit alone, and `cbi` nothing.
unsafe extern "C" fn on_bit(avr: *mut ffi::avr_t, bit: u8, value: u8, notes: *mut c_void) -> c_int {
    const HANDLED: c_int = 1;

    // SAFETY: as for `on_write`. The program counter is on the instruction, inside the flash.
    unsafe {
        let low_byte = *(*avr).flash.add((*avr).pc as usize);
        let address = IO_START + u16::from(low_byte >> 3);
        report(avr, notes, address, AccessKind::Write(value << bit));
    }
    HANDLED
}

impl Hooks {
    pub fn new() -> Self {
        let notes = Box::new(Notes {
            accesses: Vec::new(),
            read_as: [None; IO_COUNT],
            ignores_repeats: [false; IO_COUNT],
            reads_wanted: 0,
        });
        Self {
            notes: NonNull::from(Box::leak(notes)),
            replaced: [None; IO_COUNT],
        }
    }

    #[inline]
    fn notes(&mut self) -> &mut Notes {
        // SAFETY: they live as long as `self`, and no reference to them outlasts a method, so none
        // is held while the core runs.
        unsafe { self.notes.as_mut() }
    }

    /// From now on a write to `address` is only reported.
    pub fn intercept_writes(&mut self, avr: &mut Avr, address: u16) {
        let Some(index) = io_index(address) else {
            return;
        };
        let slot = &mut avr.core_mut().io[index].w;
        self.replaced[index].get_or_insert(Handler {
            function: slot.c,
            argument: slot.param,
        });
        slot.c = Some(on_write);
        slot.param = self.notes.as_ptr().cast();
    }

    /// From now on a write that would not change `address` is not reported either.
    pub fn ignore_repeats(&mut self, address: u16) {
        if let Some(index) = io_index(address) {
            self.notes().ignores_repeats[index] = true;
        }
    }

    /// For a register in which writing a 1 does something, and writing a 0 nothing.
    pub fn intercept_strobes(&mut self, avr: &mut Avr, address: u16) {
        self.intercept_writes(avr, address);
        let bit_handlers = &mut avr.core_mut().bit_io;
        if let Some(slot) = io_index(address).and_then(|index| bit_handlers.get_mut(index)) {
            slot.c = Some(on_bit);
            slot.param = self.notes.as_ptr().cast();
        }
    }

    /// From now on simavr's own handler hears no read of `address`.
    pub fn intercept_reads(&mut self, avr: &mut Avr, address: u16) {
        if let Some(index) = io_index(address).filter(|_| address <= avr.core().ramend) {
            let slot = &mut avr.core_mut().io[index].r;
            slot.c = Some(on_read);
            slot.param = self.notes.as_ptr().cast();
        }
    }

    #[inline]
    pub fn make_read_as(&mut self, address: u16, value: u8) {
        if let Some(index) = io_index(address) {
            self.notes().read_as[index] = Some(value);
        }
    }

    /// Reports the next `count` reads, and no more.
    #[inline]
    pub fn want_reads(&mut self, count: u32) {
        self.notes().reads_wanted = count;
    }

    /// Lets a write that was intercepted have the effect that simavr gives it.
    pub fn write_through(&self, avr: &mut Avr, address: u16, value: u8) {
        match io_index(address).and_then(|index| self.replaced[index]) {
            Some(Handler {
                function: Some(function),
                argument,
            }) => {
                // SAFETY: it is called as simavr would call it.
                unsafe { function(avr.raw.as_ptr(), address, value, argument) }
            }
            _ => avr.store(address, value),
        }
    }

    /// Nearly every instruction makes one at most.
    #[inline]
    pub fn next_access(&mut self) -> Option<Access> {
        let accesses = &mut self.notes().accesses;
        (!accesses.is_empty()).then(|| accesses.remove(0))
    }
}

impl Drop for Hooks {
    fn drop(&mut self) {
        // SAFETY: this is the box that `new` leaked.
        drop(unsafe { Box::from_raw(self.notes.as_ptr()) });
    }
}

impl Avr {
    /// The registers in which simavr handles `sbi` and `cbi` by itself. It follows a null pointer
    /// for a bit that it does not expect.
    pub fn registers_with_bit_handlers(&self) -> Vec<u16> {
        let handlers = self.core().bit_io.iter().zip(IO_START..);
        let handled = handlers.filter(|(handler, _)| handler.c.is_some());
        handled.map(|(_, address)| address).collect()
    }

    /// How long ago the instruction of a [`AccessKind::Read`] began.
    pub fn cycles_since(&self, began: u64) -> u64 {
        self.core().cycle.saturating_sub(began)
    }
}
