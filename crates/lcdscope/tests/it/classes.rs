//! What a class really hands in, and what a teacher has in the folder of marks.

use lcdscope_testkit::{Bus, zip};
use serde_json::Value;

use crate::grading::summary;
use crate::support::{Desk, files_under, fixture, greeting};

const BOOK: &str = "Student,ID,Lab (1)\nPoints Possible,,20\n\"Lee, A\",401,18\n\"Kim, B\",402,\n";

fn sound() -> Vec<u8> {
    greeting(|_| ()).vcd().into_bytes()
}

fn grade(desk: &Desk, flags: &str) -> Value {
    let arguments = format!("grade class --format json {flags}");
    desk.run(&arguments).exits(0).json()
}

fn review(graded: &Value, row: usize) -> String {
    graded["submissions"][row]["review"].to_string()
}

#[test]
fn what_was_not_judged_is_in_no_cell_and_no_mean() {
    let desk = Desk::new();
    desk.write("book.csv", BOOK);
    desk.write("class/leea_401_900_lab.sr", "PK cut");
    desk.write("class/kimb_402_901_lab.vcd", sound());
    let graded = grade(&desk, "--gradebook book.csv --out out");
    assert_eq!(summary(&graded), ["kimb pass 100.0", "leea error null"]);
    assert!(graded["submissions"][1]["criteria"][0]["score"].is_null());
    assert_eq!(
        desk.read("out/gradebook.csv"),
        BOOK.replace("402,", "402,20")
    );
    assert!(
        desk.read("out/grades.csv")
            .contains("leea,,100,error,,,,,\"not judged: ")
    );
    assert!(
        desk.read("out/summary.html")
            .contains("mean 100, median 100.")
    );
    assert!(
        desk.read("out/feedback/leea.html")
            .contains("<h1>Not marked</h1>")
    );
}

#[test]
fn a_column_with_no_maximum_needs_one() {
    let desk = Desk::new();
    desk.write(
        "book.csv",
        "First name,Last name,Assignment: Lab (Real)\nA,Lee,-\n",
    );
    desk.write("class/A Lee_7_assignsubmission_file/lab.vcd", sound());
    let flags = "--gradebook book.csv --column Lab --out out";
    desk.run(&format!("grade class {flags}"))
        .refuses(&["book.csv", "--out-of"]);
    grade(&desk, &format!("{flags} --out-of 15"));
    assert!(desk.read("out/gradebook.csv").ends_with("A,Lee,15\n"));
}

#[test]
fn a_full_disk_stops_the_run_and_leaves_the_last_marks() {
    let desk = Desk::new();
    desk.write("class/a.vcd", sound());
    grade(&desk, "--out out");
    let before = files_under(&desk.path("out"));
    // In blocks of 512 bytes: too few for the copy, and then for the worker's result.
    for blocks in [1, sound().len() / 512 + 1] {
        let limited = format!("trap '' XFSZ; ulimit -f {blocks}; exec lcdscope grade class");
        desk.sh(&format!("{limited} --out out"))
            .refuses(&["free some"]);
        assert!(files_under(&desk.path("out")) == before);
    }
}

#[test]
fn a_run_replaces_the_last_one_and_nothing_of_the_teachers() {
    let desk = Desk::new();
    desk.write("book.csv", BOOK);
    for name in ["gone", "annotated", "stays"] {
        desk.write(&format!("class/{name}.vcd"), sound());
    }
    grade(&desk, "--gradebook book.csv --out out");
    desk.write("out/feedback/annotated.html", "See me.");
    desk.write("out/feedback/mine.html", "Mine.");
    desk.run("grade class --out out")
        .refuses(&["annotated.html", "edited"]);

    desk.sh("rm class/gone.vcd class/annotated.vcd").exits(0);
    grade(&desk, "--out out");
    let listed = desk
        .sh("cd out && echo feedback/* gradescope/* gradeb*")
        .stdout;
    let kept = "feedback/annotated.html feedback/mine.html feedback/stays.html";
    assert_eq!(listed, format!("{kept} gradescope/stays.json gradeb*\n"));

    desk.write("out/gradebook.csv", BOOK);
    desk.run("grade class --gradebook out/gradebook.csv --out out")
        .refuses(&["gradebook.csv", "also uses it"]);
    assert_eq!(desk.read("out/gradebook.csv"), BOOK);
}

#[test]
fn a_folder_of_marks_with_no_record_or_the_first_is_taken_over() {
    let desk = Desk::new();
    desk.write("class/gone.vcd", sound());
    grade(&desk, "--out out");
    desk.sh("rm out/.lcdscope.json && mv class/gone.vcd class/new.vcd")
        .exits(0);
    grade(&desk, "--out out");
    assert!(!desk.path("out/feedback/gone.html").exists());

    let stored = fixture("ledger-v1.json");
    desk.sh(&format!("mkdir old && cp {stored} old/.lcdscope.json"))
        .exits(0);
    desk.write("old/results.json", "{}\n");
    grade(&desk, "--out old");
    assert!(!desk.path("old/results.json").exists());
}

#[test]
fn work_is_found_in_archives_and_beside_data() {
    let desk = Desk::new();
    let nested = |depth| (0..depth).fold(zip([("a.vcd", sound())]), |it, _| zip([("in.zip", it)]));
    desk.write("class/a.zip", nested(2));
    desk.write("class/b.zip", nested(3));
    desk.write("work/lab/bus.vcd", sound());
    desk.sh("tar czf class/c.tar.gz work && cp -r work class/d")
        .exits(0);
    for number in 0..12 {
        desk.write(
            &format!("class/d/{number}.csv"),
            format!("volts,amps\n{number},0.2\n"),
        );
    }
    desk.write("class/d/notes.txt", "It works.");
    desk.write("class/e/bus.vcd", sound());
    desk.write("class/e/more.7z", "7z");
    desk.sh("truncate -s 300M zeros && tar c zeros | gzip -1 > class/f.tgz")
        .exits(0);

    let graded = grade(&desk, "");
    let scores = summary(&graded).join(", ").replace(" pass 100.0", "");
    assert_eq!(scores, "a, b error null, c, d, e, f error null");
    assert_eq!(review(&graded, 3), r#"["the same work as a and 2 more"]"#);
    for (row, words) in [(1, "nesting"), (4, "more.7z"), (5, "256 MiB")] {
        assert!(
            review(&graded, row).contains(words),
            "{}",
            review(&graded, row)
        );
    }
}

#[test]
fn a_false_rate_raises_no_mark_and_a_true_one_is_believed() {
    let desk = Desk::new();
    let faulty = greeting(|t| t.high = 200.0);
    desk.write("class/a.vcd", faulty.vcd());
    for (name, rate) in [("b", "1 kHz"), ("c", "8 MHz"), ("d", "16 MHz")] {
        let claim = format!("$comment Acquisition with 7/8 channels at {rate} $end\n");
        desk.write(&format!("class/{name}.vcd"), claim + &faulty.vcd());
    }
    desk.write("class/e.vcd", faulty.sampled(24_000_000, 0.3).sigrok_vcd());
    let graded = grade(&desk, "");
    assert_eq!(summary(&graded)[1], "b error null");
    for row in 2..4 {
        assert_eq!(graded["submissions"][row]["score"], 94.0, "{row}");
        assert!(review(&graded, row).contains("do not fit the sample rate"));
    }
    assert!(!review(&graded, 4).contains("do not fit"));
}

#[test]
fn copies_are_listed_through_a_shift_and_line_ends() {
    let desk = Desk::new();
    let original = greeting(|_| ()).vcd();
    let shift = |line: &str| match line.strip_prefix('#').map(str::parse::<u64>) {
        Some(Ok(time @ 1..)) => format!("#{}\r\n", time + 777_000),
        _ => format!("{line}\r\n"),
    };
    let shifted: String = original.lines().map(shift).collect();
    assert_ne!(shifted.replace('\r', ""), original);
    desk.write("class/a.vcd", original);
    desk.write("class/b.vcd", shifted);
    desk.write("class/c.vcd", greeting(|t| t.high += 10.0).vcd());
    // As another program would round its times.
    desk.write("class/d.vcd", greeting(|t| t.high += 0.1).vcd());
    let graded = grade(&desk, "");
    assert_eq!(graded["identical"].to_string(), r#"[["a","b","d"]]"#);
    assert_eq!(summary(&graded)[1], "b pass 100.0");
}

#[test]
fn a_screen_counts_if_it_is_lit_and_stays_or_keeps_coming_back() {
    let desk = Desk::new();
    desk.write(
        "lab.toml",
        "[[criterion]]\nname = 'It'\npoints = 1\nscreen = ['Hello']",
    );
    // `|` is Clear, `-` switches the display off, and `.` is a long pause.
    for (script, score) in [
        ("Hello", 1.0),
        ("Hello-", 0.0),
        ("Hello|", 0.0),
        ("Hello|Bye", 0.0),
        ("Hello|He", 1.0),
        ("Hello|Hello|", 1.0),
        ("Hello|Bye|Hello|Bye|H", 1.0),
        ("Hello|Hello|.Bye", 0.0),
    ] {
        let mut bus = Bus::four_bit();
        bus.start_up();
        for letter in script.chars() {
            match letter {
                '|' => bus.commands(&[0x01]),
                '-' => bus.commands(&[0x08]),
                '.' => bus.gap(100e6),
                _ => bus.text(&letter.to_string()),
            };
        }
        desk.write("bus.vcd", bus.wave().vcd());
        let report = desk
            .run("check bus.vcd --rubric lab.toml --format json")
            .json();
        assert_eq!(report["grade"]["score"], score, "{script}");
    }
}
