//! Whatever the edges, the noise and the rate, a pass is true and so is a failure.

use std::collections::BTreeMap;

use fastrand::Rng;
use lcdscope_testkit::{Bus, Scope, Shape, Timing, Wave, Wires};

use super::bench::{BRISK, checker};
use crate::support::try_check;

const VIL: f64 = 0.6;
const VIH: f64 = 2.2;

fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

/// When the edge that starts at `flips[index]` really crosses `volts`.
fn crossing(wave: &Wave, name: &str, wires: &Wires, index: usize, volts: f64) -> f64 {
    let flips = wave.flips_in_ns(name);
    let is_above = |at: f64| wires.volts(false, &flips, at) > volts;
    let (mut before, mut after) = (flips[index], flips[index] + 190.0);
    let was_above = is_above(before);
    assert_ne!(was_above, is_above(after));
    for _ in 0..30 {
        let middle = before.midpoint(after);
        *(if is_above(middle) == was_above {
            &mut before
        } else {
            &mut after
        }) = middle;
    }
    before
}

#[test]
fn verdicts_are_true_and_each_interval_lies_within_its_doubt() {
    let rounds = std::env::var("LCDSCOPE_TRIALS").map_or(600, |rounds| rounds.parse().unwrap());
    let mut seen: BTreeMap<(&str, String), u32> = BTreeMap::new();
    for seed in 0..rounds {
        let random = &mut Rng::with_seed(seed);
        let (shape, longest) = random
            .choice([
                (Shape::Exponential, 60.0),
                (Shape::Ramp, 110.0),
                (Shape::Smooth, 150.0),
            ])
            .unwrap();
        let mut edge = || longest * between(random, 0.1, 1.0).powi(2);
        let (rise, fall) = (edge(), edge());
        let wires = Wires {
            shape,
            rise,
            fall,
            high: between(random, 3.2, 5.2),
            ..Wires::SOUND
        };
        let timing = Timing {
            set_up: between(random, 20.0, 70.0),
            high: between(random, 200.0, 260.0),
            ..BRISK
        };
        let mut bus = Bus::eight_bit();
        bus.with(|it| *it = timing)
            .text("U")
            .then_rs(between(random, 5.0, 80.0), false);
        let wave = bus.wave();
        let step = random
            .choice([0.25, 0.5, 1.0, 2.0, 4.0, 10.0, 20.0, 50.0])
            .unwrap();
        let scope = Scope {
            start: 16_000.0 + step * random.f64(),
            step,
            samples: (5_000.0 / step) as usize,
            noise: random.choice([0.0, 0.01, 0.03, 0.06]).unwrap(),
            resolution: random.choice([0.01, 0.04, 0.08]).unwrap(),
            seed,
        };
        let csv = scope.record(&wave, &["E", "RS"], &wires).rigol_csv();
        let report = try_check(&checker(), csv).unwrap_or_else(|error| panic!("{seed}: {error}"));

        let e = |index, volts| crossing(&wave, "E", &wires, index, volts);
        let rs = |index, volts| crossing(&wave, "RS", &wires, index, volts);
        for (rule, truth) in [
            ("tr", e(0, VIH) - e(0, VIL)),
            ("tf", e(1, VIL) - e(1, VIH)),
            ("tw", e(1, VIH) - e(0, VIH)),
            ("tsu1", e(0, VIH) - rs(0, VIH)),
            ("th1", rs(1, VIH) - e(1, VIL)),
        ] {
            let result = &report["rules"][rule];
            let verdict = result["verdict"].as_str().unwrap();
            let limit = result["limit_ns"].as_f64().unwrap();
            let holds = if result["bound"] == "maximum" {
                truth <= limit
            } else {
                truth >= limit
            };
            let context = format!("seed {seed}, {rule} of {truth}: {result}");
            assert!(
                verdict == "inconclusive" || verdict == if holds { "pass" } else { "fail" },
                "{context}"
            );
            if let Some(measured) = result["worst"]["measured_ns"].as_f64() {
                let doubt = result["worst"]["uncertainty_ns"].as_f64().unwrap();
                assert!((measured - truth).abs() <= doubt, "{context}");
            }
            *seen.entry((rule, verdict.to_owned())).or_default() += 1;
        }
        assert_ne!(report["rules"]["glitch"]["verdict"], "fail", "seed {seed}");
    }
    // Each rule came to each of the three verdicts.
    assert_eq!(
        seen.values().filter(|&&count| count >= 5).count(),
        15,
        "{seen:?}"
    );
}
