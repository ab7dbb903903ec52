//! Doing as a report says makes the next capture pass.

use std::ops::Range;

use fastrand::Rng;
use lcdscope::Checker;
use lcdscope_testkit::{Bus, Timing, Wave};
use serde_json::Value;

use crate::support::{Desk, check, greeting, rules_at};

const RATES_MHZ: [u64; 6] = [16, 24, 25, 50, 100, 500];
const TRIALS: usize = 12;
const PHASES: usize = 4;

/// A driver that is sound but for one interval.
struct Case {
    rule: &'static str,
    profile: &'static str,
    /// Lengths that break the rule, in nanoseconds.
    too_short: Range<u32>,
    driver: fn(f64) -> Wave,
}

fn timed(change: impl FnOnce(&mut Timing)) -> Wave {
    let mut bus = Bus::four_bit();
    bus.gap(50e6).with(change).start_up().text("Hello").wave()
}

fn after_a_character(then: impl FnOnce(&mut Bus) -> &mut Bus) -> Wave {
    let mut bus = Bus::four_bit();
    then(bus.gap(50e6).start_up().text("Hel")).text("lo").wave()
}

fn woken(first_rise: f64, first_wait: f64) -> Wave {
    let mut bus = Bus::eight_bit();
    bus.gap(first_rise).commands(&[0x30]).gap(first_wait);
    bus.commands(&[0x30]).gap(200e3);
    bus.commands(&[0x30, 0x38, 0x08, 0x01, 0x06, 0x0C]);
    bus.text("Hello").wave()
}

fn cases() -> Vec<Case> {
    let on = |profile, rule, too_short, driver| Case {
        rule,
        profile,
        too_short,
        driver,
    };
    let case = |rule, too_short, driver| on("hd44780u-5v", rule, too_short, driver);
    vec![
        case("tsu1", 1..40, |ns| timed(|t| t.set_up = ns)),
        case("tw", 130..230, |ns| timed(|t| t.high = ns)),
        case("tsu2", 65..80, |ns| timed(|t| t.data_set_up = ns)),
        case("th1", 1..10, |ns| {
            after_a_character(|bus| bus.then_rs(ns, false))
        }),
        case("th2", 1..10, |ns| {
            after_a_character(|bus| bus.then_data(ns, 0x00))
        }),
        on("hd44780u-3v", "tc", 850..1_000, |ns| {
            timed(|t| (t.high, t.low, t.data_set_up) = (600.0, ns - 600.0, 400.0))
        }),
        on("ks0066u-3v", "tw-low", 250..450, |ns| timed(|t| t.low = ns)),
        case("exec", 10_000..37_000, |ns| timed(|t| t.wait = ns)),
        case("exec", 100_000..1_520_000, |ns| {
            timed(|t| t.clear_wait = ns)
        }),
        case("slow-module", 38_000..52_000, |ns| timed(|t| t.wait = ns)),
        case("init-wait", 200_000..4_000_000, |ns| woken(50e6, ns)),
        on("st7066u-5v", "early-poll", 20_000..80_000, |ns| {
            // The status is the last command again, so that no data line has to be timed.
            let mut bus = Bus::eight_bit();
            bus.gap(50e6)
                .start_up()
                .text("Hi")
                .commands(&[0x8C, 0x0C])
                .gap(ns)
                .transfer(false, true, 0x0C);
            bus.wave()
        }),
        case("power-on", 100_000..15_000_000, |ns| woken(ns, 5e6)),
    ]
}

fn finding_on<'a>(report: &'a Value, rule: &str) -> &'a Value {
    let findings = report["findings"].as_array().unwrap();
    let finding = findings.iter().find(|finding| finding["rule"] == rule);
    finding.unwrap_or_else(|| panic!("no {rule} in {findings:?}"))
}

#[test]
fn the_fix_passes_at_any_phase_and_on_the_slowest_module() {
    let mut random = Rng::with_seed(190);
    for case in cases() {
        for _ in 0..TRIALS {
            let mhz = random.choice(RATES_MHZ).unwrap();
            let length = f64::from(random.u32(case.too_short.clone()));
            let checker = Checker::new()
                .profile(case.profile)
                .power_on("0ms")
                .samplerate(&format!("{mhz}MHz"));
            let mut capture = |length: f64| {
                let sampled = (case.driver)(length).sampled(mhz * 1_000_000, random.f64());
                sampled.saleae_csv()
            };
            let context = format!("{} of {length} ns at {mhz} MHz", case.rule);

            let broken = check(&checker, capture(length));
            let fix = finding_on(&broken, case.rule)["fix_ns"].as_f64();
            let fix = fix.unwrap_or_else(|| panic!("{context}: {}", broken["findings"]));

            let slowest = checker.clone().fosc("190kHz");
            for checker in [&checker, &slowest].repeat(PHASES) {
                let mended = check(checker, capture(length + fix));
                assert_eq!(
                    mended["findings"].to_string(),
                    "[]",
                    "{context}, {fix} ns longer"
                );
            }
        }
    }
}

#[test]
fn every_rule_with_a_fix_has_a_case() {
    // Only firmware shows `read-sample`, so its advice is followed in `firmware/`.
    let has_case = |rule| rule == "read-sample" || cases().iter().any(|case| case.rule == rule);
    for rule in lcdscope_check::RuleId::ALL.map(|id| id.rule()) {
        let has_fix = rule.timing.as_ref().is_some_and(|it| it.remedy.is_some());
        assert_eq!(has_case(rule.id), has_fix, "{}", rule.id);
    }
}

#[test]
fn the_fix_is_no_larger_than_it_must_be_and_follows_a_slower_oscillator() {
    let wave = timed(|t| t.clear_wait = 1e6).vcd();
    let fix = |checker| check(&checker, wave.as_str())["findings"][0]["fix_ns"].clone();
    // 1.52 ms at 270 kHz is 2.16 ms at 190 kHz, and 2.931 ms at 140 kHz.
    assert_eq!(fix(Checker::new()), 1_160_000);
    assert_eq!(fix(Checker::new().fosc("300kHz")), 1_160_000);
    assert_eq!(fix(Checker::new().fosc("140kHz")), 1_940_000);
}

#[test]
fn the_waits_that_explain_gives_pass_on_every_profile() {
    let explained = Desk::new().run("explain exec").exits(0).stdout;
    assert!(explained.contains("62 µs") && explained.contains("2.2 ms"));
    let wave = greeting(|t| (t.wait, t.clear_wait) = (62e3, 2.2e6));
    let report = check(&Checker::new().profile("any"), wave.vcd());
    assert_eq!(report["findings"].to_string(), "[]");
}

#[test]
fn behind_a_backpack_the_fix_is_in_writes() {
    let wave = greeting(|t| (t.set_up, t.data_set_up) = (0.0, 1_000.0));
    let wave = wave.over_i2c(&[0x27], Wave::USUAL_BACKPACK, false);
    let report = check(&Checker::new(), wave.vcd());
    assert_eq!(rules_at(&report, "fail"), ["tsu1"]);
    let help = finding_on(&report, "tsu1")["help"].to_string();
    assert!(help.contains("write") && !help.contains(" ns"), "{help}");
    assert!(!report["findings"].to_string().contains("pull-down"));
}

#[test]
fn a_busy_flag_that_was_read_and_ignored_is_named() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("H").gap(2e3);
    bus.transfer(false, true, 0x81).text("i");
    let report = check(&Checker::new(), bus.wave().vcd());
    let help = finding_on(&report, "exec")["help"].to_string();
    assert!(help.contains("saw that it was still set"), "{help}");
}

#[test]
fn a_host_that_reads_its_own_lines_is_not_just_told_to_poll() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("H").gap(2e3);
    bus.transfer(false, true, b'H').text("i");
    let report = check(&Checker::new(), bus.wave().vcd());
    let help = finding_on(&report, "exec")["help"][0].to_string();
    assert!(help.contains("lines inputs"), "{help}");
}

#[test]
fn a_dark_screen_is_told_to_turn_the_display_on() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("Hi").commands(&[0x08]);
    let report = check(&Checker::new().expect_row("Hi"), bus.wave().vcd());
    let help = finding_on(&report, "screen")["help"].to_string();
    assert!(help.contains("display on"), "{help}");
}

#[test]
fn a_pass_is_short_unless_the_whole_table_is_asked_for() {
    let desk = Desk::new();
    desk.write("a.vcd", greeting(|_| ()).vcd());
    let brief = desk.run("check a.vcd").exits(0).stdout;
    let full = desk.run("check a.vcd --verbose").exits(0).stdout;
    assert!(brief.lines().count() <= 15, "{brief}");
    assert!(full.contains("ddram-address") && !brief.contains("ddram-address"));
    assert_eq!(brief.lines().last(), full.lines().last());
}
