//! What simulators write besides levels.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Signal};

use super::pins::{LCD_NAMES, Pins};
use crate::support::{Desk, GREETING, check, greeting, rows, rules_at};

/// The greeting's dump, in which the test bench's E has the code `v2`, and the design's `v6`.
fn dump() -> (String, Pins) {
    let pins = Pins::of(&greeting(|_| ()));
    (pins.design(LCD_NAMES).vcd(pins.end), pins)
}

#[test]
fn x_on_e_is_a_fault_once_the_strobes_have_begun() {
    let (vcd, pins) = dump();
    let x = "bx v2\nbx v6\n";
    let at_start = vcd.replacen("#0\n", &format!("#0\n{x}#1\n"), 1);
    assert_eq!(check(&Checker::new(), at_start)["verdict"], "pass");
    let at_end = format!("{vcd}{x}#{}\n", pins.end + 1_000);
    assert_eq!(
        rules_at(&check(&Checker::new(), at_end), "fail"),
        ["unknown-level"]
    );
}

#[test]
fn a_simulation_that_stops_early_is_told_how_long_it_ran() {
    let mut pins = Pins::of(&greeting(|_| ()));
    pins.e = Signal::idle(1);
    let vcd = pins.design(LCD_NAMES).vcd(12_000_000_000);
    let undriven = vcd.replace("b0 v2\n", "").replace("b0 v6\n", "");
    let desk = Desk::new();
    let whole_map = "--map rs=lcd_rs,rw=lcd_rw,e=lcd_e,db=lcd_data";
    for (vcd, map, words) in [
        (vcd.clone(), "", "ends after 12 ms"),
        (vcd.clone(), whole_map, "ends after 12 ms"),
        (undriven, "", "no level (x or z) in all the 12 ms"),
        (vcd.replace("lcd_e", "go"), "", "in the 12 ms"),
    ] {
        desk.write("a.vcd", vcd);
        let said = desk
            .run(&format!("check a.vcd {map}"))
            .refuses(&[words])
            .stderr;
        assert!(!said.contains("probe"), "{said}");
    }
}

#[test]
fn a_fault_away_from_a_stretch_with_dumping_off_still_fails() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("Hi").gap(1e6);
    let off = (bus.now() * 1e3) as u64 + 100_000_000;
    bus.text("there").with(|t| t.high = 100.0).text("!");
    let wave = bus.wave();
    let next = wave
        .changes
        .iter()
        .find(|change| change.at > off)
        .unwrap()
        .at;
    let gap = format!("#{off}\n$dumpoff xA xC $end\n#{next}\n$dumpon $end\n");
    let vcd = wave.vcd().replacen(&format!("#{next}"), &gap, 1);
    let report = check(&Checker::new(), vcd);
    assert_eq!(rules_at(&report, "fail"), ["tw"]);
    assert_eq!(rules_at(&report, "inconclusive"), ["sampling"]);
}

#[test]
fn signal_tap_is_sampled_and_its_own_clock_does_not_set_the_grid() {
    let pins = Pins::of(&greeting(|t| {
        (t.set_up, t.high, t.data_set_up) = (1e3, 1e3, 1e3)
    }));
    let ticks = (0..pins.end / 500_000).map(|tick| (tick * 500_000, tick % 2));
    let mut design = pins.design(LCD_NAMES);
    design.add("tb.clock", &Signal::new(1, ticks.collect()));
    let vcd = design
        .vcd(pins.end)
        .replace("a simulator", "QUARTUS_VCD_EXPORT 1.0");
    let report = check(&Checker::new(), vcd);
    assert_eq!(report["capture"]["resolution_ns"], 1_000);
    assert_eq!(report["rules"]["tw"]["verdict"], "inconclusive");
    assert_eq!(rows(&report), GREETING);
}

#[test]
fn values_may_have_pythons_prefix() {
    let (vcd, _) = dump();
    let report = check(&Checker::new(), vcd.replace("\nb", "\nb0b"));
    assert_eq!(rows(&report), GREETING);
}

#[test]
fn declarations_may_end_as_migens_do() {
    let vcd = dump().0.replace("$enddefinitions $end", "$dumpvars\n$end");
    assert_eq!(rows(&check(&Checker::new(), vcd.clone())), GREETING);
    let desk = Desk::new();
    desk.write("a.vcd", vcd.replace("$timescale 1 ps $end", ""));
    desk.run("check a.vcd").refuses(&["no $timescale"]);
}

#[test]
fn a_glitch_in_a_design_is_not_blamed_on_a_cable() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("Hel").glitch(9_000.0, 1.0, true);
    let pins = Pins::of(&bus.text("lo").wave());
    let report = check(&Checker::new(), pins.design(LCD_NAMES).vcd(pins.end));
    let help = report["findings"][0]["help"].to_string();
    assert!(
        help.contains("from a register") && !help.contains("cable"),
        "{help}"
    );
}
