//! A safe face on one simavr core. All of this crate's unsafe code is here.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr::NonNull;

use lcdscope_capture::{Error, Rate, Result, did_you_mean};
use simavr_ffi as ffi;

use crate::firmware::Firmware;

unsafe extern "C" {
    // These are in headers that simavr-ffi leaves out.
    fn avr_run_one(avr: *mut ffi::avr_t) -> u32;
    static avr_kind: [*const ffi::avr_kind_t; 0];

    fn calloc(count: usize, size: usize) -> *mut c_void;
    fn free(pointer: *mut c_void);
}

/// simavr does not bound LPM, ELPM and SPM, so its flash is made as large as their 24-bit address can reach.
const FLASH_REACH: usize = (1 << 24) + 1024;
const SUPPLY_MILLIVOLTS: u32 = 5_000;
const STACK_POINTER: usize = 0x5D;

/// The addresses of a port's registers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Port {
    output: u16,
    direction: u16,
    input: u16,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum State {
    Running,
    /// Asleep with interrupts off.
    Halted,
    Crashed,
}

pub(crate) struct Avr {
    raw: NonNull<ffi::avr_t>,
    program_end: u32,
    /// simavr swaps its run function to ask for a watchdog reset.
    usual_run: usize,
    /// A reset puts simavr's own count back to 0.
    cycles_before_reset: u64,
}

// SAFETY: a core shares nothing with another, and is only ever used through one owner.
unsafe impl Send for Avr {}

fn known_names() -> Vec<String> {
    // SAFETY: `avr_kind` is a static array that ends in null, and so does each kind's list of names.
    unsafe {
        let kinds =
            (0..).map_while(|index| (*(&raw const avr_kind).cast::<*const ffi::avr_kind_t>().add(index)).as_ref());
        let names = kinds.flat_map(|kind| kind.names.iter().take_while(|name| !name.is_null()));
        names.map(|&name| CStr::from_ptr(name).to_string_lossy().into_owned()).collect()
    }
}

const fn ioctl(letters: [u8; 4]) -> u32 {
    u32::from_be_bytes(letters)
}

unsafe extern "C" fn crash(_: *mut ffi::avr_irq_t, _: u32, avr: *mut c_void) {
    // SAFETY: this was registered with the core that raises it.
    unsafe { (*avr.cast::<ffi::avr_t>()).state = ffi::cpu_Crashed as c_int }
}

impl Avr {
    pub fn new(mcu: &str, clock: Rate, firmware: &Firmware) -> Result<Self> {
        let mut avr = Self::make(mcu, clock)?;
        let (flash_bytes, eeprom_bytes) = (avr.core().flashend as usize + 1, avr.core().e2end as usize + 1);
        if firmware.flash.len() > flash_bytes || firmware.eeprom.len() > eeprom_bytes {
            return Err(Error::new(format!(
                "it does not fit the {mcu}, which has {flash_bytes} bytes of flash and {eeprom_bytes} of EEPROM"
            ))
            .help("name the MCU that it was built for with --mcu"));
        }
        avr.program_end = firmware.flash.len() as u32;
        let (raw, mut eeprom) = (avr.raw.as_ptr(), firmware.eeprom.clone());
        // SAFETY: the new flash is larger than the old, whose end marker lies within the 4 bytes past `flashend`, and
        // than the program. It comes from the allocator that `avr_terminate` frees with. Each ioctl gets its own type.
        unsafe {
            let flash =
                NonNull::new(calloc(FLASH_REACH, 1).cast::<u8>()).ok_or_else(|| Error::new("out of memory"))?.as_ptr();
            flash.copy_from_nonoverlapping((*raw).flash, flash_bytes + 2);
            flash.copy_from_nonoverlapping(firmware.flash.as_ptr(), firmware.flash.len());
            free(std::mem::replace(&mut (*raw).flash, flash).cast());
            if !eeprom.is_empty() {
                let mut contents =
                    ffi::avr_eeprom_desc_t { ee: eeprom.as_mut_ptr(), offset: 0, size: eeprom.len() as u32 };
                ffi::avr_ioctl(raw, ioctl(*b"eesp"), (&raw mut contents).cast());
            }
            // With no flags, a UART neither prints nor sleeps in real time.
            for uart in b'0'..=b'3' {
                ffi::avr_ioctl(raw, ioctl([b'u', b'a', b's', uart]), std::ptr::from_mut(&mut 0u32).cast());
            }
            ffi::avr_irq_register_notify((*raw).irq.add(ffi::AVR_CORE_BAD_OPCODE as usize), Some(crash), raw.cast());
        }
        Ok(avr)
    }

    fn make(mcu: &str, clock: Rate) -> Result<Self> {
        static SILENCE: std::sync::Once = std::sync::Once::new();
        // SAFETY: simavr checks its logger for null. It would otherwise write to standard output.
        SILENCE.call_once(|| unsafe { ffi::avr_global_logger_set(None) });
        let name = CString::new(mcu).unwrap_or_default();
        // SAFETY: the name is terminated.
        let raw = NonNull::new(unsafe { ffi::avr_make_mcu_by_name(name.as_ptr()) }).ok_or_else(|| {
            let mut names = known_names();
            names.sort();
            Error::new(format!("the simulator has no MCU `{mcu}`"))
                .help(did_you_mean(mcu, names.iter().map(String::as_str)))
        })?;
        // SAFETY: the core is new, and nothing else refers to it.
        let usual_run = unsafe {
            let avr = raw.as_ptr();
            ffi::avr_init(avr);
            ((*avr).frequency, (*avr).vcc, (*avr).avcc, (*avr).aref) =
                (clock.hz() as u32, SUPPLY_MILLIVOLTS, SUPPLY_MILLIVOLTS, SUPPLY_MILLIVOLTS);
            (*avr).run.map_or(0, |run| run as usize)
        };
        Ok(Self { raw, program_end: 0, usual_run, cycles_before_reset: 0 })
    }

    #[inline]
    fn core(&self) -> &ffi::avr_t {
        // SAFETY: the core lives as long as `self`, and changes only under `&mut self`.
        unsafe { self.raw.as_ref() }
    }

    #[inline]
    fn memory(&self) -> &[u8] {
        // SAFETY: simavr allocates `ramend` + 1 bytes.
        unsafe { std::slice::from_raw_parts(self.core().data, usize::from(self.core().ramend) + 1) }
    }

    /// The ports that this MCU has, by letter.
    pub fn ports(&self) -> Vec<(u8, Port)> {
        // SAFETY: the list ends in null, each entry's kind is a static string, and a "port" opens an `avr_ioport_t`.
        unsafe {
            let all = std::iter::successors(NonNull::new(self.core().io_port), |io| NonNull::new(io.as_ref().next));
            let ports = all
                .filter(|io| CStr::from_ptr(io.as_ref().kind) == c"port")
                .map(|io| io.cast::<ffi::avr_ioport_t>().as_ref());
            ports
                .map(|port| (port.name as u8, Port { output: port.r_port, direction: port.r_ddr, input: port.r_pin }))
                .collect()
        }
    }

    /// PORT and DDR.
    #[inline]
    pub fn outputs(&self, port: Port) -> [u8; 2] {
        [port.output, port.direction].map(|address| self.memory().get(usize::from(address)).copied().unwrap_or(0))
    }

    /// Sets what the pins in `mask` read as while they are inputs.
    #[inline]
    pub fn set_inputs(&mut self, port: Port, mask: u8, levels: u8) {
        if let Some(&old) = self.memory().get(usize::from(port.input)) {
            // SAFETY: the address was just seen to be inside the memory.
            unsafe { *self.core().data.add(usize::from(port.input)) = old & !mask | levels & mask }
        }
    }

    #[inline]
    pub fn cycle(&self) -> u64 {
        self.cycles_before_reset + self.core().cycle
    }

    pub fn program_counter(&self) -> u32 {
        self.core().pc
    }

    /// A stack above the RAM marks firmware for a larger MCU. simavr would wrap it round without a word.
    pub fn has_stack_beyond_ram(&self) -> bool {
        let pointer = self
            .memory()
            .get(STACK_POINTER..)
            .and_then(|rest| rest.first_chunk())
            .map(|&bytes| u16::from_le_bytes(bytes));
        pointer.is_some_and(|pointer| self.core().ramend > 0xFF && pointer > self.core().ramend)
    }

    /// Runs one instruction, if the core is awake. [`Self::serve`] must follow.
    #[inline]
    pub fn execute(&mut self) {
        self.keeping_time(Self::run_instruction);
    }

    /// Runs the timers and enters any interrupt. It is apart from `execute` so that its cycles do not shift an edge.
    #[inline]
    pub fn serve(&mut self) -> State {
        self.keeping_time(Self::run_peripherals)
    }

    #[inline]
    fn keeping_time<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let (before, outcome) = (self.core().cycle, step(self));
        self.cycles_before_reset += if self.core().cycle < before { before } else { 0 };
        outcome
    }

    #[inline]
    fn run_instruction(&mut self) {
        let avr = self.raw.as_ptr();
        // SAFETY: the core is initialised, and its program counter is inside the program.
        unsafe {
            if let Some(reset) = (*avr).run.filter(|&run| run as usize != self.usual_run) {
                reset(avr);
            } else if (*avr).state == ffi::cpu_Running as c_int && (*avr).pc < self.program_end {
                let (from, next) = ((*avr).pc, avr_run_one(avr));
                (*avr).pc = if (*avr).state == ffi::cpu_Crashed as c_int { from } else { next };
            } else if (*avr).state == ffi::cpu_Running as c_int {
                (*avr).state = ffi::cpu_Crashed as c_int;
            }
        }
    }

    #[inline]
    fn run_peripherals(&mut self) -> State {
        let avr = self.raw.as_ptr();
        // SAFETY: the core is initialised. This is simavr's own loop, less its sleeping in real time.
        unsafe {
            let until_next_timer = ffi::avr_cycle_timer_process(avr);
            match (*avr).state as u32 {
                ffi::cpu_Running => {}
                ffi::cpu_Sleeping if (*avr).sreg[ffi::S_I as usize] != 0 => (*avr).cycle += 1 + until_next_timer,
                ffi::cpu_Sleeping | ffi::cpu_Done => return State::Halted,
                _ => return State::Crashed,
            }
            if (*avr).interrupt_state != 0 {
                ffi::avr_service_interrupts(avr);
            }
        }
        State::Running
    }

    pub fn has_left_its_program(&self) -> bool {
        self.core().pc >= self.program_end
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
