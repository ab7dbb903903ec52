//! Just enough of a hardware layer for an ATmega328P at 16 MHz. To port the firmware, replace this
//! file.
#![no_std]
#![deny(missing_docs)]
#![feature(asm_experimental_arch)]

use core::arch::asm;
use core::convert::Infallible;

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{ErrorType, OutputPin};
use lcdscope_driver::{DataBus, ReadableBus};

/// A port, by the address of its PIN register. DDR and PORT follow it.
pub const PORT_B: usize = 0x23;
/// See [`PORT_B`].
pub const PORT_D: usize = 0x29;

#[inline(always)]
fn read(register: usize) -> u8 {
    // SAFETY: every caller passes a register of port B or D.
    unsafe { (register as *const u8).read_volatile() }
}

/// Sets the bits of `mask` to those of `value`.
#[inline(always)]
fn update(register: usize, mask: u8, value: u8) {
    let kept = if mask == 0xFF {
        0
    } else {
        read(register) & !mask
    };
    // SAFETY: every caller passes a register of port B or D, and no interrupt is enabled.
    unsafe { (register as *mut u8).write_volatile(kept | value & mask) }
}

/// Makes each pin in `mask` an output or an input.
#[inline(always)]
pub fn set_directions(port: usize, mask: u8, outputs: u8) {
    update(port + 1, mask, outputs);
}

/// Sets the level, or the pull-up, of each pin in `mask`.
#[inline(always)]
pub fn set_levels(port: usize, mask: u8, levels: u8) {
    update(port + 2, mask, levels);
}

/// One output pin.
pub struct Output<const PORT: usize, const BIT: u8>(());

impl<const PORT: usize, const BIT: u8> Output<PORT, BIT> {
    /// Makes the pin an output. It is low from reset.
    pub fn low() -> Self {
        set_directions(PORT, 1 << BIT, 0xFF);
        Self(())
    }
}

impl<const PORT: usize, const BIT: u8> ErrorType for Output<PORT, BIT> {
    type Error = Infallible;
}

impl<const PORT: usize, const BIT: u8> OutputPin for Output<PORT, BIT> {
    #[inline(always)]
    fn set_low(&mut self) -> Result<(), Infallible> {
        set_levels(PORT, 1 << BIT, 0);
        Ok(())
    }

    #[inline(always)]
    fn set_high(&mut self) -> Result<(), Infallible> {
        set_levels(PORT, 1 << BIT, 0xFF);
        Ok(())
    }
}

/// DBn on PDn, for the lines in `MASK`: 0xFF or 0xF0.
pub struct DataPort<const MASK: u8>;

impl<const MASK: u8> DataBus for DataPort<MASK> {
    type Error = Infallible;

    const IS_EIGHT_BITS: bool = MASK == 0xFF;

    #[inline(always)]
    fn drive(&mut self, levels: u8) -> Result<(), Infallible> {
        set_levels(PORT_D, MASK, levels);
        set_directions(PORT_D, MASK, 0xFF);
        Ok(())
    }
}

impl<const MASK: u8> ReadableBus for DataPort<MASK> {
    #[inline(always)]
    fn release(&mut self) -> Result<(), Infallible> {
        set_directions(PORT_D, MASK, 0);
        // With the pull-ups on, a missing module reads as busy, and the driver times out.
        set_levels(PORT_D, MASK, 0xFF);
        Ok(())
    }

    #[inline(always)]
    fn sense(&mut self) -> Result<u8, Infallible> {
        Ok(read(PORT_D))
    }
}

/// Waits by counting cycles of 62.5 ns.
pub struct Delay;

impl DelayNs for Delay {
    /// Inlined, a short constant delay becomes that many `nop`s.
    #[inline(always)]
    fn delay_ns(&mut self, ns: u32) {
        if ns > 1_000 {
            return self.delay_us(ns.div_ceil(1_000));
        }
        for _ in 0..(2 * ns).div_ceil(125) {
            // SAFETY: it does nothing.
            unsafe { asm!("nop", options(nomem, nostack, preserves_flags)) }
        }
    }

    #[inline(never)]
    fn delay_us(&mut self, mut us: u32) {
        while us > 0 {
            let part = us.min(10_000);
            // SAFETY: it only counts its own register down, at four cycles a turn.
            unsafe {
                asm!(
                    "1:", "sbiw {0}, 1", "brne 1b",
                    inout(reg_iw) part as u16 * 4 => _,
                    options(nomem, nostack),
                )
            }
            us -= part;
        }
    }
}

/// Sleeps for good, with the pins as they are.
pub fn halt() -> ! {
    loop {
        // SAFETY: this sets the sleep-enable bit of SMCR and sleeps, with no interrupt enabled to
        // wake it.
        unsafe { asm!("out 0x33, {0}", "sleep", in(reg) 1u8, options(nomem, nostack)) }
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    halt()
}
