//! The verdicts, and the advice that goes with each cause.

use lcdscope::Checker;
use lcdscope_testkit::{Scope, Shape, Timing, Wires};
use serde_json::{Value, json};

use super::bench::{BRISK, checker, measured, recording, report, scope, strobes};
use crate::support::{Desk, check, fixture, greeting, rules_at};

fn help(report: &Value, rule: &str) -> String {
    report["rules"][rule]["help"].to_string()
}

#[test]
fn two_channels_are_enough_for_the_rules_that_they_show() {
    let csv = recording(Wires::SOUND).rigol_csv();
    let report = check(&Checker::new(), csv.clone());
    assert_eq!(rules_at(&report, "inconclusive"), ["probe"]);
    assert!(
        report["rules"]["probe"]["finding"]
            .to_string()
            .contains("DB4, DB5, DB6, DB7")
    );
    for rule in [
        "tr",
        "tf",
        "level",
        "tw",
        "tc",
        "tsu1",
        "th1",
        "control-stable",
    ] {
        assert_eq!(report["rules"][rule]["verdict"], "pass", "{rule}");
    }
    // These strobes are far too close together, and nothing shows that they are not nibbles.
    assert_eq!(report["rules"]["exec"]["verdict"], "not-checked");
    assert_eq!(check(&checker(), csv.clone())["verdict"], "pass");
    assert_eq!(
        check(&checker().expect_row("U"), csv)["verdict"],
        "inconclusive"
    );
}

#[test]
fn a_digital_capture_cannot_measure_them() {
    let report = check(&Checker::new(), greeting(|_| ()).vcd());
    assert_eq!(
        report["not_measurable"],
        json!(["E rise time", "E fall time", "voltage levels"])
    );
    for rule in ["tr", "tf", "level"] {
        assert_eq!(report["rules"][rule]["verdict"], "not-checked");
    }
}

#[test]
fn each_cause_has_its_own_cure() {
    let sound = Wires::SOUND;
    for (wires, failing, cure) in [
        (
            Wires {
                rise: 70.0,
                ..sound
            },
            "tr",
            "pull-up",
        ),
        (
            Wires {
                rise: 30.0,
                fall: 30.0,
                ..sound
            },
            "tf",
            "series resistor",
        ),
        (Wires { echo: 1.7, ..sound }, "level", "in series with E"),
        (Wires { low: 0.9, ..sound }, "level", "ground wire"),
        (
            Wires {
                high: 1.95,
                ..sound
            },
            "level",
            "74HCT245",
        ),
    ] {
        let report = report(wires);
        assert_eq!(rules_at(&report, "fail"), [failing], "{wires:?}");
        assert_eq!(report["capture"]["strobes"], 3, "{wires:?}");
        assert!(
            help(&report, failing).contains(cure),
            "{}",
            help(&report, failing)
        );
    }
}

#[test]
fn the_thresholds_follow_the_profile_and_the_supply() {
    let csv = recording(Wires {
        high: 3.3,
        ..Wires::SOUND
    })
    .rigol_csv();
    let report = check(&checker(), csv.clone());
    assert_eq!(report["verdict"], "pass");
    // Another module's thresholds were not looked for, so it cannot be said to pass.
    let rows = report["matrix"].as_array().unwrap().iter();
    let verdicts: Vec<_> = rows
        .map(|row| format!("{} {}", row["profile"], row["verdict"]))
        .collect();
    assert!(
        verdicts.contains(&r#""st7066u-5v" "inconclusive""#.to_owned()),
        "{verdicts:?}"
    );
    assert!(
        verdicts.contains(&r#""ks0066u-5v" "pass""#.to_owned()),
        "{verdicts:?}"
    );

    let clone = checker().profile("st7066u-5v");
    let report = check(&clone, csv.clone());
    assert_eq!(rules_at(&report, "fail"), ["level"]);
    assert_eq!(report["findings"][1]["caused_by"], "level");
    assert_eq!(
        check(&clone.vcc("4.5V"), csv.clone())["rules"]["level"]["verdict"],
        "pass"
    );
    assert_eq!(
        check(&checker().profile("any"), csv.clone())["rules"]["level"]["verdict"],
        "fail"
    );

    let stored = checker().profile(&fixture("stored-v2/profile.toml"));
    assert_eq!(rules_at(&check(&stored, csv.clone()), "fail"), ["level"]);
    let without = checker().profile(&fixture("stored-v1/profile.toml"));
    let report = check(&without, csv);
    assert_eq!(
        report["rules"]["level"]["reason"],
        "the profile sets no limit"
    );
    assert_eq!(report["rules"]["tw"]["verdict"], "pass");
}

#[test]
fn one_line_that_is_too_low_fails_beside_a_sound_e() {
    let csv = recording(Wires::SOUND)
        .with_volts(1, |volts| volts * 0.66)
        .rigol_csv();
    let report = check(&checker().profile("st7066u-5v"), csv);
    let finding = report["rules"]["level"]["finding"].as_str().unwrap();
    assert!(finding.starts_with("RS is latched at 3.3"), "{finding}");
    assert_eq!(report["verdict"], "fail");
}

#[test]
fn a_level_within_the_noise_of_its_threshold_is_in_doubt() {
    for wires in [
        Wires {
            high: 2.21,
            ..Wires::SOUND
        },
        Wires {
            echo: 0.62,
            ..Wires::SOUND
        },
    ] {
        let report = report(wires);
        assert_eq!(
            report["rules"]["level"]["verdict"], "inconclusive",
            "{wires:?}"
        );
        assert_eq!(report["verdict"], "inconclusive", "{wires:?}");
    }
}

#[test]
fn slow_edges_take_their_time_out_of_the_pulse() {
    let wave = strobes(Timing {
        high: 485.0,
        ..BRISK
    });
    let wires = Wires {
        high: 3.3,
        rise: 50.0,
        fall: 10.0,
        ..Wires::SOUND
    };
    let csv = scope().record(&wave, &["E", "RS"], &wires).rigol_csv();
    let report = check(&checker().profile("hd44780u-3v"), csv);
    // At 70 % of the supply: 485 - 50 ln(1 / 0.3) + 10 ln(1 / 0.7).
    assert!((measured(&report, "tw") - 428.4).abs() < 3.0);
    assert_eq!(rules_at(&report, "fail"), ["tr", "tw"]);
    assert_eq!(report["findings"][1]["caused_by"], "tr");
}

#[test]
fn a_line_that_moves_during_es_edge_has_a_negative_hold() {
    let mut bus = lcdscope_testkit::Bus::eight_bit();
    bus.with(|it| *it = BRISK).text("U").then_rs(25.0, false);
    let wave = bus.commands(&[0x80]).wave();
    let slow = scope().record(
        &wave,
        &["E"],
        &Wires {
            fall: 14.0,
            ..Wires::SOUND
        },
    );
    let mut both = scope().record(&wave, &["E", "RS"], &Wires::SOUND);
    both.volts[0] = slow.volts[0].clone();
    let desk = Desk::new();
    desk.write("a.csv", both.rigol_csv());
    let report = desk
        .run("check a.csv --out plots --format json")
        .exits(1)
        .json();
    // RS leaves 2.2 V after 25 + 3 ln(5 / 2.2), and E reaches 0.6 V after 14 ln(5 / 0.6).
    assert!((measured(&report, "th1") + 2.2).abs() < 1.5);
    assert_eq!(report["rules"]["th1"]["verdict"], "fail");
}

#[test]
fn a_trace_too_coarse_for_an_edge_is_in_doubt_and_names_a_rate() {
    for (step, fall) in [(40.0, 3.0), (40.0, 30.0), (25.0, 30.0)] {
        let coarse = Scope {
            step,
            samples: (5_500.0 / step) as usize,
            ..scope()
        };
        let recording = coarse.record(
            &strobes(BRISK),
            &["E", "RS"],
            &Wires {
                fall,
                ..Wires::SOUND
            },
        );
        let report = check(&checker(), recording.rigol_csv());
        assert_eq!(
            report["rules"]["tf"]["verdict"], "inconclusive",
            "{step}, {fall}"
        );
        assert_eq!(
            report["rules"]["tf"]["settling_samplerate_hz"],
            1_000_000_000
        );
        assert_eq!(report["rules"]["tw"]["verdict"], "pass");
    }
}

#[test]
fn the_worst_edge_and_all_the_edges_are_drawn() {
    let desk = Desk::new();
    let mut recording = recording(Wires {
        fall: 30.0,
        ..Wires::SOUND
    });
    recording.names[0] = "<b>".to_owned();
    desk.write("a.csv", recording.rigol_csv());
    desk.run("check a.csv --map 'e=<b>' --out plots").exits(1);
    let worst = desk.read("plots/timing-tf.svg");
    for words in ["VIL 0.6 V", "VIH 2.2 V", "limit 20 ns", "tf = "] {
        assert!(worst.contains(words), "{words}");
    }
    assert!(
        desk.read("plots/edges.svg")
            .contains("3 falls, the slowest")
    );
    let page = desk.read("plots/report.html");
    assert!(page.contains("laid over each other") && !page.contains("e=<b>"));
    assert!(!desk.path("plots/screen.svg").exists());
}

#[test]
fn any_passes_no_set_up_that_a_module_with_a_lower_threshold_fails() {
    let wires = Wires {
        shape: Shape::Ramp,
        rise: 25.0,
        fall: 25.0,
        ..Wires::SOUND
    };
    let mut seen = Vec::new();
    for set_up in (135..175).step_by(2) {
        let wave = strobes(Timing {
            set_up: set_up.into(),
            ..BRISK
        });
        let csv = scope().record(&wave, &["E", "RS"], &wires).rigol_csv();
        seen.push(["any", "hd44780-classic"].map(|profile| {
            let report = check(&checker().profile(profile), csv.clone());
            report["rules"]["tsu1"]["verdict"]
                .as_str()
                .unwrap()
                .to_owned()
        }));
    }
    assert!(seen.iter().any(|[_, classic]| classic == "fail"));
    assert!(seen.iter().any(|[any, _]| any == "pass"));
    assert!(
        !seen.iter().any(|pair| *pair == ["pass", "fail"]),
        "{seen:?}"
    );
}
