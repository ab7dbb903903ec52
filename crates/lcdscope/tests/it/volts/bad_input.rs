//! A scope that was set wrongly gives the right result, or a message that names the cause.

use lcdscope_testkit::{Recording, Wires};

use super::bench::{checker, recording};
use crate::support::{Desk, check};

fn sound() -> Recording {
    recording(Wires::SOUND).unnamed()
}

fn refuses(csv: impl AsRef<[u8]>, words: &[&str]) {
    let desk = Desk::new();
    desk.write("a.csv", csv);
    desk.run("check a.csv --map e=CH1,rs=CH2 --allow probe")
        .refuses(words);
}

fn passes(csv: String) {
    assert_eq!(
        check(&checker().map("e=CH1,rs=CH2"), csv)["verdict"],
        "pass"
    );
}

/// With no units in its headings.
fn plain(recording: &Recording, cell: impl Fn(f32) -> String) -> String {
    recording.table(
        "Time,CH1,CH2\n",
        |_, time| format!("{time:.9}"),
        |volts| format!(",{}", cell(volts)),
    )
}

#[test]
fn a_wrong_setting_is_named_on_either_channel() {
    type Distortion = fn(f32) -> f32;
    let settings: [(Distortion, &str); 6] = [
        (|volts| volts * 10.0, "set for a ×10 probe"),
        (|volts| volts / 10.0, "probe seems to be set to ×10"),
        (|volts| volts - 1.7, "AC coupling"),
        (|volts| volts.min(2.0), "clipped at 2 V"),
        (|volts| volts.max(1.0), "clipped at 1 V"),
        (|volts| volts * 1e3, "millivolts"),
    ];
    for (change, cause) in settings {
        for (channel, name) in [(0, "`CH1`"), (1, "`CH2`")] {
            let wrong = sound().with_volts(channel, change);
            refuses(plain(&wrong, |volts| format!("{volts:.3}")), &[name, cause]);
        }
    }
}

#[test]
fn what_does_no_harm_changes_nothing() {
    passes(sound().with_volts(0, |volts| volts.min(4.0)).rigol_csv());
    let mut with_another = sound();
    with_another.names.push("CH3".to_owned());
    with_another.volts.push(
        with_another.volts[0]
            .iter()
            .map(|volts| volts * 5.0 - 12.0)
            .collect(),
    );
    passes(with_another.rigol_csv());
    let quoted = |volts: f32| format!("\"{volts:.2}\"").replace('.', ",");
    passes(format!("Bench 3, Tuesday\n\n{}", plain(&sound(), quoted)));
}

#[test]
fn empty_cells_are_passed_over_at_the_ends_and_refused_between() {
    let with_blanks = |blank: std::ops::Range<usize>| {
        let mut recording = sound();
        recording.volts[0][..3].fill(f32::NAN);
        recording.volts[1][blank].fill(f32::NAN);
        plain(&recording, |volts| format!("{volts:.2}")).replace("NaN", "")
    };
    passes(with_blanks(0..5));
    passes(with_blanks(2_740..2_750));
    refuses(with_blanks(900..905), &["`CH2` has empty cells at 1.8 µs"]);
    let stops_early = check(&checker().map("e=CH1,rs=CH2"), with_blanks(1_300..2_750));
    assert_eq!(stops_early["rules"]["level"]["verdict"], "inconclusive");
}

#[test]
fn a_reading_beyond_the_range_is_named() {
    for mark in ["∞", "9.9E+37"] {
        let cell = |volts: f32| {
            if volts > 4.9 {
                mark.to_owned()
            } else {
                format!("{volts:.2}")
            }
        };
        refuses(plain(&sound(), cell), &["`CH1` is clipped"]);
    }
}

#[test]
fn damaged_rows_are_named_with_their_line() {
    let csv = sound().rigol_csv();
    refuses(
        csv.replace("\n700,", "\n700,volts"),
        &["line 703", "is not a voltage"],
    );
    let without_rows: Vec<&str> = csv.lines().take(700).chain(csv.lines().skip(900)).collect();
    refuses(
        without_rows.join("\n"),
        &["line 701", "samples are missing"],
    );
    refuses(csv.replace('.', ","), &["decimal commas"]);
}

#[test]
fn too_little_of_the_bus_is_told_what_to_do() {
    let desk = Desk::new();
    let mut one_edge = sound();
    desk.write("a.csv", one_edge.rigol_csv());
    desk.run("check a.csv").refuses(&["--map e=CH1,rs=CH2"]);
    desk.run("decode a.csv --map e=CH1,rs=CH2")
        .refuses(&["too few lines"]);
    desk.run("check a.csv --map e=CH1 --vcc 50V")
        .refuses(&["did you mean 5 V?"]);
    for volts in &mut one_edge.volts {
        volts.truncate(600);
    }
    desk.write("a.csv", one_edge.rigol_csv());
    desk.run("check a.csv --map e=CH1,rs=CH2")
        .refuses(&["no whole strobe"]);
}
