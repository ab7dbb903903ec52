//! A module behind something.

use super::{UNO, compile, desk, notes, run};
use crate::support::rows;

#[test]
fn a_bridge_is_found_and_its_module_answers() {
    let desk = desk();
    for (program, flags, text, note) in [
        ("backpack", "-DADDRESS=0x27", "Backpack", "TWI"),
        ("backpack", "-DADDRESS=0x3F", "Backpack", "TWI"),
        ("soft-i2c", "", "Bit-banged", "Simulated"),
        ("shift-register", "-DSPI", "Shifted", "SPI"),
        ("shift-register", "", "Shifted", "Simulated"),
    ] {
        compile(&desk, program, &format!("{UNO} {flags}"));
        let report = run(&desk, "a.hex --duration 200ms", 0);
        assert_eq!(rows(&report)[0], text, "{flags}");
        assert!(notes(&report).contains(note), "{program} {flags}");
    }
}

#[test]
fn a_short_wait_is_seen_behind_a_backpack() {
    let desk = desk();
    compile(
        &desk,
        "backpack",
        &format!("{UNO} -DADDRESS=0x27 -DCLEAR_US=100"),
    );
    let report = run(&desk, "a.hex --duration 200ms", 1);
    assert_eq!(report["findings"][0]["rule"], "exec");
}

#[test]
fn a_module_on_the_memory_bus_is_found_and_held_to_its_strobes() {
    let desk = desk();
    compile(&desk, "memory-bus", "-mmcu=atmega128 -DF_CPU=4000000");
    let report = run(&desk, "a.elf --clock 4MHz --duration 200ms", 0);
    assert_eq!(rows(&report)[0], "On the bus");
    // One wait state makes a strobe two cycles long.
    assert_eq!(report["rules"]["tw"]["worst"]["measured_ns"], 500);

    compile(&desk, "memory-bus", "-mmcu=atmega128 -DF_CPU=16000000");
    let report = run(&desk, "a.elf --clock 16MHz --duration 200ms", 1);
    assert_eq!(report["rules"]["tw"]["verdict"], "fail");
}
