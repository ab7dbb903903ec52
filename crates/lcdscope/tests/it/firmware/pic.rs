//! Programs for PICs, assembled with gpasm.

use serde_json::Value;

use super::mcs51::finding;
use super::{notes, run};
use crate::support::{Desk, fixture, rows};

/// Makes `a.hex`, and `a.cod` beside it.
fn build(flags: &str) -> Desk {
    let desk = Desk::new();
    let command = format!("gpasm -p {flags} '{}' -o a.hex", fixture("pic.asm"));
    desk.sh(&command).exits(0);
    desk
}

fn judge(flags: &str, arguments: &str, code: i32) -> Value {
    run(
        &build(flags),
        &format!("a.hex --clock 8MHz {arguments}"),
        code,
    )
}

#[test]
fn the_part_and_each_wiring_are_found() {
    for part in ["16f887", "18f4520"] {
        for wiring in ["", "-DBACKPACK", "-DSHIFTED"] {
            let report = judge(&format!("{part} {wiring}"), "--input RD7=1@90ms", 0);
            assert_eq!(rows(&report)[0], "PIC!", "{part} {wiring}");
            assert_eq!(report["target"]["mcu"], format!("pic{part}"));
        }
    }
}

#[test]
fn a_short_wait_has_its_line_and_its_fix_in_instruction_cycles() {
    let program = std::fs::read_to_string(fixture("pic.asm")).unwrap();
    let line = program.lines().position(|it| it.ends_with("call    byte"));
    for part in ["16f887", "18f4520"] {
        let report = judge(&format!("{part} -DHASTY"), "", 1);
        let found = &report["findings"][0];
        assert_eq!(found["source"]["file"], "pic.asm");
        assert_eq!(found["source"]["line"], line.unwrap() + 1);
        assert!(found["help"].to_string().contains("cycles at 2 MHz"));
    }
}

#[test]
fn an_analogue_port_is_the_cause_and_its_register_is_named() {
    for (part, register) in [("16f887", "ANSELH"), ("18f4520", "ADCON1")] {
        let report = judge(&format!("{part} -DANALOGUE"), &format!("--mcu {part}"), 1);
        let (message, _) = finding(&report, "chip-trap");
        assert!(
            message.contains("RB0") && message.contains(register),
            "{message}"
        );
        assert_eq!(report["findings"][0]["rule"], "chip-trap");
    }
}

#[test]
fn a_watchdog_and_a_stack_that_overflows_are_named() {
    for (flags, words) in [
        ("16f887 -DWATCHDOG", "the watchdog reset the chip"),
        ("16f887 -DRECURSES", "it has 8 levels"),
        ("18f4520 -DRECURSES", "it has 31 levels"),
    ] {
        let arguments = "run --firmware a.hex --clock 8MHz --duration 2.3s --format json";
        let report = build(flags).run(arguments).json();
        assert!(finding(&report, "chip-trap").0.contains(words), "{flags}");
    }
}

#[test]
fn with_the_power_up_timer_off_the_program_must_wait_itself() {
    let report = judge("16f887 -DLOW_VOLTAGE", "", 1);
    assert_eq!(report["rules"]["power-on"]["verdict"], "fail");
}

#[test]
fn a_verdict_must_hold_on_each_part_that_fits() {
    let desk = build("16f887 -DANALOGUE -DUNCONFIGURED");
    let report = run(&desk, "a.hex --clock 8MHz --duration 1s", 3);
    assert_eq!(report["unknowns"][0]["setting"], "mcu");
    let named = run(&desk, "a.hex --clock 8MHz --duration 1s --mcu 16f877a", 0);
    assert!(notes(&named).contains("no configuration words"));
    run(&desk, "a.hex --clock 8MHz --duration 1s --mcu 16f887", 1);
}

#[test]
fn a_part_with_another_core_is_refused() {
    build("18f4520")
        .run("run --firmware a.hex --mcu pic16f877a")
        .refuses(&["another core", "--mcu"]);
}

/// XC8 is not free, so this makes an ELF as it does: with an address for each word of a PIC16.
#[test]
fn an_elf_is_placed_by_words() {
    const HEADER_BYTES: u32 = 52 + 2 * 32;

    let desk = build("16f887");
    desk.sh("objcopy -I ihex -O binary a.hex a.bin").exits(0);
    let memory = std::fs::read(desk.path("a.bin")).unwrap();
    let mut elf = b"\x7FELF\x01\x01\x01\x42".to_vec();
    elf.resize(16, 0);
    let header = [204 << 16 | 2, 1, 0, 52, 0, 0, 32 << 16 | 52, 2, 0];
    let segment = |word: u32, bytes| [1, HEADER_BYTES + 2 * word, word, word, bytes, bytes, 0, 0];
    let words = [&header[..], &segment(0, 0x400), &segment(0x2007, 4)].concat();
    elf.extend(words.into_iter().flat_map(u32::to_le_bytes).chain(memory));
    desk.write("a.elf", elf);
    assert_eq!(rows(&run(&desk, "a.elf --clock 8MHz", 0))[0], "PIC");
}

#[test]
fn a_clock_answers_on_the_backpacks_bus() {
    for part in ["16f887", "18f4520"] {
        let device = "--attach ds1307 --input ds1307=2027-01-02T07:00:00 --input AN0=1V";
        let report = judge(&format!("{part} -DBACKPACK -DREADS_CLOCK"), device, 0);
        assert_eq!(rows(&report)[0], "PIC7");
    }
}

#[test]
fn a_class_is_marked() {
    let desk = Desk::new();
    for (student, flags) in [("ann", ""), ("bob", "-DHASTY")] {
        let source = fixture("pic.asm");
        let command = format!("gpasm -p 16f887 {flags} '{source}' -o class/{student}/lab.hex");
        desk.sh(&format!("mkdir -p class/{student} && {command}"))
            .exits(0);
    }
    let marked = desk
        .run("grade class --clock 8MHz --out marks --format json")
        .json();
    let score = |index: usize| marked["submissions"][index]["score"].as_f64().unwrap();
    assert!(score(0) > score(1), "{marked}");
}

#[test]
fn a_handler_that_breaks_into_a_transfer_is_named() {
    let report = judge("16f887 -DINTERRUPTS", "--duration 100ms", 1);
    assert_eq!(report["rules"]["reentry"]["verdict"], "fail");
}

#[test]
fn a_line_that_is_left_an_input_is_found_and_fails() {
    let report = judge("16f887 -DFORGETS_DB7", "", 1);
    assert_eq!(report["rules"]["unknown-level"]["verdict"], "fail");
}
