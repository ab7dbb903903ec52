//! Traffic that is unusual, or too short to show how it is to be read.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Wave};
use serde_json::Value;

use crate::support::{check, rows, rules_at};

const BLOCK: u8 = 0xFF;

fn judged(wave: &Wave) -> Value {
    check(&Checker::new(), wave.vcd())
}

fn probe_finding(report: &Value) -> &str {
    assert_eq!(report["rules"]["probe"]["verdict"], "inconclusive");
    let mut findings = report["findings"].as_array().unwrap().iter();
    let finding = findings.find(|it| it["rule"] == "probe").unwrap();
    finding["message"].as_str().unwrap()
}

/// Five custom characters of one to five columns, and then bars of random lengths.
fn bar_graph(mut bus: Bus, random: &mut fastrand::Rng) -> Bus {
    bus.start_up().commands(&[0x40]);
    for columns in 1..=5 {
        bus.data(&[0x1F << (5 - columns) & 0x1F; 8]);
    }
    for row in [0x80, 0xC0].repeat(random.usize(1..4)) {
        let mut bar = vec![BLOCK; random.usize(..16)];
        bar.push(random.u8(..5));
        bar.resize(16, b' ');
        bus.commands(&[row]).data(&bar);
    }
    bus
}

#[test]
fn a_bar_graph_puts_no_probe_in_doubt() {
    let mut random = fastrand::Rng::with_seed(5);
    for trial in 0..20 {
        let bus = [Bus::four_bit, Bus::eight_bit][trial % 2]();
        let report = judged(&bar_graph(bus, &mut random).wave());
        assert_eq!(report["findings"].to_string(), "[]", "trial {trial}");
    }
}

#[test]
fn a_capture_that_opens_among_full_blocks_is_read_at_its_width() {
    for (mut bus, width) in [(Bus::four_bit(), 4), (Bus::eight_bit(), 8)] {
        for row in [0xC0, 0x80, 0xC0] {
            bus.data(&[BLOCK; 16]).commands(&[row]);
        }
        let report = judged(&bus.wave());
        assert_ne!(report["verdict"], "fail");
        assert_eq!(report["bus"]["width"], width);
    }
}

#[test]
fn a_few_nibbles_of_sound_text_never_fail() {
    let mut doubts = 0;
    for text in ["e e", "ef", "55", "Hi!", "0 V", "wxy"] {
        for skipped in 0..2 {
            let mut bus = Bus::four_bit();
            bus.text(text).strobe(true, false, 0x60);
            let mut wave = bus.wave();
            let opening = wave.flips(wave.channel("E")).nth(2 * skipped).unwrap();
            let enable = 1 << wave.channel("E");
            let earlier = wave.changes.iter_mut().filter(|it| it.at < opening);
            earlier.for_each(|change| change.levels &= !enable);
            let report = judged(&wave);
            assert_ne!(report["verdict"], "fail", "{text}, {skipped}");
            doubts += usize::from(report.to_string().contains("reads about as well"));
        }
    }
    assert!(doubts > 0);
}

#[test]
fn text_after_a_custom_character_is_the_drivers_mistake_and_no_probes() {
    let mut bus = Bus::four_bit();
    bus.start_up().commands(&[0x48]);
    bus.data(&[0, 10, 10, 10, 10, 17, 14, 0]).text("Smile now");
    let report = judged(&bus.wave());
    assert_eq!(report["verdict"], "pass");
    assert!(rules_at(&report, "warning").contains(&"cgram-text"));
}

#[test]
fn the_low_lines_of_a_four_bit_bus_may_have_another_use() {
    let mut bus = Bus::four_bit();
    bus.start_up();
    for count in 0..4 {
        bus.commands(&[0x80]).text(&format!("Count is {count}"));
    }
    let wave = bus.wave();
    let names = (0..4).map(|line| format!("DB{line}")).collect();
    let mut lamps = Wave::new(names, 1);
    let falls = wave.flips(wave.channel("E")).skip(1).step_by(6);
    for (step, fall) in falls.enumerate() {
        lamps.set(fall + 300_000, 1 << (step % 4));
    }
    let report = judged(&wave.beside(&lamps));
    assert_eq!(report["findings"].to_string(), "[]");
    assert_eq!(rows(&report)[0], "Count is 3");
}

#[test]
fn writes_that_are_all_ones_or_all_zeros_do_not_pass() {
    for byte in [0x00, BLOCK] {
        let mut bus = Bus::four_bit();
        bus.start_up();
        for _ in 0..3 {
            bus.commands(&[byte]).gap(2e6).data(&[byte; 4]);
        }
        let report = judged(&bus.wave());
        assert!(probe_finding(&report).contains(&format!("every write is 0x{byte:02X}")));
    }
}

#[test]
fn every_line_that_is_stuck_is_named_and_no_other_controller_is_suggested() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("Quick brown fox");
    let stuck = ["DB2", "DB3", "DB4"].into_iter();
    let report = judged(&stuck.fold(bus.wave(), |wave, line| wave.stuck(line, true)));
    let finding = probe_finding(&report);
    assert!(["DB2", "DB3", "DB4"].iter().all(|it| finding.contains(it)));
    assert!(!report["notes"].to_string().contains("--profile"));
}

#[test]
fn a_data_line_of_a_design_is_not_taken_for_rs() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("Hello");
    let dump = format!("$version Icarus Verilog $end\n{}", bus.wave().vcd());
    assert_eq!(rows(&check(&Checker::new(), dump))[0], "Hello");
}
