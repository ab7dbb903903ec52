//! Buses whose true timing is known, sampled at random rates and phases.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Timing};

use crate::support::{GREETING, rules_at, try_check};

const RULES: [&str; 7] = ["tsu1", "tw", "th1", "tsu2", "th2", "tc", "exec"];
const LIMITS: [f64; 7] = [40.0, 230.0, 10.0, 80.0, 10.0, 500.0, 37_000.0];

/// Each interval is its limit plus its margin somewhere, and never less.
fn bus(margins: [f64; 7], is_four_bit: bool) -> Bus {
    let [
        set_up,
        high,
        control_hold,
        data_set_up,
        data_hold,
        cycle,
        wait,
    ] = std::array::from_fn(|rule| LIMITS[rule] + margins[rule]);
    let mut bus = if is_four_bit {
        Bus::four_bit()
    } else {
        Bus::eight_bit()
    };
    bus.with(|t| {
        *t = Timing {
            set_up,
            high,
            data_set_up,
            wait,
            ..*t
        }
    })
    .start_up()
    .text(GREETING[0]);
    bus.then_rs(control_hold, false)
        .then_data(data_hold, 0xF0)
        .gap(50e3);
    // Status reads may come at any time, so they make the tight cycle at either width.
    // E stays low for more than a sample: what falls between two samples, nothing can see.
    let pulse = high.min(cycle - 170.0);
    bus.with(|t| {
        t.high = pulse;
        t.low = cycle - pulse;
        t.output_delay = 1.0;
    })
    .transfer(false, true, 13)
    .transfer(false, true, 13);
    bus
}

#[test]
fn no_violation_passes_and_no_sound_bus_fails() {
    let mut random = fastrand::Rng::with_seed(44780);
    let mut seen = std::collections::BTreeMap::new();
    for trial in 0..600 {
        let hz = if random.bool() {
            random.u64(6_000_000..200_000_000)
        } else {
            random.choice([8, 12, 16, 24, 50, 100]).unwrap() * 1_000_000
        };
        // Within a few samples of the limit, where a mistake would show, and now and then exactly
        // on it.
        let reach = (3e9 / hz as f64).min(300.0);
        let is_roomy = random.bool();
        let mut margins: [f64; 7] = std::array::from_fn(|_| {
            if is_roomy {
                reach
            } else {
                (reach * (random.f64() - 0.1)).max(0.0).round()
            }
        });
        let broken = random.bool().then(|| random.usize(..RULES.len()));
        if let Some(rule) = broken {
            margins[rule] = -(1.0 + random.f64() * reach.min(LIMITS[rule] * 0.15)).round();
        }
        margins[5] = if broken == Some(5) {
            margins[5]
        } else {
            margins[5].max(margins[1])
        };

        let sampled = bus(margins, random.bool()).wave().sampled(hz, random.f64());
        let file = if trial % 2 == 0 {
            sampled.sigrok_session()
        } else {
            sampled.saleae_csv().into_bytes()
        };
        let report = try_check(&Checker::new().expect_row(GREETING[0]), file).unwrap();
        let context = format!(
            "trial {trial} at {hz} Hz, margins {margins:?}: fails {:?}",
            rules_at(&report, "fail")
        );
        match broken {
            None => assert_ne!(report["verdict"], "fail", "{context}"),
            Some(_) => assert_ne!(report["verdict"], "pass", "{context}"),
        }
        // Data that move in the sample of the fall are put down to the hold, whichever side they
        // were on.
        let is_told_apart = |rule: &usize| {
            RULES[*rule] != "tsu2" || report["rules"]["th2"]["worst"]["measured_ns"] != 0
        };
        if let Some(rule) = broken.filter(is_told_apart) {
            assert_ne!(report["rules"][RULES[rule]]["verdict"], "pass", "{context}");
        }
        *seen.entry(report["verdict"].to_string()).or_insert(0) += 1;
    }
    // A checker that always said "inconclusive" would be sound too.
    assert!(
        seen.len() == 3 && seen.values().all(|&count| count >= 20),
        "{seen:?}"
    );
}

#[test]
fn a_sound_bus_does_not_fail_for_being_misread() {
    let mut random = fastrand::Rng::with_seed(1602);
    for trial in 0..100 {
        let hz = random.u64(1_000_000..4_000_000);
        // Data set just before the fall, or pulses that fall between samples.
        let (high, data_set_up) = if trial % 2 == 0 {
            (2_000.0, 90.0)
        } else {
            (240.0, 2_000.0)
        };
        let mut bus = Bus::four_bit();
        bus.with(|t| {
            *t = Timing {
                high,
                data_set_up,
                low: 5_013.0,
                wait: 70_007.0,
                ..*t
            }
        })
        .start_up()
        .text(GREETING[0])
        .commands(&[0xC0])
        .text("x");
        let verdict = try_check(
            &Checker::new(),
            bus.wave().sampled(hz, random.f64()).sigrok_session(),
        )
        .map(|report| report["verdict"].clone());
        assert!(
            verdict
                .as_ref()
                .is_ok_and(|verdict| verdict == "inconclusive"),
            "trial {trial} at {hz} Hz: {verdict:?}"
        );
    }
}

#[test]
fn a_whole_number_of_samples_on_the_boundary_is_judged_exactly() {
    // At 24 MHz, 13 samples less one are exactly 500 ns, and so are 11 and one more.
    for (samples, verdict) in [(11, "fail"), (12, "inconclusive"), (13, "pass")] {
        for first in 0..3 {
            let mut bus = Bus::four_bit();
            bus.with(|t| {
                t.high = 300.0;
                t.data_set_up = 200.0;
                t.low = f64::from(samples) * 1e3 / 24.0 - 300.0;
            })
            .gap(20e3 + f64::from(first) * 1e3 / 24.0);
            let sampled = bus.text("A").wave().sampled(24_000_000, 0.5);
            for file in [sampled.sigrok_session(), sampled.sigrok_vcd().into_bytes()] {
                assert_eq!(
                    try_check(&Checker::new().bus("4"), file).unwrap()["rules"]["tc"]["verdict"],
                    verdict,
                    "{samples} from {first}"
                );
            }
        }
    }
}

#[test]
fn a_long_run_counts_every_strobe_that_fails_or_is_in_doubt() {
    let mut bus = Bus::eight_bit();
    bus.start_up();
    // The shortest is far from the rest, which then take the tally's quick path.
    for high in [100.0, 220.0, 230.0, 230.0, 240.0].repeat(200) {
        bus.with(|t| t.high = high).text("x");
    }
    let report = try_check(
        &Checker::new(),
        bus.wave().sampled(100_000_000, 0.5).sigrok_session(),
    )
    .unwrap();
    let tw = &report["rules"]["tw"];
    assert_eq!(tw["failed"], 400);
    assert_eq!(tw["inconclusive"], 400);
}

#[test]
fn an_hour_at_500_mhz_loses_no_nanosecond() {
    let mut bus = Bus::eight_bit();
    bus.text("A")
        .gap(3_600e9)
        .with(|t| t.high = 228.0)
        .text("B");
    let sampled = bus.wave().sampled(500_000_000, 0.0);
    let report = try_check(&Checker::new().samplerate("500MHz"), sampled.saleae_csv()).unwrap();
    assert_eq!(report["rules"]["tw"]["worst"]["measured_ns"], 228);
    assert_eq!(
        report["rules"]["tw"]["worst"]["at_ns"],
        3_600_000_021_000u64
    );
    assert_eq!(report["verdict"], "fail");
}
