//! What a trace can and cannot show.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Scope, Shape, Timing, Wires};

use super::{assert_says, counts, under, verdict};
use crate::support::{Desk, check};
use crate::volts::bench::{BRISK, checker, recording, scope, strobes};

#[test]
fn another_profile_is_not_passed_on_thresholds_that_were_never_looked_for() {
    let report = check(&checker(), recording(Wires::SOUND).rigol_csv());
    assert_eq!(under(&report, "hd44780u-5v"), "pass");
    assert_eq!(under(&report, "st7066u-5v"), "inconclusive");

    let low = Wires {
        high: 1.9,
        ..Wires::SOUND
    };
    let report = check(&checker(), recording(low).rigol_csv());
    assert_eq!(under(&report, "hd44780u-5v"), "fail");
    assert_eq!(under(&report, "st7066u-5v"), "inconclusive");
    assert_eq!(verdict(&report, "tw"), "inconclusive");
    // It has the same thresholds for timing, and none to hold the levels to.
    assert_eq!(under(&report, "generic-1602"), "inconclusive");
}

#[test]
fn a_pulse_that_cannot_be_timed_hides_neither_a_failure_nor_its_own_doubt() {
    for (high, own, other) in [
        (600.0, "inconclusive", "inconclusive"),
        (150.0, "fail", "inconclusive"),
    ] {
        let wave = strobes(Timing { high, ..BRISK });
        let mut recording = scope().record(&wave, &["E", "RS"], &Wires::SOUND);
        // The last pulse is weak.
        let from = (wave.flips_in_ns("E")[4] - recording.start) / recording.step;
        recording.volts[0][from as usize..]
            .iter_mut()
            .for_each(|volts| *volts *= 0.4);
        let others = ["level", "tr", "tf", "tsu1", "th1", "tc"];
        let report = check(
            &others.into_iter().fold(checker(), Checker::allow),
            recording.rigol_csv(),
        );
        assert_eq!(verdict(&report, "tw"), own);
        assert_eq!(
            [
                under(&report, "hd44780u-5v"),
                under(&report, "hd44780-classic")
            ],
            [own, other]
        );
        assert_says(
            &report,
            "tw",
            if own == "fail" {
                "E was high for"
            } else {
                "cannot be timed"
            },
        );
    }
}

#[test]
fn a_profile_with_no_thresholds_has_no_verdict_on_edges() {
    let slow = Wires {
        rise: 90.0,
        ..Wires::SOUND
    };
    let wave = strobes(Timing {
        high: 900.0,
        ..BRISK
    });
    let recording = Scope::over(19_000.0, 6_500.0).record(&wave, &["E"], &slow);
    let report = check(&checker(), recording.rigol_csv());
    assert_eq!(verdict(&report, "tr"), "fail");
    assert_eq!(under(&report, "generic-1602"), "pass");
}

/// A SPICE file of E, from each point's milliseconds and volts.
fn simulated(points: &[(f64, f64)]) -> String {
    let mut raw = format!(
        "Title: bus\nPlotname: Transient Analysis\nFlags: real\nNo. Variables: 2\n\
         No. Points: {}\nVariables:\n\t0\ttime\ttime\n\t1\tv(e)\tvoltage\nValues:\n",
        points.len()
    );
    for (number, (ms, volts)) in points.iter().enumerate() {
        raw += &format!("{number}\t{:e}\n\t{volts}\n", ms / 1e3);
    }
    raw
}

#[test]
fn a_simulators_long_steps_leave_a_wait_in_doubt() {
    for (step_ms, expected) in [(0.01, "pass"), (0.3, "inconclusive")] {
        let times = (0..(18.0 / step_ms) as usize).map(|point| point as f64 * step_ms);
        let point = |ms| (ms, if (15.2..17.0).contains(&ms) { 5.0 } else { 0.0 });
        let raw = simulated(&times.map(point).collect::<Vec<_>>());
        assert_eq!(
            verdict(&check(&checker().power_on("0ms"), raw), "power-on"),
            expected
        );
    }
}

#[test]
fn a_pulse_of_one_sample_that_reaches_no_level_is_no_pass() {
    let volts = |point| match point {
        20..30 => 5.0,
        50 => 2.0,
        _ => 0.0,
    };
    let points: Vec<_> = (0..80)
        .map(|point| (f64::from(point) * 1e-3, volts(point)))
        .collect();
    let report = check(&checker(), simulated(&points));
    assert_eq!(verdict(&report, "level"), "inconclusive");
}

#[test]
fn a_pulse_too_short_to_settle_needs_only_to_reach_its_level() {
    let wave = strobes(Timing {
        high: 60.0,
        ..BRISK
    });
    let slow = Wires {
        rise: 60.0,
        ..Wires::SOUND
    };
    let report = check(&checker(), scope().record(&wave, &["E"], &slow).rigol_csv());
    assert_eq!(counts(&report, "level"), [7, 0, 0]);
}

#[test]
fn a_high_level_passes_above_its_threshold_and_fails_below_it() {
    for (high, expected) in [(2.6, "pass"), (2.2, "inconclusive"), (1.9, "fail")] {
        let report = check(
            &checker(),
            recording(Wires {
                high,
                ..Wires::SOUND
            })
            .rigol_csv(),
        );
        assert_eq!(verdict(&report, "level"), expected, "{high}");
    }
}

#[test]
fn ringing_fails_only_if_it_lasts_more_than_a_sample() {
    for (samples, expected) in [(1, "inconclusive"), (6, "fail")] {
        let mut recording = recording(Wires::SOUND);
        // 100 ns after the first fall of E.
        recording.volts[0][800..800 + samples].fill(1.5);
        let report = check(&checker(), recording.rigol_csv());
        assert_eq!(verdict(&report, "level"), expected);
        assert_says(&report, "level", "rings back to");
    }
}

#[test]
fn the_ends_of_a_trace_are_not_held_against_its_levels() {
    let whole = check(&checker(), recording(Wires::SOUND).rigol_csv());
    assert_eq!(counts(&whole, "level"), [10, 0, 0]);
    // It ends as the second strobe is half-way down.
    let slow = Wires {
        shape: Shape::Ramp,
        fall: 18.0,
        ..Wires::SOUND
    };
    let cut = Scope::over(19_000.0, 2_916.0).record(&strobes(BRISK), &["E", "RS"], &slow);
    assert_eq!(
        counts(&check(&checker(), cut.rigol_csv()), "level")[1..],
        [0, 0]
    );
}

#[test]
fn with_e_alone_the_other_lines_are_not_checked() {
    let alone = scope().record(&strobes(BRISK), &["E"], &Wires::SOUND);
    let report = check(&checker(), alone.rigol_csv());
    assert_eq!(verdict(&report, "tw"), "pass");
    for rule in ["control-stable", "tsu1", "tsu2", "exec"] {
        assert_eq!(verdict(&report, rule), "not-checked", "{rule}");
    }
}

#[test]
fn a_line_that_is_latched_between_its_thresholds_fails_at_either_level() {
    // RS is high for the first strobe, which falls at sample 750, and low for the second.
    for (samples, volts, expected) in [
        (700..800, 2.6, "pass"),
        (700..800, 1.8, "fail"),
        (1_400..1_500, 0.3, "pass"),
        (1_400..1_500, 1.0, "fail"),
    ] {
        let mut recording = recording(Wires::SOUND);
        recording.volts[1][samples].fill(volts);
        let report = check(&checker(), recording.rigol_csv());
        assert_eq!(verdict(&report, "level"), expected, "{volts}");
        if expected == "fail" {
            assert_says(&report, "level", "RS is latched at");
        }
    }
}

#[test]
fn a_line_that_may_have_reached_its_other_level_as_e_falls_is_left_to_the_holds() {
    for (next, expected) in [(0.0, "inconclusive"), (1.8, "fail")] {
        let mut recording = recording(Wires::SOUND);
        let [enable, rs] = &mut recording.volts[..] else {
            panic!("two traces");
        };
        enable[700..750].fill(5.0);
        enable[750..800].fill(0.0);
        enable[750] = 1.6;
        rs[750] = 2.0;
        rs[751..1_300].fill(next);
        let report = check(&checker(), recording.rigol_csv());
        assert_eq!(verdict(&report, "level"), expected);
        assert_says(&report, "level", "RS is latched at");
    }
}

/// E at 2 ns a sample, from how many samples it has at each voltage.
fn stepping(levels: &[(usize, f64)]) -> String {
    let volts = levels.iter().flat_map(|&(count, volts)| vec![volts; count]);
    let times = (0..).map(|point| f64::from(point) * 2e-6);
    simulated(&times.zip(volts).collect::<Vec<_>>())
}

#[test]
fn e_may_sag_below_its_level_only_in_a_pulse_too_short_to_settle() {
    for (sags, expected) in [(40, "pass"), (200, "fail")] {
        let sound = [(500, 0.0), (250, 5.0), (500, 0.0)];
        let sagging = [(2, 5.0), (sags, 1.9), (500, 0.0)];
        let report = check(&checker(), stepping(&[sound, sagging].concat()));
        assert_eq!(verdict(&report, "level"), expected);
    }
}

#[test]
fn a_trace_may_begin_on_the_way_up() {
    let report = check(&checker(), stepping(&[(2, 0.9), (250, 5.0), (500, 0.0)]));
    assert_eq!(verdict(&report, "level"), "pass");
}

#[test]
fn a_gap_that_cannot_be_timed_is_in_doubt_only_where_it_has_a_limit() {
    let lifted = Wires {
        low: 0.75,
        ..Wires::SOUND
    };
    for (profile, expected) in [
        ("ks0066u-5v", "inconclusive"),
        ("hd44780u-5v", "not-checked"),
    ] {
        let report = check(&checker().profile(profile), recording(lifted).rigol_csv());
        assert_eq!(verdict(&report, "tw-low"), expected);
    }
}

#[test]
fn every_poll_of_a_run_has_its_edges_and_levels_judged() {
    let mut bus = Bus::eight_bit();
    bus.with(|it| *it = BRISK).text("U").poll(15e3, 1);
    let wave = bus.wave();
    let lines: Vec<&str> = wave.names.iter().map(String::as_str).collect();
    let mut recording = Scope::over(19_000.0, 20_000.0).record(&wave, &lines, &Wires::SOUND);
    let sound = check(&checker(), recording.rigol_csv());
    assert_eq!(counts(&sound, "tr")[0], sound["capture"]["strobes"]);

    // The sixth strobe is weak.
    let edges = &wave.flips_in_ns("E")[10..12];
    let sample_at = |ns: f64| ((ns - recording.start) / recording.step) as usize;
    let pulse = sample_at(edges[0])..sample_at(edges[1] + 50.0);
    for volts in &mut recording.volts[wave.channel("E")][pulse] {
        *volts *= 0.4;
    }
    let weak = check(&checker(), recording.rigol_csv());
    assert_eq!(verdict(&weak, "level"), "fail");
}

#[test]
fn a_level_that_fails_once_has_its_cure_and_its_plot() {
    let mut recording = recording(Wires::SOUND);
    recording.volts[0][800..806].fill(1.5);
    let desk = Desk::new();
    desk.write("e.csv", recording.rigol_csv());
    let ran = desk.run("check e.csv --allow probe --out out").exits(1);
    assert!(ran.stdout.contains("in series"), "{}", ran.stdout);
    assert!(desk.read("out/timing-level.svg").contains(" V"));
}
