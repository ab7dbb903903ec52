//! Firmware on the simulated target.

use crate::generated::MODES;
use crate::support::{Desk, rows, rules_at};

const STK200: &str = "run --bench captures/benches/stk200.toml";

/// Intel HEX of a few instruction words, from address 0.
fn hex(words: &[u16]) -> String {
    let record: Vec<u8> = [2 * words.len() as u8, 0, 0, 0]
        .into_iter()
        .chain(words.iter().flat_map(|word| word.to_le_bytes()))
        .collect();
    let sum = record.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
    format!(
        ":{}{sum:02X}\n:00000001FF\n",
        record
            .iter()
            .map(|byte| format!("{byte:02X}"))
            .collect::<String>()
    )
}

/// Ports B and D become outputs; then `sbi PORTB, 2`, two `nop`s and `cbi PORTB, 2` hold E for four
/// cycles.
const ONE_STROBE: [u16; 7] = [0xEF0F, 0xB904, 0xB90A, 0x9A2A, 0x0000, 0x0000, 0x982A];
const LOOP: u16 = 0xCFFF;
/// The simulator skips through a loop that changes nothing. With `adiw` in it, every cycle is run.
const BUSY_LOOP: [u16; 2] = [0x9601, 0xCFFE];

#[test]
fn the_conformance_firmware_uses_every_instruction_and_reads_back_from_a_slow_module() {
    let desk = Desk::with_captures();
    for mode in MODES {
        let report = desk
            .run(&format!(
                "run --firmware captures/firmware/conformance-{mode}.hex --mcu uno --fosc 190kHz \
                 --format json"
            ))
            .exits(0)
            .json();
        let (second_row, instructions) = if mode.starts_with("polled") {
            ("read back ok", 11)
        } else {
            ("write only", 9)
        };
        assert_eq!(rows(&report), vec!["lcdscope ₀", second_row], "{mode}");
        assert_eq!(
            report["instructions"]["counts"].as_object().unwrap().len(),
            instructions,
            "{mode}"
        );
    }
}

#[test]
fn a_polled_8_bit_refresh_takes_little_more_than_the_module_does() {
    let report = Desk::with_captures()
        .run("run --firmware captures/firmware/conformance-polled-8bit.hex --mcu uno --format json")
        .exits(0)
        .json();
    let listed = report["instructions"]["first"].as_array().unwrap();
    let first = listed
        .iter()
        .position(|each| each["instruction"] == "home")
        .unwrap()
        + 1;
    // 32 characters and the address of the second row, up to the instruction that follows them.
    assert_eq!(listed[first + 33]["instruction"], "set-cgram-address");
    let ratio = (listed[first + 33]["at_ns"].as_f64().unwrap()
        - listed[first]["at_ns"].as_f64().unwrap())
        / (33.0 * 37e3);
    println!("a refresh takes {ratio:.3} times the execution time");
    assert!((1.0..=1.15).contains(&ratio), "{ratio}");
}

/// One strobe is too little to find them by.
const PINS: &str = "--map rs=PB0,rw=PB1,e=PB2,db4=PD4,db5=PD5,db6=PD6,db7=PD7";

#[test]
fn time_is_cycle_exact_and_a_hang_or_a_sleep_ends_at_the_duration() {
    let desk = Desk::new();
    let enable_sleep = [0xE001, 0xBF03];
    let interrupts_on = 0x9478;
    let sleep = 0x9588;
    for ending in [
        vec![LOOP],
        [&enable_sleep[..], &[sleep]].concat(),
        [&enable_sleep[..], &[interrupts_on, sleep, LOOP]].concat(),
    ] {
        desk.write("a.hex", hex(&[&ONE_STROBE[..], &ending].concat()));
        for (clock, ns) in [("16MHz", 250), ("10MHz", 400)] {
            let report = desk
                .run(&format!(
                    "run --firmware a.hex --clock {clock} --duration 30ms --allow power-on \
                     --mcu m328p {PINS} --format json"
                ))
                .exits(0)
                .json();
            assert_eq!(report["rules"]["tw"]["worst"]["measured_ns"], ns);
            assert_eq!(report["capture"]["end_ns"], 30_000_000);
        }
    }
}

#[test]
fn a_watchdog_reset_does_not_turn_time_back() {
    let desk = Desk::new();
    // `ldi r16, 0x08` and `sts WDTCSR, r16` arm it for 16 ms. The reset delay adds 65 ms.
    desk.write(
        "a.hex",
        hex(&[&ONE_STROBE[..], &[0xE008, 0x9300, 0x0060, LOOP]].concat()),
    );
    let report = desk
        .run(&format!(
            "run --firmware a.hex --mcu m328p {PINS} --duration 120ms --allow power-on \
             --format json"
        ))
        .json();
    assert!(
        (80e6..100e6).contains(
            &report["rules"]["tc"]["worst"]["measured_ns"]
                .as_f64()
                .unwrap()
        ),
        "{}",
        report["rules"]["tc"]
    );
}

#[test]
fn a_busy_module_drops_what_it_is_sent() {
    let desk = Desk::with_captures();
    let report = desk
        .run(
            "run --bench captures/benches/faulty.toml --firmware \
             captures/firmware/faulty-exec.hex --format json",
        )
        .exits(1)
        .json();
    assert_eq!(rows(&report)[0], "Hello!");
    assert_eq!(
        report["module_screen"]["rows"][0]
            .as_str()
            .unwrap()
            .trim_end(),
        "llo  !"
    );
    let slow = desk
        .run(
            "run --firmware captures/firmware/conformance-timed-8bit.hex --mcu uno --fosc 100kHz \
             --format json",
        )
        .exits(1)
        .json();
    assert!(rules_at(&slow, "fail") == ["exec"] && slow["module_screen"].is_object());
}

#[test]
fn a_saved_simulation_is_judged_the_same() {
    let desk = Desk::with_captures();
    let ran = desk
        .run(
            "run --bench captures/benches/faulty.toml --firmware \
             captures/firmware/faulty-contention.hex --save bus.vcd --format json",
        )
        .exits(1)
        .json();
    let mut checked = desk.run("check bus.vcd --clock 16MHz --format json").json();
    // The file does not say what happened inside the chip.
    for rule in ["pin-conflict", "chip-trap", "reentry"] {
        checked["rules"][rule] = ran["rules"][rule].clone();
    }
    assert_eq!(checked["rules"], ran["rules"]);
    desk.run("run --bench captures/benches/faulty.toml --save bus.sr")
        .refuses(&["bus.sr", ".vcd"]);
}

#[test]
fn what_cannot_run_is_refused_with_its_cause() {
    let desk = Desk::with_captures();
    let good = desk.read("captures/firmware/faulty-tw.hex");
    let big_stack = [0xE201, 0xBF0E, 0x930F, LOOP];
    for (contents, words) in [
        (String::new(), &["empty"][..]),
        ("int main() {}".to_owned(), &["neither an ELF nor"]),
        (good[..500].to_owned(), &["cut short"]),
        (good.replacen("0C94", "0C95", 1), &["line 1", "checksum"]),
        (hex(&[LOOP]), &["no strobe", "no pin moves"]),
        (hex(&ONE_STROBE), &["crashed", "ran off the end"]),
        (
            hex(&[&ONE_STROBE[..], &[0x0001, LOOP]].concat()),
            &["crashed", "invalid instruction"],
        ),
        (hex(&big_stack), &["stack", "--mcu"]),
    ] {
        desk.write("given.hex", contents);
        desk.run("run --firmware given.hex --duration 10ms")
            .refuses(words)
            .refuses(&["given.hex"]);
    }
    desk.run("run --firmware /bin/sh")
        .refuses(&["it is for a PC"]);
    desk.run("run --firmware captures/firmware/stk200-8mhz.elf --mcu uno")
        .refuses(&["built for the atmega32"]);
    desk.run(&format!("{STK200} --map e=PF1"))
        .refuses(&["no pin PF1", "A, B, C, D"]);
    desk.run(&format!("{STK200} --map e=13")).refuses(&["PB2"]);
    desk.run("run --bench captures/benches/faulty.toml --map e=PC7")
        .refuses(&["no pin PC7"]);
    desk.run("run --bench captures/benches/faulty.toml --mcu atmega382p --clock 1MHz")
        .refuses(&["atmega328p"]);
    desk.run("run --firmware captures/firmware/faulty-tw.hex --mcu attiny13")
        .refuses(&["does not fit"]);
}

#[test]
fn firmware_is_graded_with_the_rubrics_target_and_a_crash_costs_one_row() {
    let desk = Desk::with_captures();
    desk.sh(
        "mkdir -p class/polled && cd captures/firmware && cp conformance-polled-4bit.hex \
         ../../class/polled/ && cp conformance-timed-8bit.hex ../../class/timed.hex",
    )
    .exits(0);
    desk.write("class/polled/main.c", "int main() {}");
    desk.write("class/crashes.hex", hex(&ONE_STROBE));
    desk.write("class/hangs.hex", hex(&BUSY_LOOP));
    let marks = |rubric: &str| {
        let graded = desk
            .run(&format!(
                "grade class --rubric captures/rubrics/{rubric}.toml --duration 200ms --format \
                 json"
            ))
            .exits(0)
            .json();
        graded["submissions"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| format!("{} {} {}", row["student"], row["verdict"], row["score"]))
            .collect::<Vec<_>>()
            .join(", ")
            .replace('"', "")
    };
    assert_eq!(
        marks("busy-flag"),
        "crashes error null, hangs error null, polled pass 25.0, timed pass 15.0"
    );
    assert_eq!(
        marks("custom-characters"),
        "crashes error null, hangs error null, polled pass 20.0, timed pass 20.0"
    );
    let endless = desk
        .run("grade class --duration 1h --timeout 2s --format json")
        .exits(0)
        .json();
    assert!(
        endless["submissions"][1]["error"]
            .as_str()
            .unwrap()
            .contains("still being judged")
    );
    assert_eq!(endless["submissions"].as_array().unwrap().len(), 4);
}
