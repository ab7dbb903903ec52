//! A safe face on one simavr core. All of this crate's unsafe code is here.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr::NonNull;
use std::sync::Once;

use lcdscope_core::{Error, Prose, Rate, Result, Setting, did_you_mean, prose};
use simavr_ffi as ffi;

use crate::firmware::Firmware;

unsafe extern "C" {
    // These are in headers that simavr-ffi leaves out.
    fn avr_run_one(avr: *mut ffi::avr_t) -> u32;
    static avr_kind: [*const ffi::avr_kind_t; 0];

    fn calloc(count: usize, size: usize) -> *mut c_void;
    fn free(pointer: *mut c_void);
}

/// simavr does not bound LPM, ELPM and SPM, so its flash is made as large as their 24-bit address
/// can reach.
const FLASH_REACH: usize = (1 << 24) + 1024;
/// simavr puts an opcode that stops the core just past the flash.
const END_MARKER_BYTES: usize = 2;
const SUPPLY_MILLIVOLTS: u32 = 5_000;
/// The address of SPL. SPH follows it.
const STACK_POINTER: usize = 0x5D;

/// A port's letter, and the addresses of its registers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Port {
    pub letter: u8,
    output: u16,
    direction: u16,
    input: u16,
}

/// What the firmware has written to a port.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct PortRegisters {
    /// PORT: an output's level, or an input's pull-up.
    pub levels: u8,
    /// DDR.
    pub outputs: u8,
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

/// The way out of firmware that does not suit the MCU.
pub(crate) fn name_the_mcu() -> Prose {
    prose!["name the MCU that it was built for with ", Setting::Mcu]
}

fn known_names() -> Vec<String> {
    let mut names = Vec::new();
    // SAFETY: `avr_kind` is a static array that ends in null, and so does each kind's list of
    // names.
    unsafe {
        let first = (&raw const avr_kind).cast::<*const ffi::avr_kind_t>();
        for kind in (0..).map_while(|index| (*first.add(index)).as_ref()) {
            for &name in kind.names.iter().take_while(|name| !name.is_null()) {
                names.push(CStr::from_ptr(name).to_string_lossy().into_owned());
            }
        }
    }
    names.sort();
    names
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
        let flash_bytes = avr.flash_bytes();
        let eeprom_bytes = avr.core().e2end as usize + 1;
        if firmware.flash.len() > flash_bytes || firmware.eeprom.len() > eeprom_bytes {
            let cause = format!(
                "it does not fit the {mcu}, which has {flash_bytes} bytes of flash and \
                 {eeprom_bytes} of EEPROM"
            );
            return Err(Error::invalid(cause).help(name_the_mcu()));
        }
        avr.load_flash(&firmware.flash)?;
        avr.load_eeprom(firmware.eeprom.clone());
        avr.silence_uarts();
        avr.crash_on_bad_opcodes();
        Ok(avr)
    }

    fn make(mcu: &str, clock: Rate) -> Result<Self> {
        static SILENCE: Once = Once::new();
        // SAFETY: simavr checks its logger for null. It would otherwise write to standard output.
        SILENCE.call_once(|| unsafe { ffi::avr_global_logger_set(None) });
        let name = CString::new(mcu).unwrap_or_default();
        // SAFETY: the name is terminated.
        let made = unsafe { ffi::avr_make_mcu_by_name(name.as_ptr()) };
        let Some(raw) = NonNull::new(made) else {
            let names = known_names();
            let error = Error::unsupported(format!("the simulator has no MCU `{mcu}`"));
            return Err(error.help(did_you_mean(mcu, names.iter().map(String::as_str))));
        };
        // SAFETY: the core is new, and nothing else refers to it.
        let usual_run = unsafe {
            let avr = raw.as_ptr();
            ffi::avr_init(avr);
            (*avr).frequency = clock.hz() as u32;
            (*avr).vcc = SUPPLY_MILLIVOLTS;
            (*avr).avcc = SUPPLY_MILLIVOLTS;
            (*avr).aref = SUPPLY_MILLIVOLTS;
            (*avr).run.map_or(0, |run| run as usize)
        };
        Ok(Self {
            raw,
            program_end: 0,
            usual_run,
            cycles_before_reset: 0,
        })
    }

    fn flash_bytes(&self) -> usize {
        self.core().flashend as usize + 1
    }

    fn load_flash(&mut self, program: &[u8]) -> Result<()> {
        let old_bytes = self.flash_bytes() + END_MARKER_BYTES;
        let avr = self.raw.as_ptr();
        // SAFETY: the new flash is larger than the old, and no more than it holds is copied into
        // it. It comes from the allocator that `avr_terminate` frees with.
        unsafe {
            let flash = calloc(FLASH_REACH, 1).cast::<u8>();
            if flash.is_null() {
                return Err(Error::internal("out of memory"));
            }
            flash.copy_from_nonoverlapping((*avr).flash, old_bytes);
            flash.copy_from_nonoverlapping(program.as_ptr(), program.len().min(FLASH_REACH));
            free(std::mem::replace(&mut (*avr).flash, flash).cast());
        }
        self.program_end = program.len() as u32;
        Ok(())
    }

    fn load_eeprom(&mut self, mut bytes: Vec<u8>) {
        if bytes.is_empty() {
            return;
        }
        let mut contents = ffi::avr_eeprom_desc_t {
            ee: bytes.as_mut_ptr(),
            offset: 0,
            size: bytes.len() as u32,
        };
        // SAFETY: this ioctl takes an `avr_eeprom_desc_t`, and copies what that points to.
        unsafe {
            ffi::avr_ioctl(
                self.raw.as_ptr(),
                ioctl(*b"eesp"),
                (&raw mut contents).cast(),
            )
        };
    }

    /// With no flags, a UART neither prints nor sleeps in real time.
    fn silence_uarts(&mut self) {
        for uart in b'0'..=b'3' {
            let set_flags = ioctl([b'u', b'a', b's', uart]);
            let mut flags = 0u32;
            // SAFETY: this ioctl takes a `u32`.
            unsafe { ffi::avr_ioctl(self.raw.as_ptr(), set_flags, (&raw mut flags).cast()) };
        }
    }

    fn crash_on_bad_opcodes(&mut self) {
        let avr = self.raw.as_ptr();
        // SAFETY: every core has this IRQ, and the handler's argument is the core itself.
        unsafe {
            let bad_opcode = (*avr).irq.add(ffi::AVR_CORE_BAD_OPCODE as usize);
            ffi::avr_irq_register_notify(bad_opcode, Some(crash), avr.cast());
        }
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

    /// The ports that this MCU has, in order of their letters.
    pub fn ports(&self) -> Vec<Port> {
        let mut ports = Vec::new();
        let mut next = self.core().io_port;
        // SAFETY: the list ends in null, each entry's kind is a static string, and a "port" opens
        // an `avr_ioport_t`.
        unsafe {
            while !next.is_null() {
                if CStr::from_ptr((*next).kind) == c"port" {
                    let port = &*next.cast::<ffi::avr_ioport_t>();
                    ports.push(Port {
                        letter: port.name as u8,
                        output: port.r_port,
                        direction: port.r_ddr,
                        input: port.r_pin,
                    });
                }
                next = (*next).next;
            }
        }
        ports.sort_by_key(|port| port.letter);
        ports
    }

    #[inline]
    pub fn registers(&self, port: Port) -> PortRegisters {
        let memory = self.memory();
        let read = |address: u16| memory.get(usize::from(address)).copied().unwrap_or(0);
        PortRegisters {
            levels: read(port.output),
            outputs: read(port.direction),
        }
    }

    /// Sets what the pins in `mask` read as while they are inputs.
    #[inline]
    pub fn set_inputs(&mut self, port: Port, mask: u8, levels: u8) {
        let address = usize::from(port.input);
        let Some(&old) = self.memory().get(address) else {
            return;
        };
        let new = (old & !mask) | (levels & mask);
        // This runs before every instruction, and a store would make the next look wait for it.
        if new != old {
            // SAFETY: the address was just seen to be inside the memory.
            unsafe { *self.core().data.add(address) = new }
        }
    }

    #[inline]
    pub fn cycle(&self) -> u64 {
        self.cycles_before_reset + self.core().cycle
    }

    pub fn program_counter(&self) -> u32 {
        self.core().pc
    }

    /// A stack above the RAM marks firmware for a larger MCU. simavr would wrap it round without a
    /// word.
    pub fn has_stack_beyond_ram(&self) -> bool {
        let ram_end = self.core().ramend;
        // The smallest parts have no SPH.
        let has_wide_pointer = ram_end > u8::MAX.into();
        let Some(&[low, high, ..]) = self.memory().get(STACK_POINTER..) else {
            return false;
        };
        has_wide_pointer && u16::from_le_bytes([low, high]) > ram_end
    }

    /// Runs one instruction, if the core is awake. [`Self::serve`] must follow.
    #[inline]
    pub fn execute(&mut self) {
        self.keeping_time(Self::run_instruction);
    }

    /// Runs the timers and enters any interrupt. It is apart from `execute` so that its cycles do
    /// not shift an edge.
    #[inline]
    pub fn serve(&mut self) -> State {
        self.keeping_time(Self::run_peripherals)
    }

    #[inline]
    fn keeping_time<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.core().cycle;
        let outcome = step(self);
        let was_reset = self.core().cycle < before;
        if was_reset {
            self.cycles_before_reset += before;
        }
        outcome
    }

    #[inline]
    fn run_instruction(&mut self) {
        const RUNNING: c_int = ffi::cpu_Running as c_int;
        const CRASHED: c_int = ffi::cpu_Crashed as c_int;
        let avr = self.raw.as_ptr();
        // SAFETY: the core is initialised, and an instruction is fetched only from inside the
        // program.
        unsafe {
            if let Some(reset) = (*avr).run.filter(|&run| run as usize != self.usual_run) {
                return reset(avr);
            }
            if (*avr).state != RUNNING {
                return;
            }
            let address = (*avr).pc;
            if address >= self.program_end {
                (*avr).state = CRASHED;
                return;
            }
            let next = avr_run_one(avr);
            // After a crash the counter stays on the instruction at fault.
            (*avr).pc = if (*avr).state == CRASHED {
                address
            } else {
                next
            };
        }
    }

    #[inline]
    fn run_peripherals(&mut self) -> State {
        let avr = self.raw.as_ptr();
        // SAFETY: the core is initialised. This is simavr's own loop, less its sleeping in real
        // time.
        unsafe {
            let until_next_timer = ffi::avr_cycle_timer_process(avr);
            match (*avr).state as u32 {
                ffi::cpu_Running => {}
                ffi::cpu_Sleeping if (*avr).sreg[ffi::S_I as usize] != 0 => {
                    (*avr).cycle += 1 + until_next_timer
                }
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
