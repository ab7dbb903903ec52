//! A class that hands in firmware or source code.

use serde_json::Value;

use super::building::build_table;
use super::{UNO, compile, desk, run, wired};
use crate::grading::summary;
use crate::support::Desk;

const RUBRIC: &str = "[target]\nclock = '16MHz'\nduration = '200ms'\n\
    [[criterion]]\nname = 'Screen'\npoints = 10\nscreen = ['Hello, world!', 'Lab 3']\n\
    [[criterion]]\nname = 'Timing'\npoints = 10\nrules = ['bus', 'waits']\n";

fn hand_in(desk: &Desk, path: &str, program: &str, flags: &str) {
    compile(desk, program, &format!("{UNO} {flags}"));
    let built = if path.ends_with("elf") {
        "a.elf"
    } else {
        "a.hex"
    };
    desk.write(
        &format!("class/{path}"),
        std::fs::read(desk.path(built)).unwrap(),
    );
}

fn grade(desk: &Desk, rubric: &str) -> Value {
    desk.write("lab.toml", rubric);
    let ran = desk.run("grade class --rubric lab.toml --out out --format json");
    ran.exits(0).json()
}

#[test]
fn each_project_is_one_row_with_its_own_wiring() {
    let desk = desk();
    let other = wired("C5 C0 B3 B2 B1 B0");
    hand_in(&desk, "a/.pio/build/uno/firmware.elf", "hello", &other);
    hand_in(
        &desk,
        "a/.pio/libdeps/uno/lcd/example.hex",
        "short-strobe",
        "",
    );
    hand_in(&desk, "b/Debug/lab.elf", "hello", "");
    hand_in(&desk, "b/Release/lab.hex", "hello", "");
    let graded = grade(&desk, RUBRIC);
    assert_eq!(summary(&graded), ["a pass 20.0", "b pass 20.0"]);
    for row in graded["submissions"].as_array().unwrap() {
        assert_eq!(row["review"].to_string(), "[]");
    }
}

#[test]
fn the_screen_is_the_modules_wherever_a_loop_is_stopped() {
    let desk = desk();
    hand_in(&desk, "dark.hex", "hello", "-DDARK");
    hand_in(&desk, "hasty.hex", "hello", "-DCLEAR_US=0");
    for pause in [0, 1, 2, 3, 5, 7] {
        hand_in(
            &desk,
            &format!("loop-{pause}.hex"),
            "hello",
            &format!("-DREDRAW_MS={pause}"),
        );
    }
    let graded = grade(&desk, RUBRIC);
    let rows = graded["submissions"].as_array().unwrap();
    let screens: Vec<f64> = rows
        .iter()
        .map(|it| it["criteria"][0]["score"].as_f64().unwrap())
        .collect();
    assert_eq!(screens, [0.0, 0.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.0]);
    assert!(
        desk.read("out/feedback/dark.html")
            .contains("never switched on")
    );
}

#[test]
fn a_mark_that_hangs_on_the_clock_or_the_length_of_the_run_is_withheld() {
    let desk = desk();
    hand_in(
        &desk,
        "a.hex",
        "hello",
        "-UF_CPU -DF_CPU=8000000 -DCLEAR_US=2200",
    );
    hand_in(&desk, "b.hex", "hello", "-DWAIT_US=10000");
    hand_in(&desk, "c/x.ino.standard.hex", "hello", "");
    desk.write("class/c/x.ino.with_bootloader.standard.hex", "not this one");
    let graded = grade(&desk, &RUBRIC.replace("clock = '16MHz'", ""));
    for (row, words) in ["give the rubric a `clock`", "still writing", "[]"]
        .iter()
        .enumerate()
    {
        let review = graded["submissions"][row]["review"].to_string();
        assert_eq!(graded["submissions"][row]["score"].is_null(), row < 2);
        assert!(review.contains(words), "{review}");
    }
}

#[test]
fn the_rubric_presses_the_keys() {
    let desk = desk();
    hand_in(&desk, "a.hex", "keypad", "");
    let rubric = "[target]\nduration = '200ms'\ninputs = ['PC1=PC4@100ms']\n\
                  [[criterion]]\nname = 'Key'\npoints = 5\nscreen = ['Key: 1']";
    assert_eq!(summary(&grade(&desk, rubric)), ["a pass 5.0"]);
    desk.write("lab.toml", rubric.replace("PC1=", "PC9="));
    desk.run("grade class --rubric lab.toml").refuses(&["PC9"]);
}

#[test]
fn the_built_in_rubric_charges_for_a_rule_that_only_a_simulation_shows() {
    let desk = desk();
    hand_in(&desk, "a.hex", "poll", "-DCYCLES=8 -DLATE");
    let graded = desk
        .run("grade class --duration 100ms --format json")
        .json();
    assert_eq!(summary(&graded), ["a fail 95.0"]);
    assert!(
        graded["submissions"][0]["criteria"]
            .to_string()
            .contains("read-sample")
    );
}

#[test]
fn source_code_is_built_and_its_faults_have_their_lines() {
    let desk = desk();
    for (path, source) in [
        ("a_401_901_main-1.c", "hello.c"),
        ("a_401_902_lcd-1.h", "lcd.h"),
        ("b/lab/main.c", "short-strobe.c"),
        ("b/lab/lcd.h", "lcd.h"),
    ] {
        desk.write(
            &format!("class/{path}"),
            desk.read(&format!("src/{source}")),
        );
    }
    desk.write("class/c/main.c", "\n#error <b>unfinished</b>\n");
    let graded = grade(&desk, &(RUBRIC.to_owned() + &build_table()));
    let rows = summary(&graded);
    assert_eq!([&rows[0], &rows[2]], ["a pass 20.0", "c error null"]);

    let page = desk.read("out/feedback/b.html");
    let lead = page
        .lines()
        .find(|line| line.contains("Start here"))
        .unwrap();
    assert!(
        lead.contains("E was high") && lead.contains("main.c:9"),
        "{lead}"
    );
    let page = desk.read("out/feedback/c.html");
    assert!(page.contains("main.c:2:") && !page.contains("<b>unfinished"));

    desk.write(
        "lab.toml",
        RUBRIC.to_owned() + &build_table().replace("avr-gcc", "avr-none"),
    );
    desk.run("grade class --rubric lab.toml")
        .refuses(&["lab.toml", "avr-none", "not found"]);
}

#[test]
fn a_run_is_flagged_as_too_short_only_if_more_text_could_have_earned_more() {
    let reviews = |flags: &str, screen: &str| {
        let desk = desk();
        hand_in(&desk, "a.hex", "hello", flags);
        let rubric = RUBRIC.replace("['Hello, world!', 'Lab 3']", screen);
        grade(&desk, &rubric)["submissions"][0]["review"].to_string()
    };
    let slow = "-DWAIT_US=10000";
    assert!(reviews(slow, "['Other']").contains("still writing"));
    assert_eq!(reviews(slow, "['H']\nwhen = 'any-time'"), "[]");
    assert_eq!(reviews("", "['Other']"), "[]");
    assert_eq!(reviews("-DREDRAW_MS=1", "['Other']"), "[]");
}

#[test]
fn a_screen_that_a_slip_garbles_is_put_down_to_the_slip() {
    let desk = desk();
    compile(&desk, "hello", &format!("{UNO} -DLONE_NIBBLE"));
    let report = run(&desk, "a.elf --expect 'Hello, world!' --expect 'Lab 3'", 1);
    let mut findings = report["findings"].as_array().unwrap().iter();
    let screen = findings.find(|it| it["rule"] == "screen").unwrap();
    assert_eq!(screen["caused_by"], "nibble-sync");
}

#[test]
fn only_a_file_that_the_compiler_reads_tells_one_students_sources_from_anothers() {
    let desk = desk();
    let (main, header) = (desk.read("src/hello.c"), desk.read("src/lcd.h"));
    for (student, name, extra) in [
        ("a", "notes.txt", "Mine."),
        ("b", "lab.cproj", "<Project/>"),
        ("c", "unused.h", "#define MINE"),
        ("d", "lcd.h", &format!("#define MINE\n{header}")),
    ] {
        desk.write(&format!("class/{student}/{student}.c"), &main);
        desk.write(&format!("class/{student}/lcd.h"), &header);
        desk.write(&format!("class/{student}/{name}"), extra);
    }
    let graded = grade(&desk, &(RUBRIC.to_owned() + &build_table()));
    assert_eq!(graded["identical"].to_string(), r#"[["a","b","c"]]"#);
}

#[test]
fn without_a_clock_a_mark_is_that_of_every_usual_clock_or_a_range_that_holds_them() {
    let desk = desk();
    hand_in(&desk, "a.hex", "hello", "-UF_CPU -DF_CPU=20000000");
    hand_in(&desk, "b.hex", "hello", "-UF_CPU -DF_CPU=8000000");
    hand_in(&desk, "c.hex", "hello", "-DCLEAR_US=0");
    hand_in(&desk, "d.hex", "short-strobe", "");
    let rubric = RUBRIC.replace("200ms", "2s");
    let open = grade(&desk, &rubric.replace("clock = '16MHz'", ""));
    assert_eq!(open["submissions"][0]["score"], 20.0);
    assert!(open["submissions"][1]["score"].is_null());
    for clock in ["1MHz", "8MHz", "20MHz"] {
        let known = grade(&desk, &rubric.replace("16MHz", clock));
        for row in 0..4 {
            let mark = known["submissions"][row]["score"].as_f64().unwrap();
            let range = &open["submissions"][row]["score_range"];
            let [least, most] = [0, 1].map(|end| range[end].as_f64().unwrap());
            assert!((least..=most).contains(&mark), "{row} at {clock}: {range}");
        }
    }
    let update = "run --firmware class/b.hex --baseline lcd.baseline --update-baseline";
    desk.run(&format!("{update} --allow-inconclusive")).exits(3);
    assert!(!desk.path("lcd.baseline").exists());
}

#[test]
fn every_kind_of_criterion_gets_the_range_of_its_marks_at_the_usual_clocks() {
    let desk = desk();
    let mut random = fastrand::Rng::with_seed(28);
    for student in 0..6 {
        let built_for = random.choice([8, 16, 20]).unwrap();
        let wait = random.choice([10, 30, 60]).unwrap();
        let boot = random.choice([5, 20]).unwrap();
        let flags = format!("-UF_CPU -DF_CPU={built_for}000000 -DWAIT_US={wait} -DBOOT_MS={boot}");
        let program = ["hello", "hello", "poll"][student % 3];
        let flags = flags + " -DCYCLES=8";
        hand_in(&desk, &format!("{student}.hex"), program, &flags);
    }
    let tests = [
        "rules = ['bus']",
        "rules = ['waits', 'protocol']",
        "start-up = true",
        "shows-text = true",
        "screen = ['Hello, world!', 'Lab 3']",
        "pattern = ['Hel.*']\nwhen = 'any-time'",
        "instructions = ['clear', 'set-ddram-address']",
        "bus-width = 4",
        "busy-flag = true",
        "custom-characters = 1",
        "time-budget = '40ms'",
    ];
    let criterion = |(at, test)| format!("[[criterion]]\nname = 'c{at}'\npoints = 12\n{test}\n");
    let criteria: String = tests.iter().enumerate().map(criterion).collect();
    let graded = |clock: &str| {
        let rubric = format!("version = 2\n[target]\nduration = '300ms'\n{clock}\n{criteria}");
        grade(&desk, &rubric)
    };
    let open = graded("");
    let known = [1, 2, 4, 8, 12, 16, 20].map(|mhz| graded(&format!("clock = '{mhz}MHz'")));
    let mut ranges = 0;
    for row in 0..6 {
        let places = (0..tests.len()).map(|at| format!("/criteria/{at}"));
        for place in places.chain([String::new()]) {
            let pointer = format!("/submissions/{row}{place}/score_range");
            let range = |graded: &Value| -> Option<[f64; 2]> {
                serde_json::from_value(graded.pointer(&pointer)?.clone()).ok()
            };
            let [least, most] = range(&open).unwrap();
            let widen = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
            let of_known = known.iter().filter_map(range).reduce(widen);
            assert_eq!(Some([least, most]), of_known, "{pointer}");
            ranges += usize::from(least < most);
        }
    }
    assert!(ranges > 6, "{ranges}");
}
