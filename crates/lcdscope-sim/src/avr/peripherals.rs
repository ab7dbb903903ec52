//! simavr's peripherals: where their registers are, and the few things that the board does to them.

use std::ffi::{CStr, c_void};
use std::ptr::NonNull;

use simavr_ffi as ffi;

use super::core::Avr;
use crate::part::pin::{Port, PortPin, pin};

/// Some neighbouring bits of a register.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Field {
    pub address: u16,
    shift: u8,
    mask: u8,
}

impl Field {
    fn of(bits: ffi::avr_regbit_t) -> Self {
        Self {
            address: bits.reg() as u16,
            shift: bits.bit() as u8,
            mask: bits.mask() as u8,
        }
    }

    /// In a `value` of its register.
    pub fn within(self, value: u8) -> u8 {
        value >> self.shift & self.mask
    }

    pub fn get(self, avr: &Avr) -> u8 {
        self.within(avr.read(self.address))
    }

    pub fn is_set(self, avr: &Avr) -> bool {
        self.get(avr) != 0
    }

    /// `register`, with this field at `value`.
    pub fn put_in(self, register: u8, value: u8) -> u8 {
        register & !(self.mask << self.shift) | (value & self.mask) << self.shift
    }

    pub fn set(self, avr: &mut Avr, value: u8) {
        avr.store(self.address, self.put_in(avr.read(self.address), value));
    }
}

impl Avr {
    /// Each peripheral of a `kind`. They last as long as the core.
    ///
    /// # Safety
    /// `T` must be the struct that simavr keeps for that kind.
    unsafe fn all<T>(&self, kind: &CStr) -> Vec<NonNull<T>> {
        let mut found = Vec::new();
        let mut next = NonNull::new(self.core().io_port);
        while let Some(peripheral) = next {
            // SAFETY: the list ends in null, and each entry's kind is a static string.
            unsafe {
                if CStr::from_ptr(peripheral.as_ref().kind) == kind {
                    found.push(peripheral.cast());
                }
                next = NonNull::new(peripheral.as_ref().next);
            }
        }
        found
    }
}

/// Raises one of a peripheral's IRQs, if it has so many.
///
/// # Safety
/// `io` must belong to a core that is alive, and is not running.
unsafe fn raise(io: *const ffi::avr_io_t, number: u32, value: u32) {
    // SAFETY: the caller vouches for `io`, whose array has `irq_count` entries.
    unsafe {
        if i64::from(number) < i64::from((*io).irq_count) {
            ffi::avr_raise_irq((*io).irq.add(number as usize), value);
        }
    }
}

pub(crate) struct IoPort {
    pub port: Port,
    /// PORTx.
    pub levels: u16,
    /// DDRx.
    pub directions: u16,
    /// PINx.
    pub input: u16,
    raw: NonNull<ffi::avr_ioport_t>,
}

impl IoPort {
    pub fn all(avr: &Avr) -> Vec<Self> {
        // SAFETY: a "port" is an `avr_ioport_t`.
        unsafe {
            let describe = |raw: NonNull<ffi::avr_ioport_t>| Self {
                port: Port::new(raw.as_ref().name as u8),
                levels: raw.as_ref().r_port,
                directions: raw.as_ref().r_ddr,
                input: raw.as_ref().r_pin,
                raw,
            };
            avr.all(c"port").into_iter().map(describe).collect()
        }
    }

    /// Tells the interrupts and the timers that watch one of its pins.
    pub fn announce(&self, _owner: &mut Avr, pin: PortPin, is_high: bool) {
        // SAFETY: the port is that core's.
        unsafe { raise(self.raw.as_ptr().cast(), pin.bit().into(), is_high.into()) }
    }
}

pub(crate) struct Uart {
    /// UCSRA.
    pub status: u16,
    pub receiver: Field,
    pub transmitter: Field,
    pub receive_interrupt: Field,
    pub has_received: Field,
    pub can_send: Field,
    pub double_speed: Field,
    pub divisor_low: Field,
    pub divisor_high: Field,
    /// UCSRC, which shares its address with UBRRH on the oldest parts.
    pub format: u16,
    raw: NonNull<ffi::avr_uart_t>,
}

impl Uart {
    /// In the order of their numbers. With no flags they neither print nor sleep in real time.
    pub fn all(avr: &mut Avr) -> Vec<Self> {
        // SAFETY: a "uart" is an `avr_uart_t`, and the core is not running.
        unsafe {
            let describe = |mut raw: NonNull<ffi::avr_uart_t>| {
                let uart = raw.as_mut();
                uart.flags = 0;
                Self {
                    status: uart.r_ucsra,
                    receiver: Field::of(uart.rxen),
                    transmitter: Field::of(uart.txen),
                    receive_interrupt: Field::of(uart.rxc.enable),
                    has_received: Field::of(uart.rxc.raised),
                    can_send: Field::of(uart.udrc.raised),
                    double_speed: Field::of(uart.u2x),
                    divisor_low: Field::of(uart.ubrrl),
                    divisor_high: Field::of(uart.ubrrh),
                    format: uart.r_ucsrc,
                    raw,
                }
            };
            avr.all(c"uart").into_iter().map(describe).collect()
        }
    }

    pub fn set_frame_cycles(&self, _owner: &mut Avr, cycles: u64) {
        // SAFETY: the UART is that core's.
        unsafe { (*self.raw.as_ptr()).cycles_per_byte = cycles }
    }

    /// It is there to be read a frame later.
    pub fn receive(&self, _owner: &mut Avr, byte: u8) {
        // SAFETY: the UART is that core's.
        unsafe { raise(self.raw.as_ptr().cast(), ffi::UART_IRQ_INPUT, byte.into()) }
    }
}

/// An interrupt whose flag only the program clears.
pub(crate) struct Interrupt(NonNull<ffi::avr_int_vector_t>);

impl Interrupt {
    pub fn raise(&self, owner: &mut Avr) {
        // SAFETY: the vector is that core's.
        unsafe { ffi::avr_raise_interrupt(owner.raw.as_ptr(), self.0.as_ptr()) };
    }

    pub fn withdraw(&self, owner: &mut Avr) {
        // SAFETY: the vector is that core's.
        unsafe { ffi::avr_clear_interrupt(owner.raw.as_ptr(), self.0.as_ptr()) };
    }
}

pub(crate) struct TwiRegisters {
    pub bit_rate: u16,
    pub control: u16,
    pub status: u16,
    pub data: u16,
    pub interrupt: Interrupt,
}

impl TwiRegisters {
    pub fn first(avr: &mut Avr) -> Option<Self> {
        // SAFETY: a "twi" is an `avr_twi_t`, and the core is not running.
        unsafe {
            let twi = avr.all::<ffi::avr_twi_t>(c"twi").first()?.as_ptr();
            (*twi).twi.set_raise_sticky(1);
            Some(Self {
                bit_rate: (*twi).r_twbr,
                control: (*twi).r_twcr,
                status: (*twi).r_twsr,
                data: (*twi).r_twdr,
                interrupt: Interrupt(NonNull::new(&raw mut (*twi).twi)?),
            })
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SpiRegisters {
    pub control: u16,
    pub status: u16,
    pub data: u16,
}

impl SpiRegisters {
    pub fn first(avr: &Avr) -> Option<Self> {
        // SAFETY: an "spi" is an `avr_spi_t`.
        let spi = unsafe { avr.all::<ffi::avr_spi_t>(c"spi").first()?.as_ref() };
        Some(Self {
            control: spi.r_spcr,
            status: spi.r_spsr,
            data: spi.r_spdr,
        })
    }
}

pub(crate) struct EepromRegisters {
    /// EEMPE.
    pub is_armed: Field,
    /// EEPE.
    pub is_writing: Field,
    /// EERE.
    pub reads: Field,
}

impl EepromRegisters {
    /// What does not fit of `contents` is left out.
    pub fn loaded(avr: &mut Avr, contents: &[u8]) -> Option<Self> {
        // SAFETY: an "eeprom" is an `avr_eeprom_t`, whose array has `size` bytes.
        unsafe {
            let eeprom = avr.all::<ffi::avr_eeprom_t>(c"eeprom").first()?.as_ref();
            let count = contents.len().min(eeprom.size.into());
            eeprom.eeprom.copy_from(contents.as_ptr(), count);
            Some(Self {
                is_armed: Field::of(eeprom.eempe),
                is_writing: Field::of(eeprom.eepe),
                reads: Field::of(eeprom.eere),
            })
        }
    }
}

pub(crate) struct Adc {
    /// ADSC.
    pub is_converting: Field,
    /// ADEN.
    pub is_enabled: Field,
    /// ADPS0 first.
    pub prescaler: [Field; 3],
    raw: NonNull<ffi::avr_adc_t>,
}

impl Adc {
    pub fn first(avr: &Avr) -> Option<Self> {
        // SAFETY: an "adc" is an `avr_adc_t`.
        unsafe {
            let raw = *avr.all::<ffi::avr_adc_t>(c"adc").first()?;
            Some(Self {
                is_converting: Field::of(raw.as_ref().adsc),
                is_enabled: Field::of(raw.as_ref().aden),
                prescaler: raw.as_ref().adps.map(Field::of),
                raw,
            })
        }
    }

    pub fn set_voltage(&self, _owner: &mut Avr, channel: u8, millivolts: u32) {
        let number = ffi::ADC_IRQ_ADC0 + u32::from(channel);
        // SAFETY: the ADC is that core's.
        unsafe { raise(self.raw.as_ptr().cast(), number, millivolts) }
    }

    /// For the conversion that has just begun.
    pub fn set_cycles_per_clock(&self, _owner: &mut Avr, cycles: u8) {
        // SAFETY: the ADC is that core's.
        unsafe { (*self.raw.as_ptr()).current_prescale = cycles }
    }

    /// The pin that is being converted, if it is one pin against ground.
    pub fn channel(&self, _owner: &Avr) -> Option<u8> {
        // SAFETY: the ADC is that core's.
        let adc = unsafe { self.raw.as_ref() };
        let source = adc.muxmode.get(usize::from(adc.current_muxi))?;
        (source.kind() as u32 == ffi::ADC_MUX_SINGLE).then(|| source.src() as u8)
    }
}

/// A pin that a timer takes while `mode` is not 0.
pub(crate) struct CompareOutput {
    pub timer: char,
    pub mode: Field,
    pub pin: PortPin,
}

impl CompareOutput {
    pub fn all(avr: &Avr, ports: &[IoPort]) -> Vec<Self> {
        let mut outputs = Vec::new();
        // SAFETY: a "timer" is an `avr_timer_t`.
        let timers = unsafe { avr.all::<ffi::avr_timer_t>(c"timer") };
        // SAFETY: as above.
        for timer in timers.iter().map(|raw| unsafe { raw.as_ref() }) {
            for unit in timer.comp.iter().filter(|unit| unit.com.reg() != 0) {
                let bit = Field::of(unit.com_pin);
                let holder = ports.iter().find(|port| port.levels == bit.address);
                outputs.extend(holder.map(|holder| Self {
                    timer: char::from(timer.name as u8),
                    mode: Field::of(unit.com),
                    pin: pin(holder.port.letter() as u8, bit.shift),
                }));
            }
        }
        outputs
    }
}

/// Which peripherals have a clock in a sleep mode, beside the watchdog and the EEPROM.
#[derive(Debug, Clone, Copy)]
pub(crate) struct StillClocked {
    pub adc: bool,
    pub timer_2: bool,
}

impl Avr {
    /// Sleeps until one of the peripherals that are still `clocked` has work, for `most_cycles` at
    /// most. Returns whether any of them is at work.
    pub fn sleep_deeply(&mut self, clocked: StillClocked, most_cycles: u64) -> bool {
        // SAFETY: a "timer" is an `avr_timer_t`, and the others are only compared. The list of
        // simavr's timers ends in null and lies in the core, which is not running.
        unsafe {
            let mut awake = [self.all::<c_void>(c"watchdog"), self.all(c"eeprom")].concat();
            awake.extend(self.all(c"adc").into_iter().filter(|_| clocked.adc));
            let timers = self.all::<ffi::avr_timer_t>(c"timer").into_iter();
            let second = timers.filter(|timer| timer.as_ref().name as u8 == b'2');
            awake.extend(second.filter(|_| clocked.timer_2).map(NonNull::cast));

            let now = self.core().cycle;
            let first = NonNull::new(self.core().cycle_timers.timer);
            let mut slots: Vec<NonNull<ffi::avr_cycle_timer_slot_t>> =
                std::iter::successors(first, |slot| NonNull::new(slot.as_ref().next)).collect();
            let runs = |slot: &ffi::avr_cycle_timer_slot_t| {
                awake.iter().any(|owner| owner.as_ptr() == slot.param)
            };
            let running = slots.iter().map(|slot| slot.as_ref()).filter(|it| runs(it));
            let soonest = running.map(|slot| slot.when.saturating_sub(now)).min();
            let cycles = soonest.unwrap_or(most_cycles).min(most_cycles);

            // simavr's count stands still, so what runs comes nearer instead.
            for slot in slots.iter_mut().map(|slot| slot.as_mut()) {
                if runs(slot) {
                    slot.when -= cycles;
                }
            }
            slots.sort_by_key(|slot| slot.as_ref().when);
            let mut link = &raw mut self.core_mut().cycle_timers.timer;
            for slot in slots {
                *link = slot.as_ptr();
                link = &raw mut (*slot.as_ptr()).next;
            }
            *link = std::ptr::null_mut();
            self.freeze(cycles);
            soonest.is_some()
        }
    }
}
