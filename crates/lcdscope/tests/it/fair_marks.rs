//! No mark in doubt, one mark from every front end, and no full marks for a driver that fails.

use lcdscope_testkit::{Bus, Timing, Wave};
use serde_json::{Value, json};

use crate::grading::summary;
use crate::support::{Desk, greeting, greeting_on};

fn hasty(timing: &mut Timing) {
    (timing.high, timing.wait) = (120.0, 20e3);
}

fn rubric(head: &str, tests: &[&str]) -> String {
    let criterion = |(at, test)| format!("[[criterion]]\nname = 'c{at}'\npoints = 12\n{test}\n");
    let criteria: String = tests.iter().enumerate().map(criterion).collect();
    format!("{head}\n{criteria}")
}

/// What `check` gives `file` under `lab.toml`.
fn preview(desk: &Desk, file: &str) -> Value {
    let ran = desk.run(&format!("check {file} --rubric lab.toml --format json"));
    ran.json()["grade"].clone()
}

fn with_built_in_rubric() -> Desk {
    let desk = Desk::new();
    desk.run("grade --print-rubric > lab.toml").exits(0);
    desk
}

#[test]
fn a_coarse_capture_gets_a_range_that_holds_the_true_mark_and_enters_nothing() {
    let desk = Desk::new();
    let wave = greeting(hasty);
    desk.write("class/fine.vcd", wave.vcd());
    desk.write(
        "class/coarse.vcd",
        wave.sampled(1_000_000, 0.3).sigrok_vcd(),
    );
    let book = "Student,ID,Lab (1)\nPoints Possible,,100\ncoarse,1,\nfine,2,\n";
    desk.write("book.csv", book);
    let ran = desk.run("grade class --gradebook book.csv --out out --format json");
    let graded = ran.exits(0).json();
    let [coarse, fine] = [0, 1].map(|row| &graded["submissions"][row]);
    let mark = fine["score"].as_f64().unwrap();
    let [least, most] = [0, 1].map(|end| coarse["score_range"][end].as_f64().unwrap());
    assert!(coarse["score"].is_null() && mark < 100.0, "{graded}");
    assert!((least..=most).contains(&mark), "{graded}");
    let advice = "capture it again, at";
    assert!(coarse["doubts"].to_string().contains(advice), "{coarse}");

    let entered = book.replace("fine,2,", &format!("fine,2,{mark}"));
    assert_eq!(desk.read("out/gradebook.csv"), entered);
    assert!(desk.read("out/grades.csv").contains("\ncoarse,,100,"));
    let page = desk.read("out/feedback/coarse.html");
    assert!(page.contains("No mark") && page.contains(advice));
    assert!(
        desk.read("out/gradescope/coarse.json")
            .contains("Not marked")
    );
    let headline = format!("mean {mark}, median {mark}. That leaves out 1 in doubt.");
    assert!(desk.read("out/summary.html").contains(&headline));
}

#[test]
fn no_sample_rate_changes_a_mark_or_gives_a_range_without_it() {
    let desk = Desk::new();
    let faults: [fn(&mut Timing); 4] = [|_| (), hasty, |t| t.set_up = 20.0, |t| t.high = 200.0];
    for (driver, fault) in faults.into_iter().enumerate() {
        let wave = greeting(fault);
        desk.write(&format!("class/{driver}-0.vcd"), wave.vcd());
        for megahertz in [1, 2, 4, 8, 24, 100] {
            let sampled = wave.sampled(megahertz * 1_000_000, 0.3).sigrok_vcd();
            desk.write(&format!("class/{driver}-{megahertz}.vcd"), sampled);
        }
    }
    let graded = desk.run("grade class --format json").exits(0).json();
    for rows in graded["submissions"].as_array().unwrap().chunks(7) {
        let mark = rows[0]["score"].as_f64().unwrap();
        for row in rows.iter().filter(|row| row["error"].is_null()) {
            let [least, most] = [0, 1].map(|end| row["score_range"][end].as_f64().unwrap());
            assert!((least..=most).contains(&mark), "{mark}: {row}");
            assert_eq!(row["score"].is_null(), least < most, "{row}");
        }
    }
}

#[test]
fn doubt_that_cannot_change_the_mark_leaves_it_standing() {
    let desk = Desk::with_captures();
    // Only `tw` is inconclusive in this capture.
    for (tests, score) in [
        (&["rules = ['waits']", "bus-width = 4"][..], json!(24.0)),
        (&["rules = ['tw', 'tc']"], Value::Null),
        (&["rules = ['tw', 'readback']\npartial = false"], json!(0.0)),
    ] {
        desk.write("lab.toml", rubric("", tests));
        let grade = preview(&desk, "captures/sampled/marginal-24mhz.sr");
        assert_eq!(grade["score"], score, "{grade}");
    }
}

#[test]
fn text_whose_place_is_a_guess_has_no_mark_unless_the_rubric_says_what_doubt_earns() {
    let desk = Desk::new();
    desk.write("late.vcd", Bus::eight_bit().text("Hello").wave().vcd());
    for (head, score) in [("", Value::Null), ("inconclusive = 1", json!(12.0))] {
        desk.write("lab.toml", rubric(head, &["screen = ['Hello']"]));
        let grade = preview(&desk, "late.vcd");
        assert_eq!(grade["score"], score);
        assert!(grade.to_string().contains("where some text went"));
    }
}

#[test]
fn a_second_capture_settles_the_doubt_of_the_first() {
    let desk = Desk::new();
    let wave = greeting(|t| t.high = 200.0);
    desk.write("class/a/1.vcd", wave.sampled(8_000_000, 0.3).sigrok_vcd());
    desk.write("class/a/2.vcd", wave.vcd());
    desk.write("book.csv", "Student,ID,Lab (1)\nPoints Possible,,100\na,1,");
    desk.run("grade class --gradebook book.csv --out out")
        .exits(0);
    assert!(desk.read("out/gradebook.csv").ends_with("a,1,94"));
}

#[test]
fn a_preview_distrusts_what_a_file_claims_just_as_grading_does() {
    let desk = with_built_in_rubric();
    let honest = greeting(|t| t.high = 200.0).vcd();
    for (name, claim) in [
        ("rate", "Acquisition with 7/8 channels at 7 MHz"),
        ("supply", "lcdscope power-on at -1 ns"),
    ] {
        let file = format!("class/{name}.vcd");
        desk.write(&file, format!("$comment {claim} $end\n{honest}"));
        let graded = desk.run("grade class --format json").json();
        let row = graded["submissions"].as_array().unwrap().last().unwrap();
        for input in [file.clone(), format!("- < {file}")] {
            let grade = preview(&desk, &input);
            assert_eq!(grade["criteria"], row["criteria"], "{input}");
            assert_eq!(grade["score"], row["score"], "{input}");
        }
    }
}

#[test]
fn the_built_in_rubric_gives_full_marks_to_no_failure_and_to_no_dark_display() {
    let desk = Desk::new();
    let mut dark = Bus::eight_bit();
    dark.start_up().commands(&[0x08]).text("Hello");
    desk.write("class/dark.vcd", dark.wave().vcd());
    let mut noisy = Bus::eight_bit();
    noisy.start_up().text("Hel").glitch(40.0, 30.0, true);
    desk.write("class/noisy.vcd", noisy.text("lo!").wave().vcd());
    let mut lazy = Bus::eight_bit();
    lazy.commands(&[0x38, 0x0C, 0x01]).text("Hello");
    desk.write("class/wakeless.vcd", lazy.wave().vcd());
    let ran = desk.run("grade class --deny init-sequence --format json");
    let rows = summary(&ran.exits(0).json());
    assert_eq!(
        [&rows[0], &rows[2]],
        ["dark pass 87.0", "wakeless fail 95.0"]
    );
    assert!(rows[1].starts_with("noisy fail") && !rows[1].ends_with("100.0"));
}

#[test]
fn a_group_takes_in_other_error_rules_only_from_version_2_and_never_twice() {
    let desk = Desk::new();
    let mut bus = Bus::eight_bit();
    bus.start_up().text("Hello");
    desk.write("bus.vcd", bus.wave().vcd());
    let [group, named] = ["rules = ['protocol']", "rules = ['screen']"];
    for (version, tests, score) in [
        (1, &[group][..], 12.0),
        (2, &[group], 9.0),
        (2, &[group, named], 12.0),
        (2, &["rules = ['bus']"], 12.0),
    ] {
        let head = format!("version = {version}\n[lcd]\nexpect = ['Other']");
        desk.write("lab.toml", rubric(&head, tests));
        let grade = preview(&desk, "bus.vcd");
        assert_eq!(grade["score"], score, "{version} {tests:?}");
        let is_flagged = grade["review"].to_string().contains("fails screen");
        assert_eq!(is_flagged, grade["score"] == grade["max_score"]);
    }
}

#[test]
fn a_mark_that_was_typed_in_is_replaced_only_on_request_and_never_silently() {
    let desk = Desk::new();
    desk.write("class/a.vcd", greeting(|_| ()).vcd());
    desk.write(
        "book.csv",
        "Student,ID,Lab (1)\nPoints Possible,,20\na,1,11",
    );
    for (flag, cell, words) in [
        ("", "11", "already has 11, and this work earns 20"),
        ("--replace-marks", "20", "had 11, which was replaced by 20"),
    ] {
        let ran = desk.run(&format!(
            "grade class --gradebook book.csv --out out {flag}"
        ));
        assert!(ran.exits(0).stderr.contains(words));
        assert!(desk.read("out/gradebook.csv").ends_with(cell));
    }
}

#[test]
fn the_summary_lists_flagged_rows_first() {
    let desk = Desk::new();
    desk.write("class/first.vcd", greeting(|_| ()).vcd());
    desk.write("class/last.vcd", "");
    let printed = desk.run("grade class --out out").exits(0).stdout;
    let page = desk.read("out/summary.html");
    for (text, flagged, sound) in [(printed, " last", " first"), (page, ">last<", ">first<")] {
        assert!(text.find(flagged).unwrap() < text.find(sound).unwrap());
    }
}

#[test]
fn a_false_rate_does_not_make_coarse_samples_exact() {
    let desk = with_built_in_rubric();
    let coarse = greeting(|t| t.high = 900.0)
        .sampled(1_000_000, 0.3)
        .sigrok_vcd();
    desk.write("bus.vcd", coarse.replace("at 1000 kHz", "at 1500 kHz"));
    let grade = preview(&desk, "bus.vcd");
    assert!(grade["score"].is_null(), "{grade}");
    assert!(
        grade["review"].to_string().contains("do not fit"),
        "{grade}"
    );
}

const GREETS: &str = "screen = ['Hello, world!', 'Level: 42 %']";

/// When E rises for the strobe that has so many after it.
fn rise(wave: &Wave, from_end: usize) -> u64 {
    let rises: Vec<u64> = wave.flips(wave.channel("E")).step_by(2).collect();
    rises[rises.len() - 1 - from_end]
}

fn range_for(desk: &Desk, wave: &Wave, tests: &[&str]) -> [f64; 2] {
    desk.write("lab.toml", rubric("version = 2", tests));
    desk.write("bus.vcd", wave.sampled(100_000_000, 0.3).sigrok_vcd());
    let grade = preview(desk, "bus.vcd");
    [0, 1].map(|end| grade["score_range"][end].as_f64().unwrap())
}

pub fn ending_in_strobe(wave: &Wave, from_end: usize) -> Wave {
    let mut cut = wave.clone();
    cut.end = rise(wave, from_end) + 50_000;
    cut.changes.retain(|change| change.at < cut.end);
    cut
}

#[test]
fn a_capture_that_ends_in_a_strobe_has_a_mark_only_once_it_has_shown_enough() {
    let desk = Desk::new();
    let once = ending_in_strobe(&greeting(|_| ()), 7);
    let mut bus = Bus::four_bit();
    bus.start_up();
    for _ in 0..2 {
        bus.commands(&[0x80]).text("Hello, world!");
        bus.commands(&[0xC0]).text("Level: 42 %");
    }
    let looping = ending_in_strobe(&bus.wave(), 7);
    let timing = "rules = ['tw', 'tc']";
    for (wave, tests, range) in [
        (&once, &[GREETS][..], [0.0, 12.0]),
        (&once, &[timing], [0.0, 12.0]),
        (&once, &["screen = ['Hello, world!']", timing], [24.0; 2]),
        (&looping, &[GREETS, timing], [24.0; 2]),
        (&looping, &[timing], [12.0; 2]),
        (&looping, &[GREETS, "instructions = ['home']"], [12.0, 24.0]),
    ] {
        assert_eq!(range_for(&desk, wave, tests), range, "{tests:?}");
    }
}

#[test]
fn a_probe_that_comes_off_part_way_leaves_the_screen_in_doubt() {
    let desk = Desk::new();
    for bus in [Bus::four_bit, Bus::eight_bit] {
        let wave = greeting_on(bus(), |_| ());
        assert_eq!(range_for(&desk, &wave, &[GREETS]), [12.0; 2]);
        for line in ["E", "DB6"] {
            let loose = wave.stuck_from(rise(&wave, 21) - 2_000_000, line, false);
            assert_eq!(range_for(&desk, &loose, &[GREETS]), [0.0, 12.0], "{line}");
        }
    }
}

#[test]
fn another_device_on_the_data_lines_is_not_taken_for_a_lost_probe() {
    let desk = Desk::new();
    for pause in [5e3, 30e3, 110e3, 1e6] {
        let mut bus = Bus::four_bit();
        bus.start_up().text("Hello, world!");
        for step in 1..40 {
            bus.then_data(pause * f64::from(step), 0x10 << (step % 4));
        }
        assert_eq!(
            range_for(&desk, &bus.wave(), &[GREETS]),
            [6.0; 2],
            "{pause}"
        );
    }
}

#[test]
fn characters_with_no_dots_are_no_text() {
    let desk = Desk::new();
    for (dots, codes, score) in [
        (0, &[0x10, 0xA0, 0xFE][..], 0.0),
        (0, &[0], 0.0),
        (4, &[0], 12.0),
    ] {
        let mut bus = Bus::four_bit();
        bus.start_up().commands(&[0x40]).data(&[dots; 8]);
        let wave = bus.commands(&[0x80]).data(codes).wave();
        desk.write("lab.toml", rubric("", &["shows-text = true"]));
        desk.write("bus.vcd", wave.vcd());
        let report = desk
            .run("check bus.vcd --rubric lab.toml --format json")
            .json();
        assert_eq!(report["grade"]["score"], score, "{codes:?}");
        assert_eq!(report["rules"]["blank"]["verdict"] == "pass", score > 0.0);
    }
}
