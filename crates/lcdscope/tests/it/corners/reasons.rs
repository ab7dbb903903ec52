//! What is said beside a verdict: why a rule was not checked, what comes first, and what to do.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Wires};
use serde_json::Value;

use super::{assert_says, finding, report, verdict};
use crate::support::{Desk, check};
use crate::volts::bench::{BRISK, checker, recording, scope, strobes};

const TOO_FEW_LINES: &str = "the lines that it needs are not in the capture";

fn reason<'a>(report: &'a Value, rule: &str) -> &'a str {
    report["rules"][rule]["reason"].as_str().unwrap()
}

fn order(report: &Value) -> Vec<&str> {
    let findings = report["findings"].as_array().unwrap().iter();
    findings.map(|it| it["rule"].as_str().unwrap()).collect()
}

#[test]
fn a_rule_lacks_lines_only_if_it_reads_those_that_are_missing() {
    let alone = scope().record(&strobes(BRISK), &["E"], &Wires::SOUND);
    let report = check(&checker(), alone.rigol_csv());
    for rule in ["tsu1", "tsu2", "exec", "ddram-address", "nibble-sync"] {
        assert_eq!(reason(&report, rule), TOO_FEW_LINES, "{rule}");
    }
    assert_ne!(reason(&report, "nack"), TOO_FEW_LINES);
    let with_rs = check(&checker(), recording(Wires::SOUND).rigol_csv());
    assert_eq!(reason(&with_rs, "exec"), TOO_FEW_LINES);
    assert_ne!(reason(&with_rs, "contention"), TOO_FEW_LINES);
}

#[test]
fn a_trace_of_e_is_not_asked_for_where_it_is_the_limit_that_is_missing() {
    let trace = recording(Wires::SOUND).rigol_csv();
    let report = check(&checker().profile("generic-1602"), trace);
    for rule in ["tr", "level"] {
        assert!(reason(&report, rule).contains("limit"), "{rule}");
    }
}

#[test]
fn failures_come_before_warnings_and_those_before_what_was_allowed() {
    let mut bus = Bus::eight_bit();
    bus.start_up().with(|it| it.high = 100.0).text("H");
    bus.with(|it| it.high = 1e3).text("i").commands(&[0xB0]);
    bus.with(|it| it.wait = 10e3).commands(&[0x80, 0x81]);
    let report = report(&Checker::new().allow("tw"), &bus);
    assert_eq!(order(&report), ["exec", "ddram-address", "tw"]);
}

#[test]
fn doubt_of_the_capture_comes_before_an_earlier_doubt_of_the_driver() {
    let mut bus = Bus::four_bit();
    bus.with(|it| it.high = 230.0).start_up().text("Hi");
    let mut wave = bus.strobe(true, false, 0x20).wave();
    wave.end += 5_000_000_000;
    let file = wave.sampled(24_000_000, 0.3).sigrok_vcd();
    assert_eq!(order(&check(&Checker::new(), file)), ["sampling", "tw"]);
}

#[test]
fn a_wait_is_named_for_the_instructions_that_share_its_limit() {
    let desk = Desk::new();
    let mut bus = Bus::eight_bit();
    desk.write("bus.vcd", bus.start_up().text("Hi").wave().vcd());
    for (profile, is_shared) in [("hd44780u-5v", true), ("st7920-5v", false)] {
        desk.run(&format!(
            "check bus.vcd --profile {profile} --out {profile}"
        ));
        let plot = desk.read(&format!("{profile}/histogram-exec.svg"));
        assert_eq!(plot.contains("Clear and Home: limit"), is_shared);
    }
}

#[test]
fn a_slow_edge_is_put_down_to_a_pull_up_only_if_the_fall_is_quick() {
    for (fall, is_pulled_up) in [(5.0, true), (120.0, false)] {
        let wires = Wires {
            rise: 120.0,
            fall,
            ..Wires::SOUND
        };
        let report = check(&checker(), recording(wires).rigol_csv());
        let help = finding(&report, "tr")["help"].to_string();
        assert_eq!(help.contains("pull-up"), is_pulled_up, "{help}");
        assert_eq!(report["rules"]["tr"]["failures"][2]["strobe"], 3);
    }
}

#[test]
fn text_of_no_known_place_is_no_doubt_once_it_has_been_written_over() {
    let mut bus = Bus::eight_bit();
    bus.text("ab").commands(&[0x80]).text("Hello, world!   ");
    let expecting = |row| report(&Checker::new().expect_row(row), &bus);
    assert_eq!(verdict(&expecting("Hello, world!"), "screen"), "pass");
    assert_eq!(verdict(&expecting("Hello, there!"), "screen"), "fail");

    let unsure = report(
        &Checker::new().expect_row("Hello, world!").expect_row("x"),
        &bus,
    );
    assert_eq!(verdict(&unsure, "screen"), "inconclusive");
    assert_says(&unsure, "screen", "before the capture shows any address");
}

#[test]
fn a_module_is_not_timed_by_answers_whose_halves_are_swapped() {
    let timed_instructions = |answers: [u8; 2]| {
        let mut bus = Bus::four_bit();
        bus.start_up().commands(&[0x90]).text("Hi");
        for answer in answers {
            bus.gap(30e3).transfer(false, true, answer);
            bus.gap(70e3).text("!");
        }
        let report = report(&Checker::new(), &bus);
        report["busy"].as_object().unwrap().len()
    };
    assert_eq!([[0x12, 0x13], [0x21, 0x31]].map(timed_instructions), [1, 0]);
}
