//! `any`, and what a summary says of the other profiles.

use lcdscope::Checker;
use lcdscope_check::Profile;
use lcdscope_testkit::{Bus, Timing};

use crate::support::{Desk, check, greeting, rules_at};

/// A driver whose timing lies among the profiles' limits in one or two places, and which starts
/// up, polls and gives up polling in any of the ways that drivers do.
fn driver(random: &mut fastrand::Rng) -> Bus {
    let mut bus = if random.bool() {
        Bus::four_bit()
    } else {
        Bus::eight_bit()
    };
    let mut between = |low: f64, high: f64| (low + random.f64() * (high - low)).round();
    type Tightening<'a> = &'a dyn Fn(&mut Timing, f64);
    let tight: [Tightening; 7] = [
        &|timing, share| timing.set_up = 200.0 * share,
        &|timing, share| timing.high = 400.0 + 200.0 * share,
        &|timing, share| timing.data_set_up = 100.0 + 200.0 * share,
        &|timing, share| timing.low = 100.0 + 600.0 * share,
        &|timing, share| timing.wait = 50e3 + 20e3 * share,
        &|timing, share| timing.clear_wait = 2e6 + 0.4e6 * share,
        &|timing, share| timing.output_delay = 200.0 * share,
    ];
    let choices = [between(0.0, 6.0), between(0.0, 12.0)];
    for change in choices.iter().filter_map(|&it| tight.get(it as usize)) {
        change(&mut bus.timing, between(0.0, 100.0) / 100.0);
    }
    bus.gap(between(30e6, 80e6));
    if bus.is_four_bit || between(0.0, 1.0) == 1.0 {
        bus.start_up();
    } else {
        bus.commands(&[0x38, 0x38, 0x0C, 0x01, 0x06]);
    }
    bus.text("A").poll(between(20e3, 50e3), 1).text("ny");
    // It looks once, sees that the module is busy, and then waits for a fixed time.
    bus.gap(between(30e3, 70e3)).transfer(false, true, 0x83);
    bus.gap(between(20e3, 90e3)).text(" one");
    bus
}

#[test]
fn any_never_passes_what_one_of_its_profiles_fails() {
    let profiles = Profile::built_in().iter();
    let members = profiles.filter(|it| it.dialect.is_none() && it.has_bus());
    let members: Vec<&str> = members.map(|it| it.name.as_str()).collect();
    assert_eq!(members.len(), 11);
    let mut random = fastrand::Rng::with_seed(1602);
    let mut passes = 0;
    for trial in 0..250 {
        let wave = driver(&mut random).wave();
        let vcd = match random.choice([0, 0, 24, 100]).unwrap() {
            0 => wave.vcd(),
            mhz => wave.sampled(mhz * 1_000_000, random.f64()).sigrok_vcd(),
        };
        let mut checker = Checker::new().power_on("0ms");
        for rule in ["td", "init-sequence", "init-wait", "slow-module"] {
            if random.bool() {
                checker = checker.deny(rule);
            }
        }
        if check(&checker.clone().profile("any"), vcd.clone())["verdict"] != "pass" {
            continue;
        }
        passes += 1;
        for name in &members {
            for checker in [checker.clone(), checker.clone().fosc("190kHz")] {
                let report = check(&checker.profile(name), vcd.clone());
                assert_eq!(rules_at(&report, "fail"), [""; 0], "{name}, trial {trial}");
            }
        }
    }
    assert!((20..200).contains(&passes), "{passes} passed");
}

#[test]
fn each_format_names_the_profile_and_those_under_which_a_pass_would_fail() {
    let desk = Desk::new();
    desk.write("a.vcd", greeting(|timing| timing.high = 250.0).vcd());
    for format in ["text", "json", "junit", "markdown", "github"] {
        let said = desk.run(&format!("check a.vcd --format {format}")).exits(0);
        for name in ["hd44780u-5v", "generic-1602", "st7066u-3v"] {
            assert!(said.stdout.contains(name), "{name} in {}", said.stdout);
        }
    }
}
