//! What the registers of a port expander do to its pins.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Lines, Wave};
use serde_json::Value;

use super::{MS, greeted};
use crate::support::{check, rows, rules_at, try_check};

const ADAFRUIT: [u8; 7] = [1, 0, 2, 3, 4, 5, 6];
const ENABLE: u8 = 0x04;

/// After the frames of `set_up`, each change of the port goes in the frames that `frames` makes.
fn greeting(set_up: &[&[u8]], mut frames: impl FnMut(u8) -> Vec<Vec<u8>>) -> Wave {
    let mut lines = Lines::i2c();
    for frame in set_up {
        lines.write(0x20, frame);
    }
    greeted(Bus::four_bit())
        .wave()
        .carried(lines, ADAFRUIT, |lines, port| {
            for frame in frames(port) {
                lines.write(0x20, &frame);
            }
        })
}

fn to(register: u8) -> impl FnMut(u8) -> Vec<Vec<u8>> {
    move |port| vec![vec![register, port]]
}

/// Sends a whole strobe in one frame, as each of `spread`'s bytes.
fn in_one_frame(register: u8, spread: fn(u8) -> Vec<u8>) -> impl FnMut(u8) -> Vec<Vec<u8>> {
    let mut last = 0;
    move |port| {
        let latched = std::mem::replace(&mut last, port);
        let strobe = [latched & !ENABLE, latched, latched & !ENABLE];
        let frame = [register]
            .into_iter()
            .chain(strobe.into_iter().flat_map(spread));
        Vec::from_iter((latched & !port & ENABLE != 0).then(|| frame.collect()))
    }
}

#[track_caller]
fn assert_reads_as(via: &str, report: &Value) {
    assert_eq!(report["bus"]["via"], via);
    assert_eq!(
        report["verdict"], "pass",
        "{} {}",
        report["bus"], report["findings"]
    );
    assert_eq!(rows(report)[0], "Hello, world");
}

#[test]
fn the_pointer_moves_as_bank_and_seqop_say() {
    let read = |wave: Wave| check(&Checker::new(), wave.vcd());
    let alone = |port| vec![port];
    let before_port_a = |port| vec![port, 0xFF];
    assert_reads_as(
        "mcp23008",
        &read(greeting(
            &[&[0x05, 0x20], &[0, 0]],
            in_one_frame(0x09, alone),
        )),
    );
    assert_reads_as("mcp23008", &read(greeting(&[&[0, 0]], to(0x0A))));
    assert_reads_as(
        "mcp23017",
        &read(greeting(&[&[0, 0, 0]], |port| vec![vec![0x12, 0, port]])),
    );
    assert_reads_as(
        "mcp23017",
        &read(greeting(
            &[&[0x0A, 0x20], &[0, 0, 0]],
            in_one_frame(0x13, before_port_a),
        )),
    );
    assert_reads_as(
        "mcp23017",
        &read(greeting(&[&[0x0A, 0x80], &[0x10, 0]], to(0x19))),
    );
    assert_reads_as(
        "mcp23017",
        &read(greeting(
            &[&[0x0A, 0xA0], &[0, 0]],
            in_one_frame(0x09, alone),
        )),
    );
}

#[test]
fn a_stream_without_seqop_runs_on_into_the_direction_register() {
    let wave = greeting(&[&[0, 0]], in_one_frame(0x09, |port| vec![port]));
    let outcome = try_check(&Checker::new().via("mcp23008"), wave.vcd());
    assert!(outcome.is_err() || outcome.unwrap()["verdict"] != "pass");
}

#[test]
fn a_capture_that_begins_late_is_read_in_the_mode_that_fits() {
    let late = |wave: Wave| {
        check(
            &Checker::new().expect_row("Hello, world"),
            wave.starting_at(60 * MS).vcd(),
        )
    };
    let streamed = late(greeting(&[], in_one_frame(0x0A, |port| vec![port])));
    assert_eq!(rows(&streamed)[0], "Hello, world", "{}", streamed["bus"]);
    let banked = late(greeting(&[], to(0x1A)));
    assert_reads_as("mcp23017", &banked);
    assert!(
        banked["notes"]
            .to_string()
            .contains("taken to have been made outputs")
    );
}

#[test]
fn pins_that_are_still_inputs_never_pass() {
    let forgotten = greeting(&[], to(0x09));
    let report = check(&Checker::new(), forgotten.vcd());
    assert_eq!(rules_at(&report, "inconclusive"), ["probe"]);
    let error = try_check(&Checker::new().power_on("0ms"), forgotten.vcd()).unwrap_err();
    assert!(error.contains("are still inputs"), "{error}");

    let wrong_port = check(&Checker::new(), greeting(&[&[0x00, 0]], to(0x13)).vcd());
    assert_eq!(rules_at(&wrong_port, "inconclusive"), ["probe"]);

    let error = try_check(&Checker::new(), greeting(&[&[0, ENABLE]], to(0x09)).vcd()).unwrap_err();
    assert!(error.contains("GP2 are still inputs"), "{error}");

    let db7_floats = check(&Checker::new(), greeting(&[&[0, 0x40]], to(0x09)).vcd());
    assert!(rules_at(&db7_floats, "fail").contains(&"unknown-level"),);
}

#[test]
fn an_mcps_pins_change_half_a_clock_before_a_tcas() {
    let first_strobe = |wave: Wave| {
        let report = check(&Checker::new(), wave.vcd());
        report["instructions"]["first"][0]["at_ns"]
            .as_f64()
            .unwrap()
    };
    let mcp = first_strobe(greeting(&[&[0x00, 0]], to(0x09)));
    let tca = first_strobe(greeting(&[&[0x03, 0]], to(0x01)));
    assert_eq!(tca - mcp, 5_000.0);
}

#[test]
fn chips_that_share_a_select_line_are_told_apart_by_their_addresses() {
    let mut lines = Lines::spi();
    let sent = |bytes: [u8; 3]| bytes.map(|byte| (byte, 0));
    for frame in [[0x40, 0x0A, 0x08], [0x40, 0x01, 0], [0x46, 0x01, 0]] {
        lines.exchange(sent(frame));
    }
    let wave = greeted(Bus::four_bit())
        .wave()
        .carried(lines, ADAFRUIT, |lines, port| {
            lines
                .exchange(sent([0x46, 0x13, port]))
                .exchange(sent([0x40, 0x13, 0x55]));
        });
    assert_reads_as("mcp23s17", &check(&Checker::new(), wave.vcd()));
}
