//! Capture through the real libsigrok: linked with the feature `live`, and behind `sigrok-cli`
//! without it.

use std::process::Stdio;
use std::time::Duration;

use lcdscope_testkit::{Sampled, Wave};

use crate::analyser::{Analyser, BUS_WAS_READ, Then};
use crate::support::{BINARY, Desk, GREETING, Ran, greeting, root, rows};

const FOUR_BIT: &str = "--samplerate 50MHz --map rs=0,rw=1,e=2,db4=3,db5=4,db6=5,db7=6";

fn at_50_mhz(wave: &Wave) -> Sampled {
    wave.sampled(50_000_000, 0.3)
}

/// A bus that the simulator saved. Its channels are in the file's order, and a floating line reads
/// low.
fn firmware_bus(name: &str) -> Sampled {
    let text = std::fs::read_to_string(root().join(format!("captures/{name}.vcd"))).unwrap();
    let mut wave = Wave::new(vec![String::new(); 12], 0);
    for line in text.lines().filter_map(|line| line.strip_prefix('#')) {
        let mut words = line.split(' ').map(str::as_bytes);
        let at = std::str::from_utf8(words.next().unwrap())
            .unwrap()
            .parse()
            .unwrap();
        wave.set(
            at,
            words.fold(wave.levels(), |levels, word| {
                levels & !(1 << (word[1] - b'0')) | u64::from(word[0] == b'1') << (word[1] - b'0')
            }),
        );
    }
    at_50_mhz(&wave)
}

#[test]
fn the_reference_firmwares_bus_passes_and_its_saved_copy_is_judged_the_same() {
    let desk = Desk::new();
    let analyser = Analyser::playing(firmware_bus("conformance-polled-8bit"), Then::Idle);
    let map = "--map rs=0,rw=1,e=2,db0=3,db1=4,db2=5,db3=6,db4=7,db5=8,db6=9,db7=10";
    let live = desk
        .run(&format!(
            "run --device {} --samplerate 50MHz --duration 80ms {map} --save bus.sr --format json",
            analyser.device
        ))
        .exits(0)
        .json();
    assert_eq!(rows(&live), vec!["lcdscope ₀", "read back ok"]);
    assert_eq!(live["capture"]["resolution_source"], "device");
    for flags in [map, ""] {
        assert_eq!(
            desk.run(&format!("check bus.sr {flags} --format json"))
                .exits(0)
                .json()["rules"],
            live["rules"]
        );
    }
    let shown = desk.sh("sigrok-cli -i bus.sr --show").exits(0).stdout;
    assert!(
        shown.contains("Samplerate: 50000000") && shown.contains("Logic sample count: 4000000"),
        "{shown}"
    );
}

#[test]
fn one_short_strobe_fails_with_exactly_that_strobe() {
    let analyser = Analyser::playing(firmware_bus("faulty-tw"), Then::Idle);
    let report = Desk::new()
        .run(&format!(
            "run --device {} --duration 60ms {FOUR_BIT} --format json",
            analyser.device
        ))
        .exits(1)
        .json();
    assert_eq!(report["rules"]["tw"]["failed"], 1);
    assert_eq!(report["rules"]["tw"]["failures"][0]["strobe"], 27);
    // Only the mapped channels were on, so the driver asked for one byte a sample.
    assert!(analyser.has_heard("sampleunit 1"));
}

#[test]
fn with_no_rate_and_no_map_it_takes_the_fastest_and_finds_the_wiring() {
    let analyser = Analyser::playing(
        greeting(|_| ())
            .unnamed(&[2, 6, 0, 4, 1, 3, 5])
            .sampled(100_000_000, 0.3),
        Then::Idle,
    );
    let report = Desk::new()
        .run(&format!(
            "run --device {} --duration 15ms --format json",
            analyser.device
        ))
        .exits(0)
        .json();
    assert_eq!(rows(&report), GREETING);
    assert_eq!(report["capture"]["samplerate_hz"], 100_000_000);
}

#[test]
fn a_stream_that_is_cut_off_or_goes_silent_is_never_a_pass() {
    for (then, word) in [
        (Then::HangUp, "of the 1000000 samples asked for"),
        (Then::Silence, "went silent"),
    ] {
        let desk = Desk::new();
        let analyser = Analyser::playing(at_50_mhz(&greeting(|_| ())), then);
        desk.run(&format!(
            "run --device {} --duration 20ms {FOUR_BIT} --watchdog 1s --save bus.sr",
            analyser.device
        ))
        .refuses(&[word]);
        assert!(!desk.path("bus.sr").exists());
    }
}

#[test]
fn ctrl_c_gives_a_report_and_a_whole_file_and_never_a_pass() {
    let desk = Desk::new();
    let analyser = Analyser::playing(at_50_mhz(&greeting(|_| ())), Then::Trickle);
    let arguments = format!(
        "run --device {} --duration 30s {FOUR_BIT} --save bus.sr --allow-inconclusive --format \
         json",
        analyser.device
    );
    let child = desk
        .command(BINARY)
        .args(arguments.split(' '))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();

    (0..3_000)
        .take_while(|_| !analyser.has_heard(BUS_WAS_READ))
        .for_each(|_| std::thread::sleep(Duration::from_millis(20)));
    desk.sh(&format!("kill -INT {}", child.id())).exits(0);

    let report = Ran::from(child.wait_with_output().unwrap()).exits(3).json();
    assert_eq!(rows(&report), GREETING);
    assert_eq!(report["capture"]["cut_short"], true);
    assert_eq!(
        desk.run("check bus.sr --format json").exits(3).json()["rules"],
        report["rules"]
    );
    desk.sh("sigrok-cli -i bus.sr --show").exits(0);
}

#[test]
fn the_demo_driver_is_listed_records_and_is_no_lcd() {
    let desk = Desk::new();
    let listed = desk
        .run("devices --device demo:logic_channels=16")
        .exits(0)
        .stdout;
    assert!(
        listed.contains("16: D0 D1")
            && listed.contains("1 Hz to 1 GHz")
            && listed.contains("settles tsu1"),
        "{listed}"
    );
    desk.run(
        "run --device demo:logic_channels=16 --samplerate 1MHz --duration 20ms --save demo.sr",
    )
    .refuses(&["--map"]);
    let info = desk.run("info demo.sr --format json").exits(0).json();
    assert_eq!(info["channels"].as_array().unwrap().len(), 16);
    assert_eq!(info["length_ns"], 20_000_000);
}

#[test]
fn what_cannot_record_is_refused_with_its_cause() {
    let desk = Desk::new();
    desk.run("run --device demo --samplerate 2GHz")
        .refuses(&["cannot sample at 2 GHz", "1 Hz to 1 GHz"]);
    desk.run("run --device demo --map e=12")
        .refuses(&["no channel `12`"]);
    desk.run("run --device nonesuch").refuses(&["nonesuch"]);
    desk.run("run").refuses(&["--device"]);
    // A port of our own that takes the connection and never answers.
    let mute = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    desk.run(&format!(
        "run --device beaglelogic:conn=tcp-raw/127.0.0.1/{} --watchdog 100ms",
        mute.local_addr().unwrap().port()
    ))
    .refuses(&["beaglelogic"]);
    if !cfg!(feature = "live") {
        desk.sh(&format!("PATH=/nowhere {BINARY} run --device demo"))
            .refuses(&["apt install sigrok-cli", "--features live"]);
    }
}

fn bench(analyser: &Analyser, flash: &str, reset: &str) -> String {
    let lcd = "[lcd]\nmap = 'rs=0,rw=1,e=2,db4=3,db5=4,db6=5,db7=6'\nexpect = ['Hello, world!']";
    let step =
        |name, script| format!("[{name}]\ncommand = ['sh', '-c', '{script}']\ntimeout = '3s'");
    format!(
        "[analyser]\ndevice = '{}'\nsamplerate = '50MHz'\nduration = '15ms'\n{lcd}\n{}\n{}",
        analyser.device,
        step("flash", flash),
        step("reset", reset)
    )
}

#[test]
fn a_bench_flashes_arms_and_only_then_resets_and_two_runs_take_turns() {
    let desk = Desk::new();
    let log = desk.path("rig/log");
    let note_arming =
        move || std::fs::write(&log, std::fs::read_to_string(&log).unwrap() + "arm ").unwrap();
    let analyser = Analyser::new(
        vec![(at_50_mhz(&greeting(|_| ())), Then::Idle); 3],
        note_arming,
    );
    desk.write(
        "rig/bench.toml",
        bench(
            &analyser,
            "printf \"flash \" >> log; sleep 0.3",
            "sleep 0.3; printf \"reset \" >> log",
        ),
    );
    desk.sh("lcdscope run --bench rig/bench.toml & lcdscope run --bench rig/bench.toml && wait $!")
        .exits(0);
    assert_eq!(desk.read("rig/log"), "flash arm reset flash arm reset ");
    desk.run("run --bench rig/bench.toml --expect Goodbye")
        .exits(1);
}

#[test]
fn a_failed_or_endless_command_is_exit_2_with_its_output() {
    let desk = Desk::new();
    let analyser = Analyser::playing(at_50_mhz(&greeting(|_| ())), Then::Idle);
    for (flash, reset, words) in [
        (
            "echo no programmer >&2; exit 4",
            "true",
            &["| no programmer", "flash command failed"][..],
        ),
        (
            "echo stuck; sleep 600",
            "true",
            &["| stuck", "timed out after 3 s"],
        ),
        (
            "true",
            "echo no port; exit 1",
            &["| no port", "reset command failed"],
        ),
    ] {
        desk.write("bench.toml", bench(&analyser, flash, reset));
        desk.run("run --bench bench.toml").refuses(words);
    }
    desk.write("bench.toml", "[analyser]\ndevise = 'demo'");
    desk.run("run --bench bench.toml")
        .refuses(&["bench.toml: line 2", "devise"]);
}

#[test]
fn a_soak_keeps_the_failed_capture_and_the_worst_margins() {
    let plays = || {
        [(900.0, 500.0), (100.0, 500.0), (800.0, 200.0)]
            .map(|(high, set_up)| {
                (
                    at_50_mhz(&greeting(|t| {
                        t.high = high;
                        t.set_up = set_up;
                    })),
                    Then::Idle,
                )
            })
            .to_vec()
    };
    for (flag, runs, tightest_set_up) in [("--repeat 3", 3, 3), ("--until-fail", 2, 1)] {
        let desk = Desk::new();
        let analyser = Analyser::new(plays(), || ());
        let report = desk
            .run(&format!(
                "run --device {} --duration 15ms {FOUR_BIT} {flag} --format json",
                analyser.device
            ))
            .exits(1)
            .json();
        let soak = &report["soak"];
        assert_eq!(
            [
                &soak["runs"],
                &soak["failed"],
                &soak["reported_run"],
                &soak["worst"]["tsu1"]["run"]
            ],
            [runs, 1, 2, tightest_set_up]
        );
        assert_eq!(
            desk.run("check failed-run.sr --format json")
                .exits(1)
                .json()["rules"],
            report["rules"]
        );
    }
}
