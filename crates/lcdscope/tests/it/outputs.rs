//! What goes to CI, to `--out`, and what happens when it cannot.

use lcdscope_testkit::{Bus, Lines, Wave};

use crate::support::{Desk, files_under, greeting};

#[test]
fn exit_codes_follow_the_verdict_in_every_format() {
    let desk = Desk::with_captures();
    for format in ["text", "json", "junit", "markdown", "github"] {
        for (arguments, code) in [
            ("warnings/td.vcd", 0),
            ("warnings/td.vcd --deny td", 1),
            ("faulty-tw.vcd", 1),
            ("faulty-tw.vcd --allow-inconclusive", 1),
            ("faulty-tw.vcd --allow tw", 0),
            ("sampled/marginal-24mhz.sr", 3),
            ("sampled/marginal-24mhz.sr --allow-inconclusive", 0),
        ] {
            let output = desk
                .run(&format!("check captures/{arguments} --format {format}"))
                .exits(code)
                .stdout;
            assert!(!output.contains('\x1b'), "colour in a pipe");
            match format {
                "junit" => {
                    assert_eq!(
                        output.contains("<failure") || output.contains("<error"),
                        code != 0,
                        "{arguments}"
                    )
                }
                "github" => assert_eq!(output.contains("::error"), code != 0, "{arguments}"),
                _ => {}
            }
        }
    }
}

#[test]
fn junit_has_a_case_for_each_rule_and_github_gets_a_summary() {
    let desk = Desk::with_captures();
    let rules = desk
        .run("check captures/faulty-tw.vcd --format json")
        .json()["rules"]
        .as_object()
        .unwrap()
        .len();
    assert_eq!(
        desk.run("check captures/faulty-tw.vcd --format junit")
            .stdout
            .matches("<testcase ")
            .count(),
        rules
    );
    desk.write("summary.md", "earlier\n");
    let annotations = desk
        .sh("GITHUB_STEP_SUMMARY=summary.md lcdscope check captures/faulty-tw.vcd --format github")
        .exits(1)
        .stdout;
    insta::assert_snapshot!("github", annotations);
    assert!(
        desk.read("summary.md")
            .starts_with("earlier\n## lcdscope: fail")
    );
}

#[test]
fn a_users_text_stays_text_in_every_format() {
    let desk = Desk::new();
    let name = "<b>&\x1b[2J\n::error::x|`.vcd";
    desk.write(
        name,
        Bus::eight_bit()
            .start_up()
            .text("```<i>]]>&%0A")
            .wave()
            .vcd()
            .replace(" RW ", " <u>\x07 "),
    );
    for format in ["text", "junit", "markdown", "github"] {
        let output = desk
            .run(&format!(
                "check ./*.vcd --map rw=1 --expect '=1+1' --format {format}"
            ))
            .exits(1)
            .stdout;
        assert!(
            !output.contains(['\x1b', '\x07'])
                && !output
                    .lines()
                    .any(|line| line.trim_start().starts_with("::error::")),
            "{output}"
        );
        let outside_fences: String = output.split("````").step_by(2).collect();
        assert!(
            !["junit", "markdown"].contains(&format)
                || !["<b>", "<i>", "<u>"]
                    .iter()
                    .any(|tag| outside_fences.contains(tag)),
            "{output}"
        );
    }
}

#[test]
fn out_holds_the_reports_and_drops_the_plots_of_an_earlier_one() {
    let desk = Desk::with_captures();
    desk.run("check captures/conformance-polled-8bit.vcd --out out")
        .exits(0);
    assert!(desk.path("out/busy.svg").exists());
    let printed = desk
        .run("check captures/faulty-tw.vcd --out out --verbose")
        .exits(1)
        .stdout;
    assert_eq!(desk.read("out/report.txt"), printed);
    assert!(
        desk.read("out/timing-tw.svg").contains("105 ns short")
            && desk
                .read("out/report.json")
                .contains("\"verdict\": \"fail\"")
    );
    assert!(!desk.path("out/busy.svg").exists());
}

#[test]
fn a_page_does_not_grow_with_its_capture() {
    let desk = Desk::new();
    let size = |characters: usize| {
        desk.write(
            "bus.vcd",
            Bus::eight_bit()
                .with(|t| t.high = 100.0)
                .start_up()
                .text(&"ab".repeat(characters / 2))
                .wave()
                .vcd(),
        );
        desk.run("check bus.vcd --out out").exits(1);
        assert!(
            desk.read("out/report.html")
                .contains(&format!("The first 1000 of {}", characters + 8))
        );
        desk.read("out/report.html").len() + desk.read("out/report.json").len()
    };
    assert!(size(40_000) < size(2_000) * 12 / 10);
}

#[test]
fn a_failed_write_leaves_the_baseline_whole_and_no_verdict() {
    let desk = Desk::with_captures();
    desk.run("check captures/faulty-tw.vcd --out out --baseline out/base --update-baseline")
        .exits(1);
    let before = desk.read("out/base");
    // A cap on the size of files fails a write part-way, as a full disk does.
    let again =
        "check captures/conformance-timed-4bit.vcd --out out --baseline out/base --update-baseline";
    desk.sh(&format!(
        "trap '' XFSZ; ulimit -f 100; exec lcdscope {again}"
    ))
    .refuses(&["cannot write", "out/report.html"]);
    assert_eq!(desk.read("out/base"), before);
    assert!(desk.read("out/report.txt").starts_with("ERROR: "));
    assert_eq!(files_under(&desk.path("out")).len(), 5);
    desk.run("check captures/faulty-tw.vcd --out out/report.txt/inside")
        .refuses(&["cannot write"]);
    desk.run("check captures/conformance-timed-4bit.vcd > /dev/full")
        .refuses(&["standard output", "disk is full"]);
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_exit_code() {
    let desk = Desk::with_captures();
    for (arguments, code) in [
        ("check captures/faulty-tw.vcd", 1),
        (
            "decode captures/conformance-polled-8bit.vcd --format jsonl",
            0,
        ),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = crate::support::Ran::from(
            desk.command(crate::support::BINARY)
                .args(arguments.split(' '))
                .stdout(writer)
                .output()
                .unwrap(),
        );
        assert_eq!(ran.exits(code).stderr, "");
    }
}

#[test]
fn ctrl_c_while_reading_is_no_verdict() {
    let desk = Desk::new();
    desk.write("bus.vcd", greeting(|_| ()).vcd());
    // The pipe holds far less than this, so once it is written the reader is under way.
    let ran = desk.sh(
        "mkfifo pipe; lcdscope check pipe --out out & exec 3> pipe; cat bus.vcd >&3; yes '' | \
         head -c 2000000 >&3; kill -TERM $!; wait $!",
    );
    assert!(ran.exits(2).stderr.contains("interrupted"));
    assert!(files_under(&desk.path("out")).is_empty());
}

#[test]
fn decode_lists_transfers_in_each_format() {
    let desk = Desk::new();
    desk.write(
        "bus.vcd",
        Bus::eight_bit()
            .commands(&[0x38, 0x01])
            .text("=\"")
            .poll(14e3, 2)
            .commands(&[0x48])
            .data(&[0x15])
            .wave()
            .vcd(),
    );
    insta::assert_snapshot!(
        "decode",
        ["text", "csv"]
            .map(|format| desk
                .run(&format!("decode bus.vcd --format {format}"))
                .exits(0)
                .stdout)
            .join("\n")
    );
}

#[cfg(feature = "tables")]
#[test]
fn tables_hold_every_strobe_across_batches() {
    let desk = Desk::new();
    let mut bus = Bus::four_bit();
    desk.write(
        "bus.vcd",
        bus.start_up()
            .text(&"ab".repeat(5_000))
            .with(|t| t.high = 125.0)
            .text("c")
            .wave()
            .vcd(),
    );
    desk.run("check bus.vcd --out out --tables csv").exits(1);
    let strobes = desk.read("out/strobes.csv");
    let lines: Vec<&str> = strobes.lines().collect();
    assert_eq!(lines.len(), 1 + 14 + 20_002);
    assert_eq!(
        desk.read("out/transfers.csv").lines().count(),
        1 + 9 + 10_001
    );
    assert_eq!(
        lines[0],
        "strobe,rise_ns,controller,rs,rw,data,stray,tsu1_ns,tw_ns,tw_low_ns,tc_ns,th1_ns,tsu2_ns,\
         th2_ns,td_ns,tdh_ns"
    );
    assert!(
        lines[15..20_015]
            .iter()
            .all(|line| line.split(',').nth(13).is_some_and(|hold| !hold.is_empty())),
        "a hold was lost between batches"
    );
    assert!(
        desk.read("out/percentiles.csv")
            .contains("\ntw,,20016,230.0,125.0,1000.0,1000.0,1000.0,1000.0,1000.0,1000.0\n")
    );

    desk.run("check bus.vcd --out out --tables parquet")
        .exits(1);
    let parquet = std::fs::read(desk.path("out/strobes.parquet")).unwrap();
    assert!(parquet.starts_with(b"PAR1") && parquet.ends_with(b"PAR1") && parquet.len() > 20_000);
}

#[test]
fn the_viewers_set_ups_name_the_pins_and_open_on_the_first_finding() {
    let desk = Desk::with_captures();
    let first = desk
        .run("check captures/faulty-tw.vcd --out out --format json")
        .json();
    let again = desk.run("check out/pins.vcd --format json").json();
    assert_eq!(
        again["instructions"]["digest"],
        first["instructions"]["digest"]
    );
    assert_eq!(
        again["rules"]["tw"]["failed"],
        first["rules"]["tw"]["failed"]
    );
    insta::assert_snapshot!("gtkwave", desk.read("out/pins.gtkw"));

    desk.run("check captures/sampled/unnamed-24mhz.sr --expect Other --out out")
        .exits(1);
    insta::assert_snapshot!("pulseview", desk.read("out/capture.pvs"));
}

#[test]
fn behind_a_backpack_the_view_holds_whole_bytes() {
    let desk = Desk::with_captures();
    desk.run("check captures/sampled/backpack-nack.sr --out out")
        .exits(1);
    // 800 pixels make 200 µs, and a byte at 100 kHz takes 90.
    assert!(desk.read("out/capture.pvs").contains("\nscale=2.5e-7\n"));
}

#[test]
fn pulseviews_times_count_from_the_first_sample() {
    let desk = Desk::new();
    let wave = greeting(|timing| timing.high = 130.0);
    let mut later = wave.clone();
    later
        .changes
        .iter_mut()
        .for_each(|it| it.at += 7_000_000_000);
    later.end += 7_000_000_000;
    let set_ups = [wave, later].map(|wave| {
        desk.write("bus.vcd", wave.vcd());
        desk.run("check bus.vcd --out out").exits(1);
        [desk.read("out/capture.pvs"), desk.read("out/pins.gtkw")]
    });
    assert_eq!(set_ups[0][0], set_ups[1][0]);
    assert_ne!(set_ups[0][1], set_ups[1][1]);
}

/// Each finding's rule, and whether the explorer holds the bus at it.
fn explorable_findings(page: &str) -> Vec<(String, bool)> {
    let data = page.split("id=\"explorer-data\"").nth(1).unwrap();
    let data = data.split(['>', '<']).nth(1).unwrap();
    let data: serde_json::Value = serde_json::from_str(data).unwrap();
    assert_eq!(data["isWhole"], false);
    let holds = |stretch: &serde_json::Value, at: Option<f64>| {
        let changes = stretch["changes"].as_array().unwrap();
        changes[0][0].as_f64() <= at && at <= changes[changes.len() - 1][0].as_f64()
    };
    let stretches = data["stretches"].as_array().unwrap();
    let findings = data["findings"].as_array().unwrap().iter();
    let explorable = |finding: &serde_json::Value| {
        let is_held = stretches.iter().any(|it| holds(it, finding["to"].as_f64()));
        (finding["id"].as_str().unwrap().to_owned(), is_held)
    };
    findings.map(explorable).collect()
}

#[test]
fn the_explorer_holds_a_finding_that_is_known_only_at_the_end() {
    let mut bus = Bus::four_bit();
    bus.start_up();
    for _ in 0..400 {
        bus.commands(&[0x80]).text("Hello, World");
    }
    let sound = bus.wave();
    let db6 = 1 << sound.channel("DB6");
    let probe_falls_off = sound.stuck_from(sound.end / 2, "DB6", false);
    // The write is sent again, so no other rule marks the place.
    let mut writes = 0;
    let refusing = sound.carried(Lines::i2c(), Wave::USUAL_BACKPACK, |lines, byte| {
        writes += 1;
        if writes == sound.changes.len() / 2 {
            lines.write_in_vain(0x27, &[byte]);
        }
        lines.write(0x27, &[byte]);
    });
    let mut shared = sound.clone();
    for _ in 0..20_000 {
        shared.end += 1_000_000;
        shared.set(shared.end, shared.levels() ^ db6);
    }
    let desk = Desk::new();
    for (rule, wave, flags) in [
        ("probe", probe_falls_off, ""),
        ("nack", refusing, ""),
        ("screen", shared, "--expect Other"),
    ] {
        desk.write("bus.vcd", wave.vcd());
        desk.run(&format!("check bus.vcd --out out {flags}"));
        let findings = explorable_findings(&desk.read("out/report.html"));
        assert!(
            findings.iter().any(|(id, _)| id == rule),
            "{rule}: {findings:?}"
        );
        assert!(findings.iter().all(|&(_, is_held)| is_held), "{findings:?}");
    }
}

#[test]
fn a_page_shows_control_characters_as_the_terminal_does() {
    let desk = Desk::new();
    let vcd = greeting(|_| {}).vcd();
    let file = "class/a\x1B[2J\u{202E}.vcd";
    desk.write(file, vcd);
    desk.run(&format!(
        "check '{file}' --map rw=1 --expect '\x08' --out out"
    ));
    desk.run("grade class --out marks").exits(0);
    let report = desk.read("out/report.html");
    assert!(report.contains("a\\u{1b}[2J\\u{202e}.vcd") && report.contains("\\u{8}"));
    let pages = files_under(&desk.path(""))
        .into_iter()
        .filter(|(name, _)| name.ends_with(".html"));
    let pages: Vec<String> = pages.map(|(name, _)| desk.read(&name)).collect();
    assert_eq!(pages.len(), 3);
    for page in pages {
        assert!(!page.contains(['\x1B', '\x08', '\u{202E}']));
    }
}
