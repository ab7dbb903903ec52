//! Marks for a class.

use lcdscope_testkit::{Bus, Timing, zip};
use serde_json::Value;

use crate::support::{Desk, files_under, greeting};

const LAB: &str = "--rubric captures/rubrics/four-bit.toml";

pub fn summary(graded: &Value) -> Vec<String> {
    let row = |row: &Value| {
        format!(
            "{} {} {}",
            row["student"].as_str().unwrap(),
            row["verdict"].as_str().unwrap(),
            row["score"]
        )
    };
    graded["submissions"]
        .as_array()
        .unwrap()
        .iter()
        .map(row)
        .collect()
}

#[test]
fn the_sample_class_gets_the_same_bytes_each_time() {
    let desk = Desk::with_captures();
    let printed = desk
        .run(&format!("grade captures/class {LAB} --out first"))
        .exits(0)
        .stdout;
    desk.run(&format!("grade captures/class {LAB} --out second"))
        .exits(0);
    assert!(files_under(&desk.path("first")) == files_under(&desk.path("second")));
    insta::assert_snapshot!(
        "class",
        format!(
            "{printed}\n{}",
            desk.read("first/grades.csv")
                .trim_start_matches('\u{feff}')
                .replace('\r', "")
        )
    );
    assert_eq!(
        desk.path("first/statistics.csv").exists(),
        cfg!(feature = "tables")
    );
}

#[test]
fn a_student_gets_the_same_page_before_handing_in_and_it_names_nobody_else() {
    let desk = Desk::with_captures();
    desk.run(&format!("grade captures/class {LAB} --out marks"))
        .exits(0);
    let own = desk
        .sh(
            "cd captures/class && lcdscope check short-strobe.vcd --rubric \
             ../rubrics/four-bit.toml --out ../../own",
        )
        .exits(1)
        .stdout;
    assert!(own.contains("marks: 19 of 20"), "{own}");
    let page = desk.read("marks/feedback/short-strobe.html");
    assert_eq!(desk.read("own/feedback.html"), page);
    assert!(
        page.contains("<svg") && page.contains("Why it matters") && page.contains("Keep E high")
    );
    assert!(
        !desk
            .read("marks/feedback/clean.html")
            .contains("clean-copy")
            && desk
                .read("marks/summary.html")
                .contains("clean, clean-copy")
    );
}

#[test]
fn with_the_built_in_rubric_each_further_broken_rule_costs_more() {
    let desk = Desk::new();
    let faults: [fn(&mut Timing); 5] = [
        |_| (),
        |t| t.high = 200.0,
        |t| t.data_set_up = 50.0,
        |t| t.set_up = 20.0,
        |t| t.wait = 20e3,
    ];
    for count in 1..=faults.len() {
        desk.write(
            &format!("class/{count}.vcd"),
            greeting(|t| faults[..count].iter().for_each(|fault| fault(t))).vcd(),
        );
    }
    desk.write(
        "class/nothing.vcd",
        Bus::four_bit().strobe(false, false, 0).wave().vcd(),
    );
    let expected = [
        "1 pass 100.0",
        "2 fail 94.0",
        "3 fail 88.0",
        "4 fail 82.0",
        "5 fail 72.0",
        "nothing pass 16.0",
    ];
    assert_eq!(
        summary(&desk.run("grade class --format json").exits(0).json()),
        expected
    );
    desk.run("grade --print-rubric > class/lab.toml").exits(0);
    assert_eq!(
        summary(
            &desk
                .run("grade class --rubric class/lab.toml --format json")
                .exits(0)
                .json()
        ),
        expected
    );
}

#[test]
fn the_rubric_says_what_an_inconclusive_rule_earns() {
    let desk = Desk::with_captures();
    for (setting, score) in [
        ("inconclusive = 1", 4.0),
        ("inconclusive = 0.5", 3.0),
        ("inconclusive = 0", 2.0),
    ] {
        desk.write(
            "lab.toml",
            format!("{setting}\n[[criterion]]\nname = 'E'\npoints = 4\nrules = ['tw', 'tc']"),
        );
        let grade = desk
            .run("check captures/sampled/marginal-24mhz.sr --rubric lab.toml --format json")
            .exits(3)
            .json()["grade"]
            .clone();
        assert_eq!(grade["score"], score);
        assert_eq!(grade["review"][0], "tw is inconclusive");
        let earns = format!("earns {} % of", (score - 2.0) * 50.0);
        assert!(grade["criteria"][0]["reasons"].to_string().contains(&earns));
    }
    desk.write(
        "lab.toml",
        "[[criterion]]\nname = 'E'\npoint = 4\nrules = ['tw']",
    );
    desk.run("grade captures/class --rubric lab.toml --out marks")
        .refuses(&["lab.toml: line 3", "`point`"]);
    assert!(!desk.path("marks").exists());
}

#[test]
fn each_kind_of_criterion_gives_partial_credit_or_none() {
    let desk = Desk::new();
    let mut bus = Bus::eight_bit();
    bus.start_up()
        .commands(&[0x40])
        .data(&[0x1F; 16])
        .commands(&[0x80])
        .text("Early")
        .commands(&[0x01])
        .data(b"T=21\0")
        .poll(30e3, 5)
        .text("C");
    desk.write("bus.vcd", bus.wave().vcd());
    for (test, score) in [
        ("screen = ['T=21₀C', 'more']", 6.0),
        ("screen = ['T=21₀C', 'more']\npartial = false", 0.0),
        ("screen = ['other', '']", 0.0),
        ("screen = ['Early']", 0.0),
        ("screen = ['Early']\nwhen = 'any-time'", 12.0),
        ("pattern = ['T=\\d+.C']", 12.0),
        ("pattern = ['T=\\d+']", 0.0),
        ("instructions = ['clear', 'home', 'shift']", 4.0),
        ("bus-width = 8", 12.0),
        ("bus-width = 4", 0.0),
        ("busy-flag = true", 1.09),
        ("custom-characters = 2", 9.0),
        ("start-up = true", 12.0),
        ("rules = ['reads']", 6.0),
        ("time-budget = '13ms'", 12.0),
        ("time-budget = '12ms'", 0.0),
    ] {
        desk.write(
            "lab.toml",
            format!("[[criterion]]\nname = 'It'\npoints = 12\n{test}"),
        );
        assert_eq!(
            desk.run("check bus.vcd --rubric lab.toml --format json")
                .exits(0)
                .json()["grade"]["score"],
            score,
            "{test}"
        );
    }
}

#[test]
fn names_open_rightly_in_a_spreadsheet() {
    let desk = Desk::new();
    for name in [
        "Zoe\u{308} Mu\u{308}ller.vcd",
        "=1+1.vcd",
        "a, \"b\"\nc.vcd",
        ".DS_Store",
        "__MACOSX/._x.vcd",
    ] {
        desk.write(&format!("class/{name}"), greeting(|_| ()).vcd());
    }
    desk.run("grade class --out class/marks").exits(0);
    desk.run("grade class --out class/marks").exits(0);
    let sheet = desk.read("class/marks/grades.csv");
    let starts = [
        "\u{feff}student,score,max_score,verdict,",
        "'=1+1,100,100,pass,",
        "\"a, \"\"b\"\"\\nc\",100,",
        "Zoë Müller,100,",
    ];
    assert!(
        sheet.lines().count() == 4
            && sheet
                .lines()
                .zip(starts)
                .all(|(line, start)| line.starts_with(start)),
        "{sheet}"
    );
}

#[test]
fn a_platforms_archive_is_graded_and_its_gradebook_filled() {
    let desk = Desk::new();
    let good = greeting(|_| ());
    let clean = good.vcd().into_bytes();
    let short = greeting(|t| t.high = 200.0).vcd().into_bytes();
    let binary = good
        .sampled(24_000_000, 0.3)
        .saleae_binary(0)
        .into_iter()
        .map(|(name, bytes)| {
            (
                format!("Student C_13_assignsubmission_file/export/{name}"),
                bytes,
            )
        });
    let others = [
        ("Student A_11_assignsubmission_file/lab.vcd", clean.clone()),
        (
            "Student B_12_assignsubmission_file/project.zip",
            zip([
                ("src/main.c", b"int x;".to_vec()),
                ("bus.vcd", short.clone()),
            ]),
        ),
        (
            "Student D_14_assignsubmission_file/first.vcd",
            clean.clone(),
        ),
        (
            "Student D_14_assignsubmission_file/second.vcd",
            short.clone(),
        ),
    ];
    desk.write(
        "moodle.zip",
        zip(others
            .map(|(name, bytes)| (name.to_owned(), bytes))
            .into_iter()
            .chain(binary)),
    );
    let sheet = |grades: [&str; 5]| {
        let rows = grades
            .iter()
            .zip("ABCDE".chars())
            .zip(11..)
            .map(|((grade, letter), id)| {
                format!("\"Participant {id}\",\"Student {letter}\",{grade},100.00\n")
            });
        format!(
            "Identifier,\"Full name\",Grade,\"Maximum Grade\"\n{}",
            rows.collect::<String>()
        )
    };
    desk.write("book.csv", sheet(["", "", "", "", "7"]));
    let ran = desk
        .run("grade moodle.zip --gradebook book.csv --out marks --format json")
        .exits(0);
    assert_eq!(
        summary(&ran.json()),
        [
            "Student A pass 100.0",
            "Student B fail 94.0",
            "Student C pass 100.0",
            "Student D pass 100.0"
        ]
    );
    assert_eq!(
        desk.read("marks/gradebook.csv"),
        sheet(["100", "94", "100", "", "7"])
    );
    assert!(
        ran.stderr
            .contains("Student D was not entered: its files earn different marks")
            && ran.stderr.contains("Student E has no submission"),
        "{}",
        ran.stderr
    );

    desk.write(
        "canvas.zip",
        zip([
            ("astudent_LATE_4011_99001_lab.vcd", clean),
            ("bstudent_4012_99002_my_lab.vcd", short),
        ]),
    );
    assert_eq!(
        summary(&desk.run("grade canvas.zip --format json").exits(0).json()),
        ["astudent pass 100.0", "bstudent fail 94.0"]
    );
}

#[test]
fn a_bad_submission_costs_its_own_row_and_nothing_else() {
    let desk = Desk::new();
    let clean = greeting(|_| ()).vcd().into_bytes();
    desk.write("class/good.vcd", &clean);
    desk.write("class/empty.sr", "");
    desk.write("class/essay/report.pdf", "%PDF");
    desk.write(
        "class/nested.zip",
        zip([("inner.zip", zip([("bus.vcd", clean.clone())]))]),
    );
    desk.write("class/script.sh", "#!/bin/sh\ntouch ran");
    desk.write("class/escape.zip", zip([("../../outside.vcd", clean)]));
    std::fs::File::create(desk.path("class/huge.vcd"))
        .unwrap()
        .set_len(300 << 20)
        .unwrap();
    desk.sh(
        "mkdir class/absent class/linked && ln -s ../good.vcd class/linked/mine.vcd && mkfifo \
         class/pipe.vcd",
    )
    .exits(0);

    let graded = desk
        .sh(
            "mkdir -p deep/tmp && TMPDIR=$PWD/deep/tmp lcdscope grade class --out marks --format \
             json",
        )
        .exits(0)
        .json();
    let passed: Vec<String> = summary(&graded)
        .into_iter()
        .filter(|row| !row.ends_with("error null"))
        .collect();
    assert_eq!(
        passed,
        ["escape pass 100.0", "good pass 100.0", "nested pass 100.0"]
    );
    assert_eq!(summary(&graded).len(), 10);
    let sheet = desk.read("marks/grades.csv");
    assert!(
        [
            "empty.sr: the file is empty",
            "256 MiB",
            "leaves its archive",
            "nothing was handed in",
            "a picture or a PDF"
        ]
        .iter()
        .all(|reason| sheet.contains(reason)),
        "{sheet}"
    );
    assert_eq!(
        desk.sh("find . -name 'outside*' -o -name ran -o -path './deep/tmp/*'")
            .stdout,
        ""
    );
}

#[test]
fn the_example_autograder_writes_gradescopes_results() {
    let desk = Desk::with_captures();
    desk.sh(
        "mkdir source submission results && cp captures/rubrics/four-bit.toml source/rubric.toml \
         && cp captures/class/short-strobe.vcd submission/",
    )
    .exits(0);
    desk.sh("sh captures/gradescope/run_autograder").exits(0);
    let results: Value = serde_json::from_str(&desk.read("results/results.json")).unwrap();
    assert_eq!(results["score"], 19.0);
    assert_eq!(results["tests"][3]["name"], "Bus timing");
    assert_eq!(results["tests"][3]["max_score"], 7.0);
    assert!(
        results["tests"][3]["output"]
            .as_str()
            .unwrap()
            .contains("tsu2 is broken too, but that mistake is charged under tw")
    );
}
