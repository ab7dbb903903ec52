//! Firmware whose clock nothing shows.

use serde_json::Value;

use crate::firmware::{HELLO, compile, desk};
use crate::support::{Desk, rows};

fn run(desk: &Desk, flags: &str) -> Value {
    let command = format!("run --firmware a.hex --format json {flags}");
    desk.run(&command).json()
}

#[test]
fn firmware_with_no_clock_never_gets_a_verdict_that_a_usual_clock_reverses() {
    let desk = desk();
    let mut random = fastrand::Rng::with_seed(328);
    let mut verdicts = std::collections::BTreeSet::new();
    for trial in 0..10 {
        let (part, highest) = [("atmega328p", 20), ("atmega32", 16)][trial % 2];
        let built_for = random.choice([1, 8, 16, 20]).unwrap();
        let wait = random.choice([1, 38, 45, 70]).unwrap();
        let clear = random.choice([0, 1_600, 3_000, 3_000]).unwrap();
        let flags = format!(
            "-mmcu={part} -DF_CPU={built_for}000000 -DWAIT_US={wait} -DCLEAR_US={clear} \
             -DBOOT_MS=20"
        );
        compile(&desk, "hello", &flags);
        let open = run(&desk, "");
        for mhz in [1, 2, 4, 8, 12, 16, 20]
            .into_iter()
            .filter(|&it| it <= highest)
        {
            let known = run(&desk, &format!("--clock {mhz}MHz"));
            let is_kept = |open: &Value, known: &Value| open == "inconclusive" || open == known;
            let what = format!("{flags} at {mhz} MHz");
            assert!(is_kept(&open["verdict"], &known["verdict"]), "{what}");
            for (id, rule) in known["rules"].as_object().unwrap() {
                let pair = [&open["rules"][id]["verdict"], &rule["verdict"]];
                let is_broken = |it: &&Value| *it == "fail" || *it == "warning";
                if pair.iter().any(is_broken) {
                    assert!(is_kept(pair[0], pair[1]), "{id}: {pair:?} for {what}");
                }
            }
        }
        verdicts.insert(open["verdict"].to_string());
    }
    assert_eq!(verdicts.len(), 3, "{verdicts:?}");
}

#[test]
fn an_atmega328p_is_not_taken_to_be_on_an_uno() {
    let desk = desk();
    compile(
        &desk,
        "hello",
        "-mmcu=atmega328p -DF_CPU=16000000 -DWAIT_US=40",
    );
    let report = run(&desk, "");
    assert_eq!(report["verdict"], "inconclusive");
    assert_eq!(report["unknowns"][0]["fail"].to_string(), r#"["20 MHz"]"#);
    assert_eq!(report["findings"][0]["rule"], "exec");
    assert_eq!(rows(&report), HELLO);
    for format in ["text", "junit", "markdown", "github"] {
        let command = format!("run --firmware a.hex --format {format}");
        let said = desk.run(&command).exits(3).stdout;
        assert!(
            said.contains("20 MHz") && said.contains("--clock"),
            "{said}"
        );
    }
    for flags in ["--mcu uno", "--clock 16MHz"] {
        let report = run(&desk, flags);
        assert_eq!(report["verdict"], "pass");
        assert_eq!(report["target"]["clock_is_assumed"], false);
    }
}

#[test]
fn a_warning_that_comes_only_at_some_clocks_is_no_warning() {
    let desk = desk();
    compile(
        &desk,
        "hello",
        "-mmcu=atmega32 -DF_CPU=16000000 -DWAIT_US=40",
    );
    for (flags, verdict) in [("", "inconclusive"), ("--clock 16MHz", "warning")] {
        let report = run(&desk, flags);
        assert_eq!(report["verdict"], "pass");
        assert_eq!(report["rules"]["slow-module"]["verdict"], verdict);
    }
}

#[test]
fn a_host_that_reads_must_wait_for_the_slowest_module_under_any() {
    let desk = desk();
    compile(
        &desk,
        "poll",
        "-mmcu=atmega328p -DF_CPU=16000000 -DCYCLES=4",
    );
    assert_eq!(
        run(&desk, "--clock 16MHz")["rules"]["read-sample"]["verdict"],
        "pass"
    );
    let report = run(&desk, "--clock 16MHz --profile any");
    assert_eq!(report["rules"]["read-sample"]["verdict"], "fail");
    assert_eq!(report["rules"]["read-sample"]["limit_ns"], 360.0);
    assert_eq!(report["rules"]["td"]["limit_ns"], 100.0);
}

#[test]
fn a_baseline_is_compared_at_the_clock_that_it_shows_or_else_at_each() {
    let desk = desk();
    let build = |wait: u32| {
        let flags = format!("-mmcu=atmega328p -DF_CPU=20000000 -DWAIT_US={wait} -DBOOT_MS=60");
        compile(&desk, "hello", &flags);
    };
    build(100);
    run(&desk, "--clock 8MHz --baseline base --update-baseline");
    assert_eq!(run(&desk, "--baseline base")["verdict"], "pass");
    build(90);
    let report = run(&desk, "--baseline base");
    assert_eq!(report["verdict"], "inconclusive");
    assert!(report["notes"].to_string().contains("depends on --clock"));
    let known = run(&desk, "--baseline base --clock 8MHz");
    assert_eq!(known["verdict"], "fail");
}

#[test]
fn a_clock_that_has_lost_its_unit_is_refused() {
    let desk = desk();
    compile(&desk, "hello", "-mmcu=atmega328p -DF_CPU=16000000");
    desk.run("run --firmware a.hex --clock 16")
        .refuses(&["16 Hz", "--clock 16MHz"]);
}
