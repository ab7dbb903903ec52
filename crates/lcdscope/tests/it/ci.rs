//! What a pipeline relies on: errors in its own format, no stale verdict, and a first bench.

use lcdscope_testkit::Bus;

use crate::support::{Desk, GREETING, files_under, greeting, root};

#[test]
fn every_exit_2_is_in_the_format_that_was_asked_for() {
    let desk = Desk::new();
    desk.write("<a>.sr", "");
    for (arguments, word) in [("check '<a>.sr'", "empty"), ("run --duration soon", "soon")] {
        let printed = |format: &str| desk.run(&format!("{arguments} --format={format}")).exits(2);
        let json = printed("json").json();
        assert_eq!(json["verdict"], "error");
        assert!(json["error"]["message"].as_str().unwrap().contains(word));
        for (format, sign) in [
            ("junit", "<error "),
            ("github", "::error "),
            ("markdown", "## "),
        ] {
            let text = printed(format).stdout;
            assert!(text.contains(sign) && text.contains(word), "{text}");
            assert!(format == "github" || !text.contains("<a>"), "{text}");
        }
        assert_eq!(printed("text").stdout, "");
    }
    desk.sh("GITHUB_STEP_SUMMARY=summary lcdscope check '<a>.sr' --format github")
        .exits(2);
    assert!(desk.read("summary").contains("could not judge"));
}

#[test]
fn an_error_takes_the_place_of_the_last_report_and_of_nothing_else() {
    let desk = Desk::new();
    desk.write("bus.vcd", greeting(|_| ()).vcd());
    desk.write(
        "bench.toml",
        "[analyser]\ndevice = 'demo'\n[flash]\ncommand = ['false']",
    );
    desk.write("out/mine.svg", "mine");
    for failing in ["run --bench bench.toml", "check absent.vcd"] {
        desk.run("check bus.vcd --out out").exits(0);
        desk.run(&format!("{failing} --out out")).exits(2);
        let names: Vec<String> = files_under(&desk.path("out"))
            .into_iter()
            .map(|it| it.0)
            .collect();
        assert_eq!(
            names,
            [
                ".lcdscope.json",
                "mine.svg",
                "report.html",
                "report.json",
                "report.txt"
            ]
        );
        assert!(
            desk.read("out/report.json")
                .contains(r#""verdict": "error""#)
        );
        assert!(desk.read("out/report.html").contains("Could not judge"));
    }
    desk.run("compare out/report.json bus.vcd")
        .refuses(&["could not be judged"]);
    desk.write("other/report.json", r#"{"tests": 3}"#);
    desk.run("check absent.vcd --out other").exits(2);
    assert_eq!(desk.read("other/report.json"), r#"{"tests": 3}"#);
}

#[test]
fn a_baseline_bears_drift_and_not_a_lost_margin() {
    let desk = Desk::new();
    let check = |scale: f64, flags: &str| {
        let wave = greeting(|t| {
            (t.wait, t.high, t.clear_wait) = (53e3 * scale, 600.0 * scale, 3e6 * scale);
        });
        desk.write("bus.vcd", wave.vcd());
        desk.run(&format!("check bus.vcd --baseline lcd.baseline {flags}"))
    };
    check(1.0, "--samplerate 1GHz --update-baseline").exits(0);
    for (scale, code) in [(1.1, 0), (0.995, 0), (0.975, 0), (0.95, 1)] {
        check(scale, "--samplerate 1GHz").exits(code);
    }
    // A simulator has no drift.
    check(1.0, "--update-baseline").exits(0);
    check(0.995, "").exits(1);
}

#[test]
fn a_row_that_changes_is_held_to_its_pattern_and_left_out_of_a_baseline() {
    let desk = Desk::new();
    let check = |[top, bottom]: [&str; 2], flags: &str| {
        let mut bus = Bus::four_bit();
        bus.start_up().text(top).commands(&[0xC0]).text(bottom);
        desk.write("bus.vcd", bus.wave().vcd());
        desk.run(&format!("check bus.vcd {flags}"))
    };
    let in_order = r"--expect-pattern '\d+ C' --expect Lab";
    check(["21 C", "Lab"], in_order).exits(0);
    check(["Lab", "21 C"], in_order).exits(1);
    check(["Lab", "21 C"], r"--expect Lab --expect-pattern '\d+ C'").exits(0);
    check(["21 C!", "Lab"], in_order).exits(1);
    check(["21 C", "Lab"], "--expect-pattern '('").refuses(&["not a regular expression"]);

    let recorded = r"--expect-pattern '\d+ C' --baseline lcd.baseline";
    check(["21 C", "Lab"], &format!("{recorded} --update-baseline")).exits(0);
    check(["9 C", "Lab"], recorded).exits(0);
    check(["9 C", "Lob"], recorded).exits(1);

    for (rows, code) in [
        ("[{ pattern = '. C' }, 'Lob']", 0),
        ("[{ pattern = 'C' }]", 1),
    ] {
        let criterion = "[[criterion]]\nname = 'A'\npoints = 1\nrules = ['screen']";
        desk.write("lab.toml", format!("[lcd]\nexpect = {rows}\n{criterion}"));
        desk.run("check bus.vcd --rubric lab.toml").exits(code);
    }
}

#[test]
fn init_reads_the_wiring_and_the_glass_from_a_capture_and_overwrites_nothing() {
    let desk = Desk::new();
    let mut bus = Bus::four_bit();
    bus.start_up()
        .text("\"One\" #1")
        .commands(&[0x94])
        .text("Three");
    desk.write("bus.vcd", bus.wave().vcd());
    desk.write(".github/workflows/lcdscope.yml", "mine");
    desk.run("init bus.vcd").exits(0);
    let bench = desk.read("bench.toml");
    for line in [
        r#"map = "rs=0,rw=1,e=2,db4=3,db5=4,db6=5,db7=6""#,
        r#"size = "20x4""#,
        r#"expect = ['"One" #1', "", "Three", ""]"#,
    ] {
        assert!(bench.contains(line), "{bench}");
    }
    desk.run("init bus.vcd")
        .refuses(&["bench.toml", "left alone"]);
    assert_eq!(desk.read("bench.toml"), bench);
    assert_eq!(desk.read(".github/workflows/lcdscope.yml"), "mine");

    desk.run("init absent.vcd --out other")
        .refuses(&["absent.vcd"]);
    assert!(!desk.path("other").exists());
}

#[test]
fn init_records_from_an_analyser_and_its_bench_then_passes() {
    use crate::analyser::{Analyser, Then};

    let desk = Desk::new();
    let bus = greeting(|_| ())
        .unnamed(&[2, 6, 0, 4, 1, 3, 5])
        .sampled(100_000_000, 0.3);
    let analyser = Analyser::new(vec![(bus, Then::Idle); 2], || ());
    desk.run(&format!(
        "init --device {} --duration 15ms",
        analyser.device
    ))
    .exits(0);
    assert!(desk.read("bench.toml").contains(GREETING[1]));
    let report = desk
        .run("run --bench bench.toml --format json")
        .exits(0)
        .json();
    assert_eq!(report["rules"]["screen"]["verdict"], "pass");

    desk.run("init --device demo --samplerate 1MHz --duration 10ms --out idle")
        .exits(0);
    assert!(desk.read("idle/bench.toml").contains("\n# map = "));
}

#[cfg(feature = "sim")]
#[test]
fn the_bench_that_init_writes_for_firmware_passes() {
    use crate::firmware::{UNO, compile, desk};

    let desk = desk();
    for (program, flags) in [
        ("hello", UNO),
        ("backpack", &format!("{UNO} -DADDRESS=0x3F")),
        ("shift-register", &format!("{UNO} -DSPI")),
        ("memory-bus", "-mmcu=atmega128 -DF_CPU=4000000"),
    ] {
        compile(&desk, program, flags);
        let mhz = if program == "memory-bus" { 4 } else { 16 };
        let init = format!("init a.elf --clock {mhz}MHz --duration 200ms --out {program}");
        desk.run(&init).exits(0);
        let ran = desk.run(&format!("run --bench {program}/bench.toml --format json"));
        assert_eq!(
            ran.exits(0).json()["rules"]["screen"]["verdict"],
            "pass",
            "{program}"
        );
    }
    // A clock that nothing shows is not written down as if it were known.
    desk.run("init a.elf --vcc 3.3V --out open").exits(0);
    let bench = desk.read("open/bench.toml");
    assert!(bench.contains("\n# clock = ") && !bench.contains("\nclock = "));
    assert!(bench.contains("hd44780u-3v"), "{bench}");
}

#[test]
fn the_actions_step_gives_the_verdict_and_reads_no_input_as_code() {
    let desk = Desk::new();
    desk.write("-a $(touch ran).vcd", greeting(|_| ()).vcd());
    for (arguments, code, verdict) in [
        ("--expect\nHello, world!\n", 0, "pass"),
        ("--expect=$(touch ran)", 1, "fail"),
        ("--no-such-flag", 2, "error"),
    ] {
        let mut step = desk.command(root().join("scripts/action").to_str().unwrap());
        step.arg("judge").env("CAPTURE", "-a $(touch ran).vcd");
        step.env("ARGUMENTS", arguments)
            .env("GITHUB_OUTPUT", "output");
        assert_eq!(step.output().unwrap().status.code(), Some(code));
        assert!(
            desk.read("output")
                .ends_with(&format!("verdict={verdict}\n"))
        );
    }
    assert!(!desk.path("ran").exists());
}
