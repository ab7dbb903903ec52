//! The part and the clock.

use super::{HELLO, UNO, compile, desk, notes, run, wired};
use crate::support::rows;

#[test]
fn the_part_of_a_hex_is_told_from_its_code() {
    let desk = desk();
    for part in [
        "atmega8",
        "atmega16",
        "atmega32",
        "atmega8535",
        "atmega128",
        "atmega168",
        "atmega644",
        "atmega2560",
        "atmega32u4",
    ] {
        compile(&desk, "hello", &format!("-mmcu={part} -DF_CPU=8000000"));
        let report = run(&desk, "a.hex --clock 8MHz --duration 100ms", 0);
        assert_eq!(rows(&report), HELLO, "{part}");
        let told = report["target"]["mcu"].as_str().unwrap();
        assert!(told.starts_with(part), "{told} for {part}");
    }
}

#[test]
fn the_fuses_give_the_clock_and_the_reset_delay() {
    let desk = desk();
    // The 8 MHz oscillator, undivided, with no delay after a reset.
    let fuses = "FUSES = {.low = 0xC2, .high = 0xD9, .extended = 0xFF};";
    desk.write("src/fused.c", format!("#include \"hello.c\"\n{fuses}\n"));
    compile(
        &desk,
        "fused",
        "-mmcu=atmega328p -DF_CPU=8000000 -DBOOT_MS=5",
    );
    let report = run(&desk, "a.elf --duration 100ms", 1);
    assert_eq!(report["target"]["clock_hz"], 8_000_000);
    assert_eq!(report["findings"][0]["rule"], "power-on");
    run(&desk, "a.elf --duration 100ms --reset-delay 65ms", 0);
}

#[test]
fn a_verdict_that_hangs_on_an_unknown_clock_is_inconclusive() {
    let desk = desk();
    compile(&desk, "hello", "-mmcu=atmega32 -DF_CPU=1000000");
    let report = run(&desk, "a.hex --duration 200ms", 3);
    assert_eq!(report["target"]["clock_is_assumed"], true);
    let passing = report["target"]["passing_clocks_hz"].as_array().unwrap();
    assert!(passing.contains(&1_000_000.into()), "{passing:?}");
    assert_eq!(rows(&report), HELLO);
    run(&desk, "a.hex --duration 200ms --clock 1MHz", 0);
    run(&desk, "a.hex --duration 200ms --clock 16MHz", 1);
}

#[test]
fn the_prescaler_is_followed() {
    let desk = desk();
    compile(
        &desk,
        "hello",
        "-mmcu=atmega328p -DF_CPU=1000000 -DFULL_SPEED",
    );
    let report = run(&desk, "a.elf --clock 1MHz --duration 200ms", 1);
    assert!(notes(&report).contains("from 1 MHz to 8 MHz"));
}

#[test]
fn the_wiring_is_found_or_given_in_arduino_numbers() {
    let desk = desk();
    let pins = wired("B4 B3 D5 D4 D3 D2");
    compile(&desk, "hello", &format!("{UNO} {pins} -DHEARTBEAT=B,5"));
    for flags in ["", "--mcu uno --map rs=12,e=11,db4=5,db5=4,db6=3,db7=2"] {
        let report = run(&desk, &format!("a.hex --duration 200ms {flags}"), 0);
        assert_eq!(rows(&report), HELLO, "{flags}");
    }
}
