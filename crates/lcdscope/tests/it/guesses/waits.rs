//! Waits that the table's time alone does not settle.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Wave};
use serde_json::Value;

use crate::support::{check, rules_at};

const STILL_BUSY: u8 = 0x81;

/// It reads the flag `read_after` a character, sees it set, and writes `write_after` that read.
fn ignoring_the_flag(mut bus: Bus, read_after: f64, write_after: f64) -> Wave {
    bus.start_up().text("A").gap(read_after);
    bus.transfer(false, true, STILL_BUSY).gap(write_after);
    bus.text("B").wave()
}

fn exec(report: &Value) -> &str {
    report["rules"]["exec"]["verdict"].as_str().unwrap()
}

#[test]
fn a_module_that_is_overdue_needs_the_whole_time_again() {
    for bus in [Bus::four_bit, Bus::eight_bit] {
        for (read_after, write_after, verdict) in [
            (50e3, 2e3, "fail"),
            (37e3, 30e3, "fail"),
            (50e3, 37e3, "pass"),
            (30e3, 10e3, "pass"),
        ] {
            let wave = ignoring_the_flag(bus(), read_after, write_after);
            let report = check(&Checker::new(), wave.vcd());
            assert_eq!(exec(&report), verdict, "{read_after}, {write_after}");
        }
    }
    let wave = ignoring_the_flag(Bus::eight_bit(), 37e3, 2e3);
    let sampled = wave.sampled(24_000_000, 0.5).sigrok_vcd();
    assert_eq!(exec(&check(&Checker::new(), sampled)), "inconclusive");
    // This datasheet gives no time that could stand in for the flag.
    let report = check(&Checker::new().profile("us2066-5v"), wave.vcd());
    assert_eq!(exec(&report), "inconclusive");
}

/// The recording ends 300 ns into the last strobe.
fn cut_in_last_strobe(bus: &Bus) -> String {
    let mut wave = bus.wave();
    let edges: Vec<u64> = wave.flips(wave.channel("E")).collect();
    wave.end = edges[edges.len() - 2] + 300_000;
    wave.changes.retain(|change| change.at <= wave.end);
    wave.vcd()
}

#[test]
fn a_strobe_that_the_capture_ends_in_is_judged_by_its_rise() {
    let ending_with = |last: &dyn Fn(&mut Bus)| {
        let mut bus = Bus::eight_bit();
        bus.start_up().text("Text");
        last(&mut bus);
        check(&Checker::new(), cut_in_last_strobe(&bus))
    };
    let in_time = ending_with(&|bus| _ = bus.text("!"));
    assert_eq!(in_time["verdict"], "pass");
    let poll = ending_with(&|bus| _ = bus.gap(5e3).transfer(false, true, 0));
    assert_eq!(poll["verdict"], "pass");

    let early = ending_with(&|bus| _ = bus.gap(5e3).text("!"));
    assert_eq!(rules_at(&early, "inconclusive"), ["exec"]);
    assert!(
        early["findings"][0]
            .to_string()
            .contains("record for longer")
    );
    let no_set_up = ending_with(&|bus| _ = bus.with(|it| it.set_up = 0.0).commands(&[0xC0]));
    assert_eq!(rules_at(&no_set_up, "fail"), ["tsu1"]);
    let reset = ending_with(&|bus| _ = bus.float(1e6));
    assert_eq!(reset["verdict"], "pass");
}

#[test]
fn a_driver_that_always_waits_with_e_high_may_be_cut_off_in_a_wait() {
    let mut bus = Bus::eight_bit();
    bus.start_up()
        .with(|timing| (timing.high, timing.wait) = (100e3, 2e3))
        .text("Text");
    let report = check(&Checker::new(), cut_in_last_strobe(&bus));
    assert_eq!(report["verdict"], "pass");
    assert_eq!(rules_at(&report, "warning"), ["early-rise"]);
}

#[test]
fn the_verdict_under_another_profile_is_that_profiles_own() {
    let mut verdicts = std::collections::BTreeSet::new();
    for read_after in [20e3, 38e3, 41e3, 50e3, 70e3] {
        for write_after in [2e3, 9e3, 38e3, 45e3, 62e3] {
            let vcd = ignoring_the_flag(Bus::eight_bit(), read_after, write_after).vcd();
            let under = |name: &str| check(&Checker::new().profile(name), vcd.clone());
            for own in ["hd44780u-5v", "any"] {
                for row in under(own)["matrix"].as_array().unwrap() {
                    let name = row["profile"].as_str().unwrap();
                    let what = format!("{name} by {own}: {read_after}, {write_after}");
                    assert_eq!(row["verdict"], under(name)["verdict"], "{what}");
                    verdicts.insert(row["verdict"].to_string());
                }
            }
        }
    }
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn any_limits_the_first_poll_for_a_user_who_denies_an_early_one() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("A").poll(30e3, 1).text("B");
    let any = Checker::new().profile("any");
    assert_eq!(check(&any, bus.wave().vcd())["verdict"], "pass");
    let report = check(&any.deny("early-poll"), bus.wave().vcd());
    assert_eq!(rules_at(&report, "fail"), ["early-poll"]);
}

#[test]
fn rs_that_moves_inside_the_last_strobe_does_not_pass() {
    let mut bus = Bus::eight_bit();
    let mut wave = bus.start_up().text("Text").wave();
    let edges: Vec<u64> = wave.flips(wave.channel("E")).collect();
    let rise = edges[edges.len() - 2];
    wave.changes.retain(|change| change.at <= rise);
    wave.set(rise + 100_000, wave.levels() & !(1 << wave.channel("RS")));
    wave.end = rise + 300_000;
    let report = check(&Checker::new(), wave.vcd());
    assert_eq!(rules_at(&report, "inconclusive"), ["control-stable"]);
}
