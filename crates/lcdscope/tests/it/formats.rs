//! One bus gives one result, however it was saved.

use lcdscope::Checker;
use lcdscope_capture::{OpenOptions, Threads, open, open_bytes};
use lcdscope_core::Capture;
use lcdscope_testkit::{Bus, Change, Sampled, Timing, zip};
use serde_json::{Value, json};

use crate::support::{Desk, GREETING, check, fixture, greeting, greeting_on, rows, try_check};

/// What must not depend on the format.
fn essence(report: &Value) -> Value {
    let rule = |rule: &Value| {
        json!([
            rule["verdict"],
            rule["failed"],
            rule["inconclusive"],
            rule["worst"]["measured_ns"]
                .as_f64()
                .map(|ns| (ns * 10.0).round())
        ])
    };
    let rules: serde_json::Map<_, _> = report["rules"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(id, result)| (id.clone(), rule(result)))
        .collect();
    json!([
        report["verdict"],
        report["capture"]["resolution_ns"],
        report["instructions"]["digest"],
        report["screen"]["rows"],
        rules
    ])
}

/// Writes `sampled` in every format, and returns the arguments that check each.
pub fn write_all(desk: &Desk, sampled: &Sampled) -> Vec<String> {
    let files = [
        ("a.sr", sampled.sigrok_session()),
        (
            "odd-members.sr",
            sampled.sigrok_session_in_members_of(9_999),
        ),
        ("sigrok.vcd", sampled.sigrok_vcd().into_bytes()),
        ("sigrok.csv", sampled.sigrok_csv().into_bytes()),
        ("saleae.csv", sampled.saleae_csv().into_bytes()),
        (
            "kingst.csv",
            sampled
                .edge_list("Time[s]", ", ", |seconds| format!("{seconds:.15}"))
                .into_bytes(),
        ),
        (
            "iso.csv",
            sampled
                .edge_list("Time [s]", ",", |seconds| {
                    format!("2026-03-01T09:30:{:012.9}+01:00", seconds + 7.0)
                })
                .into_bytes(),
        ),
        ("waveforms.csv", sampled.waveforms_csv().into_bytes()),
        ("rigol.csv", sampled.rigol_csv().into_bytes()),
        ("a.dsl", sampled.dsview_session()),
        ("a.lac", sampled.pico(6).into_bytes()),
        ("3.lac", sampled.pico(3).into_bytes()),
        ("4.lac", sampled.pico(4).into_bytes()),
        ("5.lac", sampled.pico(5).into_bytes()),
    ];
    files
        .iter()
        .for_each(|(name, bytes)| desk.write(name, bytes));
    for version in 0..2 {
        desk.sh(&format!("rm -rf binary-{version}"));
        sampled
            .saleae_binary(version)
            .iter()
            .for_each(|(name, bytes)| desk.write(&format!("binary-{version}/{name}"), bytes));
    }
    desk.write("raw", sampled.raw());
    desk.sh("gzip -kf saleae.csv a.sr").exits(0);
    let raw = format!(
        "raw --input-format raw{} --samplerate {}",
        sampled.wave.names.len().next_multiple_of(8),
        sampled.hz
    );
    let others = [
        "binary-0",
        "binary-1",
        "saleae.csv.gz",
        "- < a.sr.gz",
        "- < sigrok.vcd",
        &raw,
    ];
    files
        .iter()
        .map(|(name, _)| *name)
        .chain(others)
        .map(str::to_owned)
        .collect()
}

#[test]
fn every_format_gives_the_same_result_with_its_channels_shuffled_and_unnamed() {
    let desk = Desk::new();
    let mut random = fastrand::Rng::with_seed(7);
    for (bus, mhz, high) in [
        (Bus::four_bit(), 16, 130.0),
        (Bus::eight_bit(), 12, 1_000.0),
        (Bus::four_bit(), 24, 240.0),
    ] {
        let timing = Timing {
            high,
            wait: 45_017.0,
            clear_wait: 1.6e6,
            low: 2_031.0,
            ..Timing::EASY
        };
        let wave = greeting_on(bus, |t| *t = timing);
        let mut order: Vec<usize> = (0..wave.names.len()).collect();
        let phase = random.f64();
        random.shuffle(&mut order);
        let named = wave.sampled(mhz * 1_000_000, phase);
        let expected = check(&Checker::new(), named.sigrok_session());
        assert_eq!(rows(&expected), GREETING);

        for arguments in write_all(&desk, &wave.unnamed(&order).sampled(named.hz, phase)) {
            let report = desk.run(&format!("check --format json {arguments}")).json();
            assert_eq!(
                essence(&report),
                essence(&expected),
                "{arguments} at {mhz} MHz"
            );
            assert_eq!(report["bus"]["map_inferred"], true);
        }
        for version in 1..=3 {
            let report = check(&Checker::new(), named.saleae_session(version));
            assert_eq!(
                essence(&report),
                essence(&expected),
                ".sal version {version}"
            );
            assert_eq!(
                report["bus"]["map_inferred"], false,
                ".sal version {version}"
            );
        }
    }
}

fn short_strobes() -> Sampled {
    greeting(|t| {
        t.high = 130.0;
        t.low = 2_031.0;
        t.wait = 45_017.0;
    })
    .sampled(24_000_000, 0.3)
}

#[test]
fn a_csv_reads_the_same_however_it_was_saved() {
    let sampled = short_strobes();
    let clean = sampled.saleae_csv();
    let nine = |seconds: f64| format!("{seconds:.9}");
    let each_line = |text: &str, change: &dyn Fn(&str) -> String| {
        text.lines()
            .map(|line| change(line) + "\n")
            .collect::<String>()
            .into_bytes()
    };
    let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{clean}")
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<u8>>()
    };
    let microseconds =
        sampled.edge_list("Time (#s)", ",", |seconds| format!("{:.3}", seconds * 1e6));
    let variants: [(&str, Vec<u8>); 18] = [
        ("byte-order mark", format!("\u{feff}{clean}").into()),
        ("UTF-16", utf16(u16::to_le_bytes, "\u{feff}")),
        (
            "UTF-16, big-endian and unmarked",
            utf16(u16::to_be_bytes, ""),
        ),
        ("CRLF", clean.replace('\n', "\r\n").into()),
        ("CR", clean.replace('\n', "\r").into()),
        ("no last line end", clean.trim_end().into()),
        (
            "semicolons",
            clean.replace(',', ";").replace('.', ",").into(),
        ),
        ("tabs", clean.replace(',', "\t").into()),
        (
            "quotes",
            each_line(&clean, &|line| {
                format!("\"{}\"", line.replace(',', "\",\"").replace('.', ","))
            }),
        ),
        (
            "blank rows and a title",
            format!("Lab 3, bench 2\n,,,\n{}", clean.replace('\n', "\n,,,\n\n")).into(),
        ),
        ("upper case", clean.to_uppercase().into()),
        ("µs in UTF-8", microseconds.replace('#', "µ").into()),
        (
            "µs in Windows-1252",
            microseconds
                .bytes()
                .map(|byte| if byte == b'#' { 0xB5 } else { byte })
                .collect(),
        ),
        (
            "exponents",
            sampled
                .edge_list("time_ms", ",", |seconds| format!("{:.8E}", seconds * 1e3))
                .into(),
        ),
        (
            "dropped zeros",
            sampled
                .edge_list("Time [s]", ",", |seconds| {
                    nine(seconds).parse::<f64>().unwrap().to_string()
                })
                .into(),
        ),
        (
            "levels as numbers",
            clean
                .replace(",1", ",1.00E+00")
                .replace(",0", ",0.00E+00")
                .into(),
        ),
        (
            "time last",
            each_line(&clean, &|line| {
                line.split_once(',')
                    .map(|(time, rest)| format!("{rest},{time}"))
                    .unwrap()
            }),
        ),
        (
            "a separator after each sample",
            each_line(
                &sampled
                    .waveforms_csv()
                    .replace(",idle", "")
                    .replace(",Decoder", ""),
                &|line| format!("{line},"),
            ),
        ),
    ];
    let expected = essence(&check(&Checker::new(), sampled.sigrok_session()));
    for (name, bytes) in variants {
        assert_eq!(
            try_check(&Checker::new(), bytes).as_ref().map(essence),
            Ok(expected.clone()),
            "{name}"
        );
    }
}

#[test]
fn a_bus_column_is_split_into_its_lines() {
    let sampled = short_strobes();
    let expected = essence(&check(&Checker::new(), sampled.sigrok_session()));
    let spellings: [fn(u64) -> String; 3] = [
        |bus| format!("h{bus:X}"),
        |bus| format!("b{bus:04b}"),
        |bus| bus.to_string(),
    ];
    for spell in spellings {
        let row = |&Change { at: sample, levels }| {
            format!(
                "{:.9}\t{}\t{}\t{}\t{}\n",
                sampled.seconds(sample),
                levels & 1,
                levels >> 1 & 1,
                levels >> 2 & 1,
                spell(levels >> 3)
            )
        };
        let text = format!(
            "Time (s)\tRS\tR/W\tEN\tData\n{}",
            sampled.wave.changes.iter().map(row).collect::<String>()
        );
        assert_eq!(essence(&check(&Checker::new(), text)), expected);
    }
}

#[test]
fn rounded_times_widen_the_resolution_and_never_make_a_pass() {
    let report = check(
        &Checker::new(),
        short_strobes().edge_list("Time [s]", ",", |seconds| format!("{seconds:.6}")),
    );
    assert_eq!(report["capture"]["resolution_ns"], 1000);
    assert_eq!(report["capture"]["resolution_source"], "rounding");
    assert_eq!(report["rules"]["tw"]["verdict"], "inconclusive");
}

#[test]
fn digits_that_are_lost_only_late_in_a_long_file_are_noticed() {
    let mut bus = Bus::four_bit();
    bus.with(|t| {
        t.low = 2_031.0;
        t.wait = 40_017.0;
    })
    .start_up()
    .text(&"ab".repeat(6_000))
    .gap(200e9)
    .text("late");
    let text = bus
        .wave()
        .sampled(24_000_000, 0.3)
        .edge_list("Time [s]", ",", |seconds| format!("{seconds:.8e}"));
    assert!(
        try_check(&Checker::new(), text.clone())
            .unwrap_err()
            .contains("--samplerate 250kHz")
    );
    assert_eq!(
        check(&Checker::new().samplerate("250kHz"), text)["verdict"],
        "inconclusive"
    );
}

#[test]
fn vcd_dialects_are_read() {
    let vcd = "$date today $end $timescale 10ns $end $scope module top $end $var parameter 8 p E \
               $end $var real 64 r volts $end
        $var wire 1 e en $end $scope module lcd $end $var wire 1 e en $end $var wire 1 rs rs $end \
               $var reg 4 !! db [7:4] $end $upscope $end
        $upscope $end $enddefinitions $end
        #0 $dumpvars b101 p r3.3 r xe 1rs bz !! $end #0 0e #100 b100 !! #100 1e #200 0e $comment \
               between $end
        #400 1e b1 !! #500 $dumpall 0e 1rs b1 !! $end #600\n";
    let report = check(&Checker::new().bus("4"), vcd);
    assert_eq!(rows(&report)[0], "A");
    assert_eq!(report["rules"]["tw"]["worst"]["measured_ns"], 1000);
    assert_eq!(
        check(&Checker::new().bus("4"), vcd.replace("b100 !!", "bz00 !!"))["rules"]["unknown-level"]
            ["failed"],
        1
    );
}

#[test]
fn a_trimmed_header_cannot_make_samples_look_exact() {
    let vcd = short_strobes().sigrok_vcd();
    assert_eq!(
        check(
            &Checker::new(),
            vcd.replace("channels at", "channels\u{a0}at")
        )["capture"]["samplerate_hz"],
        24_000_000
    );
    assert!(
        try_check(&Checker::new(), vcd.replace("24000 kHz", "fast"))
            .unwrap_err()
            .contains("not a frequency")
    );
}

/// sigrok-cli writes the files, and its CSV, read here with no help from lcdscope, says what is in
/// them.
#[test]
fn the_session_and_vcd_readers_agree_with_sigrok() {
    let desk = Desk::new();
    let mut random = fastrand::Rng::with_seed(3);
    for (channels, rate) in [(5, 1_000_000), (8, 24_000_000), (13, 16_000_000)] {
        let runs = (0..3_000).flat_map(|_| {
            random.u16(..).to_le_bytes()[..usize::div_ceil(channels, 8)].repeat(random.usize(1..90))
        });
        desk.write("noise.bin", runs.collect::<Vec<u8>>());
        desk.sh(&format!(
            "sigrok-cli -I binary:numchannels={channels}:samplerate={rate} -i noise.bin -o \
             noise.sr && sigrok-cli -i noise.sr -O vcd > noise.vcd"
        ))
        .exits(0);
        let table = desk.sh("sigrok-cli -i noise.sr -O csv").exits(0).stdout;
        let samples: Vec<&[u8]> = table
            .lines()
            .filter(|line| line.starts_with(['0', '1']))
            .map(str::as_bytes)
            .collect();
        let edges: Vec<usize> = (0..channels)
            .map(|channel| {
                samples
                    .windows(2)
                    .filter(|pair| pair[0][2 * channel] != pair[1][2 * channel])
                    .count()
            })
            .collect();
        for file in ["noise.sr", "noise.vcd"] {
            let info = desk
                .run(&format!("info {file} --format json"))
                .exits(0)
                .json();
            let counted: Vec<usize> = info["channels"]
                .as_array()
                .unwrap()
                .iter()
                .map(|channel| channel["edges"].as_u64().unwrap() as usize)
                .collect();
            assert_eq!(counted, edges.clone(), "{file}");
            assert_eq!(info["samplerate_hz"], rate, "{file}");
            assert!(
                (info["length_ns"].as_f64().unwrap()
                    - samples.len() as f64 * 1e9 / f64::from(rate))
                .abs()
                    < 0.1,
                "{file}"
            );
        }
    }
    let sampled = short_strobes();
    desk.write("bus.sr", sampled.sigrok_session());
    desk.sh(
        "sigrok-cli -i bus.sr -o again.sr && sigrok-cli -i bus.sr -O vcd > again.vcd && \
         sigrok-cli -i bus.sr -O csv:time=true:label=channel > again.csv",
    )
    .exits(0);
    for file in ["again.sr", "again.vcd", "again.csv"] {
        assert_eq!(
            essence(&desk.run(&format!("check {file} --format json")).json()),
            essence(&check(&Checker::new(), sampled.sigrok_session())),
            "{file}"
        );
    }
}

#[test]
fn every_format_reads_the_same_from_memory_with_no_threads() {
    let changes = |capture: Capture| {
        let all: Vec<usize> = (0..capture.header.channels.len()).collect();
        let mut changes: Vec<lcdscope_core::Change> = Vec::new();
        let ending = capture.read(&all, &mut changes).unwrap();
        assert!(changes.len() > 10);
        (changes, ending.at)
    };
    let desk = Desk::new();
    let sampled = short_strobes();
    let mut names = write_all(&desk, &sampled);
    desk.write("a.sal", sampled.saleae_session(2));
    desk.write("a.fst", std::fs::read(fixture("bench.fst")).unwrap());
    names.extend(["a.sr.gz", "a.sal", "a.fst"].map(str::to_owned));
    names.retain(|name| desk.path(name).is_file());
    assert_eq!(names.len(), 18);

    let no_threads = OpenOptions {
        threads: Threads::Forbidden,
        ..OpenOptions::default()
    };
    for name in names {
        let path = desk.path(&name);
        let from_file = open(&path, &OpenOptions::default()).unwrap();
        let from_memory = open_bytes(&name, std::fs::read(&path).unwrap(), &no_threads).unwrap();
        assert!(changes(from_memory) == changes(from_file), "{name}");
    }
}

#[test]
fn a_dsview_session_saved_between_cursors_goes_by_its_blocks() {
    let sampled = greeting(|_| ()).sampled(24_000_000, 0.5);
    let desk = Desk::new();
    desk.write("part.dsl", sampled.dsview_part(10_000_000));
    let report = desk.run("check part.dsl --format json").exits(0).json();
    assert_eq!(rows(&report), GREETING);
    let length = desk.run("info part.dsl --format json").json()["length_ns"].as_f64();
    assert!((length.unwrap() - greeting(|_| ()).end as f64 / 1e3).abs() < 1e3);

    let metadata = "[header]\ntotal samples = 80\ntotal blocks = 2\nsamplerate = 1 MHz\nprobe0 = E";
    let members = [("header", metadata.into()), ("L-0/0", vec![0])];
    desk.write("cut.dsl", zip(members));
    desk.run("info cut.dsl")
        .refuses(&["fewer than the 80 samples"]);
}
