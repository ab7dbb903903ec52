//! Programs in C, compiled as their authors would, and run with as few flags as can be.

mod building;
mod chip;
mod families;
mod hookups;
mod interrupts;
mod lines;
mod marking;
mod mcs51;
mod pic;
mod runs;
mod slips;
mod targets;
mod wiring;

use std::path::Path;

use serde_json::Value;

use crate::support::{Desk, files_under, fixture};

pub const UNO: &str = "-mmcu=atmega328p -DF_CPU=16000000";
pub const HELLO: [&str; 2] = ["Hello, world!", "Lab 3"];

/// With the programs in `src/`.
pub fn desk() -> Desk {
    let desk = Desk::new();
    for (name, bytes) in files_under(Path::new(&fixture("firmware"))) {
        desk.write(&format!("src/{name}"), bytes);
    }
    desk
}

/// Makes `a.elf` and `a.hex`.
#[track_caller]
pub fn compile(desk: &Desk, program: &str, flags: &str) {
    desk.sh(&format!(
        "avr-gcc -Os -gdwarf-2 {flags} src/{program}.c -o a.elf && \
         avr-objcopy -O ihex -j .text -j .data a.elf a.hex"
    ))
    .exits(0);
}

/// The flags that wire RS, E and DB4–7 so, each as in `B0`.
pub fn wired(pins: &str) -> String {
    let names = ["RS", "EN", "D4", "D5", "D6", "D7"];
    let define = |(name, pin): (&&str, &str)| format!("-D{name}={},{} ", &pin[..1], &pin[1..]);
    names.iter().zip(pins.split(' ')).map(define).collect()
}

#[track_caller]
fn run(desk: &Desk, arguments: &str, code: i32) -> Value {
    let arguments = format!("run --firmware {arguments} --format json");
    desk.run(&arguments).exits(code).json()
}

fn notes(report: &Value) -> String {
    report["notes"].to_string()
}
