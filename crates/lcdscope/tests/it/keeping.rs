//! No file of the user's is lost, and no folder is left with files of two runs.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Child, Stdio};
use std::time::{Duration, SystemTime};

use lcdscope_testkit::Bus;

use crate::fair_marks::ending_in_strobe;
use crate::support::{BINARY, Desk, files_under, fixture, greeting};

/// With a capture that passes and one that fails.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("sound.vcd", greeting(|_| ()).vcd());
    desk.write("faulty.vcd", greeting(|t| t.high = 200.0).vcd());
    desk
}

fn held(desk: &Desk, folder: &str) -> Vec<(String, Vec<u8>)> {
    files_under(&desk.path(folder))
}

fn entries(desk: &Desk, folder: &str) -> String {
    desk.sh(&format!("ls -A {folder}")).exits(0).stdout
}

#[test]
fn an_input_is_never_replaced_however_it_is_named() {
    for input in [
        "out/pins.vcd",
        "link.vcd",
        "alias/../out/pins.vcd",
        "- < out/pins.vcd",
    ] {
        let desk = desk();
        desk.run("check faulty.vcd --out out").exits(1);
        desk.sh("ln -s out/pins.vcd link.vcd && ln -s out alias")
            .exits(0);
        let before = held(&desk, "out");
        desk.run(&format!("check {input} --out alias"))
            .refuses(&["pins.vcd", "also uses it"]);
        assert!(held(&desk, "out") == before, "{input}");
    }
}

#[test]
fn two_outputs_of_one_run_cannot_share_a_name() {
    let desk = desk();
    desk.run("check sound.vcd --out out --baseline out/report.txt --update-baseline")
        .refuses(&["report.txt", "also uses it"]);
    assert_eq!(entries(&desk, "out"), "");
}

#[test]
fn a_file_or_a_link_of_the_users_stops_the_run_and_stays() {
    let desk = desk();
    desk.write("mine", "Mine.");
    for (arguments, name) in [
        ("check sound.vcd", "report.txt"),
        ("check sound.vcd", "timing-tw.svg"),
        ("compare sound.vcd faulty.vcd", "comparison.json"),
    ] {
        for make in [
            "cp mine",
            "ln mine",
            "ln -s ../mine",
            "ln -s ../absent",
            "mkdir",
        ] {
            desk.sh(&format!("rm -rf out && mkdir out && {make} out/{name}"))
                .exits(0);
            let before = desk.sh("ls -Ali out").stdout;
            desk.run(&format!("{arguments} --out out"))
                .refuses(&[name, "did not write it"]);
            assert_eq!(desk.sh("ls -Ali out").stdout, before);
            assert!(desk.read("mine") == "Mine." && !desk.path("absent").exists());
        }
    }
}

#[test]
fn a_file_that_this_run_would_not_write_is_not_in_its_way_and_outlasts_an_error() {
    let desk = desk();
    let names = ["out/feedback.html", "out/strobes.csv"];
    names.iter().for_each(|name| desk.write(name, "Mine."));
    desk.run("check sound.vcd --out out").exits(0);
    desk.run("check absent.vcd --out out").exits(2);
    assert!(names.iter().all(|name| desk.read(name) == "Mine."));
}

#[test]
fn an_edited_file_stays_and_the_pass_beside_it_does_not() {
    let desk = desk();
    desk.run("check sound.vcd --out out").exits(0);
    desk.sh("echo 'My remark.' >> out/report.txt").exits(0);
    desk.run("check faulty.vcd --out out")
        .refuses(&["report.txt", "edited"]);
    assert!(desk.read("out/report.txt").ends_with("My remark.\n"));
    assert!(
        desk.read("out/report.json")
            .contains(r#""verdict": "error""#)
    );
    desk.sh("mv out/report.txt notes.txt").exits(0);
    desk.run("check faulty.vcd --out out").exits(1);
}

#[test]
fn a_usage_error_touches_nothing() {
    let desk = desk();
    desk.run("check sound.vcd --out out").exits(0);
    desk.run("grade --print-rubric > lab.toml").exits(0);
    let before = held(&desk, "out");
    for arguments in [
        "check sound.vcd --clok 1MHz",
        "run --duration soon",
        "check",
        "check sound.vcd --profile anyy",
        "check sound.vcd --fosc 1Hz",
        "check sound.vcd --fosc 1Hz --rubric lab.toml",
        "check out/pins.vcd",
        "check out/report.json",
        "check out/report.json --baseline absent",
        "run",
        "run --device demo --save bus.txt",
        "run --firmware a.hex --watchdog 1s",
    ] {
        desk.run(&format!("{arguments} --out out")).exits(2);
        assert!(held(&desk, "out") == before, "{arguments}");
    }
}

#[test]
fn a_mistake_in_a_file_of_settings_leaves_an_earlier_failure_and_no_earlier_pass() {
    for (capture, verdict) in [("faulty.vcd", "fail"), ("sound.vcd", "error")] {
        let desk = desk();
        desk.run(&format!("check {capture} --out out"));
        desk.write("bench.toml", "[lcd]\nprofile = 'hd4478'");
        desk.run("run --bench bench.toml --device demo --out out")
            .exits(2);
        let report: serde_json::Value =
            serde_json::from_str(&desk.read("out/report.json")).unwrap();
        assert_eq!(report["verdict"], verdict);
    }
}

#[test]
fn a_file_that_was_made_private_stays_so() {
    let desk = desk();
    desk.sh("mkdir class && cp sound.vcd class").exits(0);
    let line = "lcdscope grade class --out out";
    desk.sh(&format!(
        "umask 022 && {line} && chmod 600 out/grades.csv && {line}"
    ))
    .exits(0);
    assert!(
        desk.sh("ls -l out/grades.csv")
            .stdout
            .starts_with("-rw-------")
    );
}

#[test]
fn commands_share_a_folder_and_each_replaces_only_its_own_files() {
    let desk = desk();
    desk.sh("mkdir class && cp sound.vcd class").exits(0);
    for _ in 0..2 {
        desk.run("grade class --out out").exits(0);
        desk.run("check faulty.vcd --out out").exits(1);
        desk.run("compare out/report.json sound.vcd --out out")
            .exits(0);
    }
    desk.run("check absent.vcd --out out").exits(2);
    for name in ["grades.csv", "feedback/sound.html", "comparison.txt"] {
        assert!(desk.path("out").join(name).is_file(), "{name}");
    }
}

#[test]
fn marks_that_are_written_among_the_submissions_are_not_graded() {
    let desk = desk();
    for _ in 0..2 {
        let graded = desk.run("grade . --out . --format json").exits(0).json();
        assert_eq!(graded["submissions"].as_array().unwrap().len(), 2);
    }
}

#[test]
fn a_record_cannot_be_made_to_remove_another_file_or_to_keep_a_pass() {
    let desk = desk();
    let digest = "ca3d163bab055381827226140568f3bef7eaac187cebd76878e0b63e9e442356";
    let names = ["../mine.json", "mine.json", "gradescope/../../mine.json"];
    let files = names
        .map(|name| format!("\"{name}\": \"{digest}\""))
        .join(",");
    desk.write(
        "out/.lcdscope.json",
        format!(r#"{{"version": 1, "files": {{{files}}}}}"#),
    );
    desk.write("mine.json", "{}\n");
    desk.write("out/mine.json", "{}\n");
    desk.sh("mkdir class && cp sound.vcd class").exits(0);
    desk.run("grade class --out out").exits(0);
    desk.run("check sound.vcd --out out").exits(0);
    assert!(desk.path("mine.json").exists() && desk.path("out/mine.json").exists());

    desk.write("out/.lcdscope.json", "{");
    desk.run("check sound.vcd --out out")
        .refuses(&[".lcdscope.json"]);
    assert!(!desk.path("out/report.json").exists());
}

/// The commands that wrote `fixtures/stored-folders`, on other captures.
const AGAIN: [&str; 3] = [
    "check sound.vcd --rubric lab.toml",
    "compare sound.vcd faulty.vcd",
    "grade class --gradebook book.csv",
];

fn with_stored_folder(release: &str) -> Desk {
    let desk = desk();
    desk.sh("mkdir class && cp sound.vcd class && lcdscope grade --print-rubric > lab.toml")
        .exits(0);
    desk.write(
        "book.csv",
        "Student,ID,Lab (1)\nPoints Possible,,20\nsound,1,\n",
    );
    for (name, bytes) in files_under(fixture(&format!("stored-folders/{release}")).as_ref()) {
        desk.write(&format!("out/{name}"), bytes);
    }
    desk
}

#[test]
fn a_folder_that_a_release_wrote_or_that_lost_its_record_is_written_again_whole() {
    for release in ["first", "second"] {
        let desk = with_stored_folder(release);
        for folder in ["out", "fresh", "bare"] {
            for arguments in AGAIN {
                desk.run(&format!("{arguments} --out {folder}")).exits(0);
            }
        }
        fs::remove_file(desk.path("bare/.lcdscope.json")).unwrap();
        for arguments in AGAIN {
            desk.run(&format!("{arguments} --out bare")).exits(0);
        }
        for folder in ["out", "bare"] {
            assert_eq!(entries(&desk, folder), entries(&desk, "fresh"), "{release}");
            assert!(held(&desk, folder) == held(&desk, "fresh"), "{release}");
        }
    }
}

#[test]
fn a_users_change_to_a_folder_that_a_release_wrote_is_kept() {
    for name in ["report.txt", "report.html", "screen.svg", "pins.vcd"] {
        let desk = with_stored_folder("second");
        let path = format!("out/{name}");
        let edited = desk.read(&path) + "My remark.\n";
        desk.write(&path, &edited);
        desk.run("check sound.vcd --out out").refuses(&[name]);
        assert_eq!(desk.read(&path), edited);
    }
    // Only their dates show that these were changed.
    for (name, arguments) in [("report.txt", AGAIN[0]), ("gradebook.csv", AGAIN[2])] {
        let desk = with_stored_folder("first");
        let file = File::options()
            .write(true)
            .open(desk.path("out").join(name));
        let later = SystemTime::now() + Duration::from_secs(3_600);
        file.unwrap().set_modified(later).unwrap();
        desk.run(&format!("{arguments} --out out")).refuses(&[name]);
    }
}

/// A check that is under way, and goes on until its input is closed.
fn under_way(desk: &Desk, capture: &str) -> Child {
    let mut command = desk.command(BINARY);
    command
        .args(["check", "-", "--out", "out"])
        .stdin(Stdio::piped());
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    // A pipe holds far less than this, so the reader has begun once it is written.
    let padded = desk.read(capture) + &"\n".repeat(2_000_000);
    child
        .stdin
        .as_mut()
        .unwrap()
        .write_all(padded.as_bytes())
        .unwrap();
    child
}

#[test]
fn the_next_run_sweeps_up_after_a_kill_and_not_after_a_run_that_is_alive() {
    let desk = desk();
    desk.run("check - --out fresh < faulty.vcd").exits(1);
    let mut alive = under_way(&desk, "faulty.vcd");
    let mut killed = under_way(&desk, "faulty.vcd");
    killed.kill().unwrap();
    killed.wait().unwrap();
    assert_eq!(entries(&desk, "out").matches("pending").count(), 2);
    desk.run("check sound.vcd --out out").exits(0);
    assert_eq!(entries(&desk, "out").matches("pending").count(), 1);
    assert_eq!(alive.wait().unwrap().code(), Some(1));
    assert_eq!(entries(&desk, "out"), entries(&desk, "fresh"));
    assert!(held(&desk, "out") == held(&desk, "fresh"));
}

#[test]
fn a_file_that_the_user_saves_during_a_run_is_kept() {
    let desk = desk();
    let mut run = under_way(&desk, "sound.vcd");
    desk.write("out/report.txt", "Mine.");
    assert_eq!(run.wait().unwrap().code(), Some(2));
    assert_eq!(entries(&desk, "out"), "report.txt\n");
    assert_eq!(desk.read("out/report.txt"), "Mine.");
}

#[test]
fn runs_that_end_together_leave_the_whole_report_of_one() {
    let desk = desk();
    desk.run("check - --out sound < sound.vcd").exits(0);
    desk.run("check - --out faulty < faulty.vcd").exits(1);
    let captures = ["sound.vcd", "faulty.vcd"].repeat(3);
    let mut runs: Vec<Child> = captures.iter().map(|it| under_way(&desk, it)).collect();
    runs.iter_mut().for_each(|run| drop(run.stdin.take()));
    let codes: Vec<_> = runs
        .iter_mut()
        .map(|it| it.wait().unwrap().code())
        .collect();
    assert_eq!(codes, [Some(0), Some(1)].repeat(3));
    assert!([held(&desk, "sound"), held(&desk, "faulty")].contains(&held(&desk, "out")));
}

#[test]
fn a_baseline_is_not_replaced_from_a_capture_in_doubt() {
    let desk = desk();
    let sampled = |megahertz: u64, high: f64| {
        let wave = greeting(|t| t.high = high);
        wave.sampled(megahertz * 1_000_000, 0.3).sigrok_vcd()
    };
    desk.write("lossy.vcd", sampled(1, 600.0));
    desk.write("marginal.vcd", sampled(24, 240.0));
    let sound = greeting(|_| ());
    desk.write("cut.vcd", ending_in_strobe(&sound, 7).vcd());
    let loose = sound.stuck("DB6", false).sampled(100_000_000, 0.3);
    desk.write("loose.vcd", loose.sigrok_vcd());
    let mut narrow = Bus::four_bit();
    desk.write("other.vcd", narrow.start_up().text("Other").wave().vcd());
    for (arguments, code, is_replaced) in [
        ("lossy.vcd", 3, false),
        ("lossy.vcd --allow-inconclusive", 3, false),
        ("loose.vcd --allow probe --allow-inconclusive", 3, false),
        ("cut.vcd --allow-inconclusive", 3, false),
        ("marginal.vcd", 3, false),
        ("marginal.vcd --allow-inconclusive", 0, true),
        ("faulty.vcd", 1, true),
    ] {
        let flags = "--baseline lcd.baseline --update-baseline";
        desk.run(&format!("check other.vcd {flags}")).exits(0);
        let before = desk.read("lcd.baseline");
        let ran = desk.run(&format!("check {arguments} {flags}")).exits(code);
        assert_eq!(
            desk.read("lcd.baseline") != before,
            is_replaced,
            "{arguments}"
        );
        assert_eq!(ran.stderr.contains("left alone"), !is_replaced);
    }
}

#[cfg(feature = "sim")]
#[test]
fn a_run_saves_only_over_a_capture_that_lcdscope_saved() {
    let desk = Desk::with_captures();
    let run = "run --bench captures/benches/faulty.toml";
    let mine = greeting(|_| ()).vcd();
    for (flags, name) in [
        ("--save bus.vcd", "bus.vcd"),
        ("--repeat 1", "failed-run.vcd"),
    ] {
        desk.write(name, &mine);
        desk.run(&format!("{run} {flags}"))
            .refuses(&[name, "did not save it"]);
        assert_eq!(desk.read(name), mine);
        fs::copy(fixture("stored-v1/simulated.vcd"), desk.path(name)).unwrap();
        let ran = desk.run(&format!("{run} {flags}")).exits(1);
        assert!(ran.stderr.contains("in the place of an earlier one"));
    }
    desk.run(&format!("{run} --save out/pins.vcd --out out"))
        .refuses(&["pins.vcd", "also uses it"]);
}

#[test]
fn a_write_protected_baseline_or_capture_is_not_replaced() {
    let desk = desk();
    let update = "--baseline lcd.baseline --update-baseline";
    desk.run(&format!("check sound.vcd {update}")).exits(0);
    fs::copy(fixture("stored-v1/cut-short.sr"), desk.path("bus.sr")).unwrap();
    desk.sh("chmod a-w lcd.baseline bus.sr").exits(0);
    let before = held(&desk, ".");
    for arguments in [
        &format!("check faulty.vcd {update}"),
        "run --device demo --save bus.sr",
    ] {
        desk.run(arguments).refuses(&["write-protected"]);
    }
    assert!(held(&desk, ".") == before);
    desk.run("check sound.vcd --baseline lcd.baseline").exits(0);
}

#[test]
fn a_missing_capture_is_no_usage_error_beside_a_profile_of_the_users() {
    let desk = desk();
    desk.run("profiles hd44780u-5v > mine.toml").exits(0);
    desk.run("check sound.vcd --profile mine.toml --out out")
        .exits(0);
    desk.run("check absent.vcd --profile mine.toml --out out")
        .exits(2);
    assert!(
        desk.read("out/report.json")
            .contains(r#""verdict": "error""#)
    );
}

#[test]
fn a_session_is_saved_only_over_one_that_lcdscope_saved() {
    let desk = Desk::with_captures();
    let run = "run --device demo --samplerate 1MHz --duration 10ms --save bus.sr";
    desk.sh("cp captures/sampled/marginal-24mhz.sr bus.sr")
        .exits(0);
    desk.run(run).refuses(&["bus.sr", "did not save it"]);
    fs::copy(fixture("stored-v1/cut-short.sr"), desk.path("bus.sr")).unwrap();
    assert!(!desk.run(run).stderr.contains("did not save it"));
}

#[test]
fn deep_scopes_over_many_signals_are_listed_in_little_memory() {
    let desk = Desk::new();
    let scope = format!("$scope module {} $end\n", "s".repeat(1_000));
    let signals: String = (0..200_000)
        .map(|number| format!("$var wire 1 c{number} n{number} $end\n"))
        .collect();
    let body = "$enddefinitions $end\n#0\n0c0\n#9\n1c0\n";
    desk.write(
        "deep.vcd",
        format!("$timescale 1ns $end\n{}{signals}{body}", scope.repeat(250)),
    );
    // A pipe is read only once, which keeps this quick.
    let capped = "ulimit -v 1000000; cat deep.vcd | lcdscope info -";
    let info = desk.sh(&format!("{capped} --format json")).exits(0).json();
    assert_eq!(info["channels"].as_array().unwrap().len(), 200_000);
    assert!(info["notes"].to_string().contains("only their ends"));
}
