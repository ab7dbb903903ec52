//! The devices of the simulated board, as a program reads them.

use super::{answer, compile};
use crate::support::{Desk, fixture, rows};

const RUN: &str = "run --firmware a.elf --mcu uno --format json";

fn sensors(defines: &str) -> Desk {
    let desk = Desk::with_captures();
    let source = std::fs::read_to_string(fixture("labs/sensors.c")).unwrap();
    compile(&desk, &source, defines);
    desk
}

#[track_caller]
fn first_row(desk: &Desk, flags: &str) -> String {
    rows(&desk.run(&format!("{RUN} {flags}")).exits(0).json())[0].to_owned()
}

fn notes(desk: &Desk, flags: &str) -> String {
    desk.run(&format!("{RUN} {flags}")).json()["notes"].to_string()
}

#[test]
fn a_dht_sends_its_five_bytes_if_it_is_called_for_long_enough() {
    let desk = sensors("-DCALL_MS=18");
    let eleven = "--attach dht11:PC1 --input dht11=21.5,40";
    assert_eq!(first_row(&desk, eleven), "2800150542");
    let frost = "--attach DHT22:A1 --input 'dht22=-10.1 C, 65.2%'";
    assert_eq!(first_row(&desk, frost), "028C806573");
    assert!(notes(&desk, "").contains("--attach dht11:PC1"));
    assert!(!notes(&desk, eleven).contains("--attach"));

    let hasty = sensors("-DCALL_MS=1");
    assert_eq!(first_row(&hasty, frost), "028C806573");
    assert_eq!(first_row(&hasty, eleven), "FFFFFFFFFF");
    assert!(notes(&hasty, "").contains("--attach dht22:PC1"));
}

#[test]
fn a_register_that_is_given_keeps_its_value_and_the_others_are_memory() {
    let desk = sensors("-DADDRESS=0x76 -DFIRST=0xD0 -DCOUNT=5");
    let chip = "--attach registers:0x76:PC2,PC3 --attach ds1307:PC2,PC3";
    let given = "--input 0x76/0xD0=0x58 --input 0x76/0xD3=1,2";
    assert_eq!(first_row(&desk, &format!("{chip} {given}")), "5822000102");
    assert!(notes(&desk, "").contains("--attach registers:0x76:PC2,PC3"));
    assert!(!notes(&desk, chip).contains("--attach"));
    // A register of two bytes does not run into the next.
    let wide = "--input 0x76/0xD0=1,2 --input 0x76/0xD1=3,4";
    assert_eq!(first_row(&desk, &format!("{chip} {wide}")), "0102040000");
}

#[test]
fn a_device_that_is_missing_is_named_with_the_way_to_attach_it() {
    let desk = Desk::with_captures();
    for (lab, device) in [("thermometer", "ds18b20:PC0"), ("clock", "ds1307")] {
        compile(&desk, &answer(&desk, lab, &[]), "");
        let flag = format!("--attach {device}");
        assert!(notes(&desk, "--duration 300ms").contains(&flag));
        assert!(!notes(&desk, &format!("--duration 300ms {flag}")).contains("--attach"));
    }
}

#[test]
fn a_driver_that_waits_for_the_pull_up_before_it_calls_is_understood() {
    let desk = Desk::with_captures();
    let wait = "static void call(uint8_t function) {\n\
                for (uint8_t left = 125; !(PINC & 1); _delay_us(2)) if (!--left) return;";
    let changes = [
        ["static void call(uint8_t function) {", wait],
        ["call(0x44);", "call(0x44); lcd_print(\"T\");"],
    ];
    compile(&desk, &answer(&desk, "thermometer", &changes), "");
    assert!(notes(&desk, "--duration 1s").contains("--attach ds18b20:PC0"));
}

#[test]
fn so_is_one_that_does_not_look_for_the_sensors_answer_to_its_call() {
    let desk = Desk::with_captures();
    let changes = [["if (bit_is_set(PINC, PC0)) lcd_row(2, \"No sensor\");", ""]];
    compile(&desk, &answer(&desk, "thermometer", &changes), "");
    assert!(notes(&desk, "--duration 1s").contains("--attach ds18b20:PC0"));
}

#[test]
fn a_mistaken_device_or_reading_is_refused() {
    let desk = sensors("-DCALL_MS=1");
    for (flags, words) in [
        ("--attach ds18b2:PC0", "did you mean `ds18b20`"),
        ("--attach ds18b20", "takes one pin"),
        ("--attach dht11:PX9", "no pin `PX9`"),
        ("--attach registers:0xEC", "7 bits"),
        ("--attach ds1307:PC1", "pair of pins"),
        ("--attach dht11:PC1 --attach dht22:PC1", "in its place"),
        ("--attach ds1307 --attach registers:0x68", "in its place"),
        ("--input ds18b20=21", "--attach ds18b20:PC0"),
        (
            "--attach ds18b20:PC0 --input ds18b20=21,5",
            "not a temperature",
        ),
        (
            "--attach ds18b20:PC0 --input ds18b20=nan",
            "not a temperature",
        ),
        (
            "--attach dht11:PC0 --input dht11=21",
            "degrees and per cent",
        ),
        ("--attach ds1307 --input ds1307=2027-02-30", "not a time"),
        ("--attach registers:0x76 --input 0x76/0=256", "not a byte"),
    ] {
        desk.run(&format!("{RUN} {flags}")).refuses(&[words]);
    }
}
