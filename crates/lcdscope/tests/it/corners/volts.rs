//! What a trace can and cannot show.

use lcdscope_testkit::{Scope, Wires};

use super::{assert_says, counts, under, verdict};
use crate::support::check;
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
}

#[test]
fn a_level_within_the_noise_of_its_threshold_is_in_doubt() {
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
        fall: 6.0,
        ..Wires::SOUND
    };
    let cut = Scope::over(19_000.0, 2_912.0).record(&strobes(BRISK), &["E", "RS"], &slow);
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
