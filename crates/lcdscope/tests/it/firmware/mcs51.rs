//! Programs for the 8051, built with SDCC.

use serde_json::Value;

use super::{HELLO, notes, run};
use crate::support::{Desk, fixture, rows};

/// Makes `a.ihx`, and `a.cdb` beside it.
fn build(flags: &str) -> Desk {
    let desk = Desk::new();
    let command = format!("sdcc --debug {flags} '{}' -o a.ihx", fixture("mcs51.c"));
    desk.sh(&command).exits(0);
    desk
}

fn judge(flags: &str, arguments: &str, code: i32) -> Value {
    let arguments = format!("a.ihx --clock 12MHz {arguments}");
    run(&build(flags), &arguments, code)
}

/// The message and the cause of the finding of `rule`.
pub fn finding(report: &Value, rule: &str) -> (String, Value) {
    let mut findings = report["findings"].as_array().unwrap().iter();
    let found = findings.find(|it| it["rule"] == rule);
    let found = found.unwrap_or_else(|| panic!("no {rule} in {}", report["findings"]));
    (found["message"].to_string(), found["caused_by"].clone())
}

#[test]
fn each_wiring_is_found() {
    for flags in [
        "",
        "-DPOLLED",
        "-DPOLLED -DPOLLS_FIRST",
        "-DDATA=P0",
        "-DMAPPED",
        "-DBACKPACK",
    ] {
        let report = judge(flags, "--duration 300ms", 0);
        assert_eq!(rows(&report)[0], HELLO[0], "{flags}");
        let assumes_pull_ups = notes(&report).contains("P0 has no pull-ups");
        assert_eq!(assumes_pull_ups, flags == "-DDATA=P0");
    }
}

#[test]
fn a_line_that_rises_with_rs_may_be_rw() {
    build("-DRAISES_BOTH")
        .run("check a.ihx --clock 12MHz --duration 300ms")
        .refuses(&["two wirings", "rw=P2."]);
}

#[test]
fn a_strobe_lasts_a_machine_cycle_of_twelve_clocks_or_six() {
    for (part, nanoseconds) in [("at89s52", 1_000), ("p89v51rd2-6t", 500)] {
        let report = judge("-DPOLLED", &format!("--mcu {part}"), 0);
        assert_eq!(report["rules"]["tw"]["worst"]["measured_ns"], nanoseconds);
    }
}

#[test]
fn a_pin_is_given_by_its_own_name() {
    let report = judge("", "--input P3.2=0@100ms", 0);
    assert_eq!(rows(&report)[0], "Hello, world!?");
    assert!(notes(&judge("", "", 0)).contains("P3.2=0@"));
}

#[test]
fn with_no_clock_a_wait_must_hold_for_every_usual_crystal() {
    run(&build(""), "a.ihx", 3);
    run(&build("-DCLEAR_US=100"), "a.ihx", 1);
}

#[test]
fn a_poll_with_no_ones_written_first_is_the_cause_of_its_contention() {
    let report = judge("-DPOLLED -DFORGETS_ONES", "", 1);
    assert!(
        finding(&report, "chip-trap")
            .0
            .contains("Write 1 to every data line")
    );
    assert_eq!(finding(&report, "contention").1, "chip-trap");
}

#[test]
fn a_reset_by_the_watchdog_is_named() {
    let report = judge("-DWATCHDOG", "--duration 45ms --allow blank", 0);
    assert!(finding(&report, "chip-trap").0.contains("WDTRST"));
}

#[test]
fn what_is_not_modelled_cannot_pass() {
    for (flags, name) in [("-DONE_CLOCK", "AUXR"), ("-DUSES_XDATA", "MOVX")] {
        assert!(finding(&judge(flags, "", 3), "probe").0.contains(name));
    }
    // That part has the RAM inside it.
    judge("-DUSES_XDATA", "--mcu stc89c52rc", 0);
}

#[test]
fn a_part_of_another_family_is_refused() {
    build("").run("run --firmware a.ihx --mcu uno").refuses(&[
        "for an 8051",
        "uno is an AVR",
        "--mcu",
    ]);
}

#[test]
fn a_finding_has_its_line_from_the_debug_file_beside_the_hex() {
    let report = judge("-DCLEAR_US=500", "", 1);
    let source = &report["findings"][0]["source"];
    let program = std::fs::read_to_string(fixture("mcs51.c")).unwrap();
    let line = program
        .lines()
        .position(|it| it == "    send(0, 0x01);")
        .unwrap()
        + 1;
    assert_eq!(source["file"], "mcs51.c");
    assert_eq!(source["line"], line);
    assert_eq!(source["function"], "main");
    assert!(
        report["findings"][0]["help"]
            .to_string()
            .contains("cycles at 1 MHz")
    );
}

#[test]
fn a_sensor_answers_and_a_scenario_presses_a_button() {
    let desk = build("-DTHERMOMETER");
    desk.write(
        "bench.toml",
        r#"version = 2
        [target]
        firmware = "a.ihx"
        clock = "12MHz"
        attach = ["ds18b20:P3.7"]
        inputs = ["ds18b20=42"]
        [[scenario]]
        name = "a press"
        steps = [{ see = '.*!42' }, { press = "P3.2", for = "10ms" }, { see = '.*!42\?' }]"#,
    );
    let report = desk
        .run("run --bench bench.toml --format json")
        .exits(0)
        .json();
    assert_eq!(report["scenarios"][0]["verdict"], "pass");
}

#[test]
fn a_handler_that_breaks_into_a_transfer_is_named() {
    let report = judge("-DINTERRUPTS", "--duration 100ms", 1);
    assert!(finding(&report, "reentry").0.contains("timer 1"));
}

#[test]
fn a_strobe_of_movx_that_is_near_its_limit_cannot_pass() {
    let report = run(&build("-DMAPPED"), "a.ihx --clock 24MHz --allow exec", 3);
    assert!(finding(&report, "probe").0.contains("100 ns"));
}
