//! The reference driver with one mistake. `VARIANT`, when it is built, names the rule that should
//! catch it.
//!
//! The driver writes "Hello", and the "!" after it is sent by hand. Everything is on port D, so
//! that one instruction can move any lines together: RS on PD0, R/W on PD1, E on PD2, and DB4–7 on
//! PD4–7.
#![no_std]
#![no_main]
#![feature(asm_experimental_arch)]

use core::arch::asm;

use embedded_hal::delay::DelayNs;
use lcdscope_driver::{Error, Lcd, ReadableBus, Size, Timed};
use lcdscope_firmware::{DataPort, Delay, Output, PORT_D, halt, set_directions, set_levels};

const VARIANT: Option<&str> = option_env!("VARIANT");

const RS: u8 = 1 << 0;
const RW: u8 = 1 << 1;
const E: u8 = 1 << 2;
/// The two halves of "!".
const HIGH: u8 = RS | 0x20;
const LOW: u8 = RS | 0x10;

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    let _ = run();
    halt()
}

fn run() -> Result<(), Error> {
    Output::<PORT_D, 1>::low();
    let link = Timed::new(
        Output::<PORT_D, 0>::low(),
        Output::<PORT_D, 2>::low(),
        DataPort::<0xF0>,
        Hasty,
    );
    let mut lcd = Lcd::new(link, Size::S16X2);
    lcd.start()?;
    if VARIANT == Some("exec") {
        // Clear, with a wait that is a little too short.
        nibbles(&[0x00, 0x10]);
        Delay.delay_us(1_400);
    }
    lcd.print("Hello")?;
    lcd.set_position(u8::from(VARIANT == Some("screen")), 5)?;
    exclaim();
    Ok(())
}

fn exclaim() {
    match VARIANT {
        Some("tsu1") => steps::<16, 16, 16>([HIGH | E, HIGH, LOW | E, LOW]),
        Some("tw") => {
            steps::<4, 2, 16>([HIGH, HIGH | E, HIGH, HIGH]);
            nibbles(&[LOW]);
        }
        Some("tw-low") => both_halves::<13, 5>(),
        Some("tc") => both_halves::<4, 2>(),
        Some("th1") => {
            nibbles(&[HIGH]);
            steps::<4, 16, 16>([LOW, LOW | E, LOW & !RS, LOW & !RS]);
        }
        Some("tsu2") => {
            nibbles(&[HIGH]);
            steps::<16, 1, 16>([HIGH | E, LOW | E, LOW, LOW]);
        }
        Some("th2") => {
            nibbles(&[HIGH]);
            steps::<4, 16, 16>([LOW, LOW | E, RS, RS]);
        }
        Some("control-stable") => {
            steps::<8, 8, 16>([HIGH & !RS | E, HIGH | E, HIGH, HIGH]);
            nibbles(&[LOW]);
        }
        Some("unknown-level") => {
            set_directions(PORT_D, 0x80, 0);
            nibbles(&[HIGH, LOW]);
        }
        // Half a command, then half a character.
        Some("nibble-sync") => nibbles(&[0x80, LOW]),
        Some("contention") => {
            // A status read, with the data pins left as outputs.
            nibbles(&[RW, RW | 0x50]);
            nibbles(&[HIGH, LOW]);
        }
        Some("read-sample") => {
            nibbles(&[HIGH, LOW]);
            read_status_late();
        }
        _ => nibbles(&[HIGH, LOW]),
    }
}

/// Looks at the pins only after E has fallen.
fn read_status_late() {
    set_directions(PORT_D, 0xF0, 0);
    nibbles(&[RW]);
    let _ = DataPort::<0xF0>.sense();
    nibbles(&[RW]);
}

/// Sound strobes.
fn nibbles(all: &[u8]) {
    for &levels in all {
        steps::<4, 16, 16>([levels, levels | E, levels, levels]);
    }
}

fn both_halves<const HIGH_CYCLES: u8, const LOW_CYCLES: u8>() {
    set_levels(PORT_D, 0xFF, HIGH);
    Delay.delay_us(1);
    steps::<HIGH_CYCLES, LOW_CYCLES, HIGH_CYCLES>([HIGH | E, HIGH, LOW | E, LOW]);
}

/// Writes the port four times, exactly `A`, `B` and `C` cycles apart.
#[inline(never)]
fn steps<const A: u8, const B: u8, const C: u8>([first, second, third, fourth]: [u8; 4]) {
    // SAFETY: I/O address 0x0B is PORTD.
    unsafe {
        asm!(
            "out 0x0B, {first}", ".rept {a} - 1", "nop", ".endr",
            "out 0x0B, {second}", ".rept {b} - 1", "nop", ".endr",
            "out 0x0B, {third}", ".rept {c} - 1", "nop", ".endr",
            "out 0x0B, {fourth}",
            first = in(reg) first,
            second = in(reg) second,
            third = in(reg) third,
            fourth = in(reg) fourth,
            a = const A, b = const B, c = const C,
            options(nostack, preserves_flags),
        );
    }
}

/// A delay that, in the `power-on` variant, cuts the wait for the supply short.
struct Hasty;

impl DelayNs for Hasty {
    #[inline(always)]
    fn delay_ns(&mut self, ns: u32) {
        Delay.delay_ns(ns);
    }

    fn delay_us(&mut self, us: u32) {
        Delay.delay_us(if VARIANT == Some("power-on") {
            us.min(5_000)
        } else {
            us
        });
    }
}
