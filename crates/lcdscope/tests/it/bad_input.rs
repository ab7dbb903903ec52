//! Exit 2, with the file, the place, the cause and the way out.

use lcdscope_testkit::zip;

use crate::support::{Desk, greeting};

fn session(metadata: &str, members: &[&str]) -> Vec<u8> {
    zip([("metadata", metadata.as_bytes().to_vec())]
        .into_iter()
        .chain(members.iter().map(|&name| (name, vec![0; 8]))))
}

#[test]
fn damaged_and_foreign_files_are_named_and_explained() {
    let desk = Desk::new();
    let wave = greeting(|_| ());
    let vcd = wave.vcd();
    let sampled = wave.sampled(8_000_000, 0.0);
    let csv = sampled.saleae_csv();
    let metadata = "samplerate=1 MHz\nunitsize=1\nprobe1=E";
    let mut flipped = sampled.sigrok_session();
    let middle = flipped.len() / 2;
    flipped[middle] ^= 0x10;
    let silent = wave.with_levels(|levels| levels & !0b100);
    let cases: Vec<(Vec<u8>, &[&str])> = vec![
        (vec![], &["empty"]),
        (
            b"Dear reader,\nthis is a letter.\n".to_vec(),
            &["no capture format", "--input-format"],
        ),
        (
            b"\x7F\x01\x0D\x01\x0AData save2".to_vec(),
            &["Logic 1", "export"],
        ),
        (sampled.sigrok_session()[..400].to_vec(), &["cut short"]),
        (flipped, &["logic-1-1", "corrupt"]),
        (
            session(metadata, &["logic-1-1", "logic-1-3"]),
            &["`logic-1-2` is missing"],
        ),
        (
            session("unitsize=1\nprobe1=E", &["logic-1-1"]),
            &["--samplerate"],
        ),
        (
            session(&metadata.replace("probe1", "probe9"), &["logic-1-1"]),
            &["metadata", "outside a sample"],
        ),
        (sampled.saleae_session(4), &["inner version", "export"]),
        (
            sampled
                .pico(6)
                .replace("\"LoopCount\": 0", "\"LoopCount\": 3")
                .into(),
            &["burst"],
        ),
        (vcd[..150].into(), &["cut short", "line"]),
        (
            format!("{vcd}#5\n").into(),
            &["line 204", "time runs backwards"],
        ),
        (format!("{vcd}1").into(), &["names no variable"]),
        (
            format!("{vcd}\0\0\0\0").into(),
            &["neither a time nor a value"],
        ),
        (
            format!("\x1b[1m$comment Acquisition with 7/8 channels at 1 MHz $end\n{vcd}").into(),
            &["line 1", "is not a keyword"],
        ),
        (
            vcd.replace("$timescale 1 ps $end", "").into(),
            &["$timescale"],
        ),
        (
            wave.sampled(24_000_000, 0.5)
                .sigrok_vcd()
                .replace(" RW ", " RS ")
                .into(),
            &["two channels are named as RS", "--map rs=0"],
        ),
        (
            wave.without("DB6").vcd().into(),
            &["DB6", "RS, RW, E, DB4, DB5, DB7", "--map db6="],
        ),
        (silent.vcd().into(), &["no strobe", "probe"]),
        (csv[..csv.len() - 5].into(), &["line ", "cut short"]),
        (
            csv.replacen(",0,0,1,", ",0,0,l0,", 1).into(),
            &["line 3", "`l0`", "`E`"],
        ),
        (csv.replace("Time [s]", "Time").into(), &["no unit"]),
        (csv.replace('.', ",").into(), &["decimal commas"]),
        (csv.replacen("0.000000000", "(0.0)", 1).into(), &["`(0.0)`"]),
        (
            sampled
                .waveforms_csv()
                .lines()
                .take(60_000)
                .map(|line| format!("{line}\n"))
                .collect::<String>()
                .into(),
            &["declares"],
        ),
    ];
    for (bytes, words) in cases {
        desk.write("given.file", bytes);
        desk.run("check given.file")
            .refuses(words)
            .refuses(&["given.file"]);
    }
    desk.run("check absent.sr")
        .refuses(&["absent.sr", "no such file"]);
    desk.run("check .").refuses(&["folder"]);
}

#[test]
fn misspelt_flags_are_refused_with_what_was_meant() {
    let desk = Desk::new();
    desk.write("bus.vcd", greeting(|_| ()).vcd());
    for (flags, words) in [
        ("--profile hd44870", &["hd44780u-5v"][..]),
        ("--allow tsu", &["did you mean `tsu1`"]),
        ("--fosc 190kHZz", &["not a frequency"]),
        ("--power-on 5", &["not a time"]),
        ("--size 16by2", &["20x4"]),
        ("--map e=PB7", &["PB7", "DB4 (3)"]),
        ("--map rss=0", &["did you mean `rs`"]),
        ("--map e=0,rs=RS", &["given to both"]),
        ("--map e=E,e=RS", &["mapped twice"]),
        ("--allow td --deny td", &["both allowed and denied"]),
        ("--expect a --expect b --expect c", &["--size"]),
        ("--size 40x4", &["e2="]),
    ] {
        desk.run(&format!("check bus.vcd {flags}")).refuses(words);
    }
}

/// Each file is small, or endless, and would take far more than the cap if it were believed.
#[test]
fn input_past_a_limit_is_refused_under_a_cap_on_memory() {
    let desk = Desk::new();
    let vcd = "echo '$timescale 1 ns $end'";
    desk.write("metadata.sr", zip([("metadata", vec![b'\n'; 9 << 20])]));
    desk.write(
        "probes.sr",
        session(
            &(1..200)
                .map(|probe| format!("probe{probe}=x\n"))
                .collect::<String>(),
            &[],
        ),
    );
    desk.write(
        "members.sr",
        [
            &b"PK\x03\x04PK\x06\x06"[..],
            &[0; 28],
            &u64::MAX.to_le_bytes(),
            &[0; 60],
        ]
        .concat(),
    );
    desk.write(
        "samples.dsl",
        zip([(
            "header",
            b"samplerate=1 GHz\ntotal samples=99999999999999\nprobe0=E".to_vec(),
        )]),
    );
    desk.write(
        "flips/digital_0.bin",
        [&b"<SALEAE>"[..], &[0; 28], &u64::MAX.to_le_bytes()].concat(),
    );
    let sal = [
        &b"<SALEAE>\x02\0\0\0\x64\0\0\0\x01"[..],
        &1e6f64.to_le_bytes(),
        &[0; 18],
        &[0xFF; 8],
        &[0; 18],
        &[0xFF; 8],
    ]
    .concat();
    desk.write(
        "chunk.sal",
        zip([
            (
                "meta.json",
                br#"{"binData":[{"type":"Digital","index":0,"file":"d"}]}"#.to_vec(),
            ),
            ("d", sal),
        ]),
    );
    for (feed, file, word) in [
        ("yes 1 | tr -d '\\n'", "-", "length of a line"),
        (
            &format!("{vcd}; yes '$scope module a $end'"),
            "-",
            "depth of scopes",
        ),
        (
            &format!("{vcd}; yes '$var wire 64 a b $end'"),
            "-",
            "declared signals",
        ),
        (&format!("{vcd}; echo '$comment'; yes"), "-", "a section"),
        ("echo '{'; yes", "-", "JSON capture"),
        (
            "echo \"Time [s]$(seq -s, 0 99)\"; yes \"0$(yes ,1 | head -99 | tr -d '\\n')\"",
            "-",
            "number of channels",
        ),
        ("echo x | gzip | gzip | gzip", "-", "gzip layers"),
        (
            &format!(
                "{vcd}; echo '$var wire 1 a E $end $enddefinitions $end #0 0a #999999999999999999 \
                 1a'"
            ),
            "-",
            "40 days",
        ),
        ("true", "metadata.sr", "8 MiB"),
        ("true", "probes.sr", "number of channels"),
        ("true", "members.sr", "number of members"),
        ("true", "samples.dsl", "fewer than"),
        ("true", "flips", "cut short"),
        ("true", "chunk.sal", "a chunk"),
    ] {
        desk.sh(&format!(
            "({feed}) 2>/dev/null | (ulimit -d 160000; exec timeout 30 lcdscope info {file})"
        ))
        .refuses(&[word]);
    }
}

#[cfg(not(feature = "sim"))]
#[test]
fn a_build_without_the_simulator_names_its_feature() {
    Desk::with_captures()
        .run("run --bench captures/benches/faulty.toml")
        .refuses(&["--features sim"]);
}

#[cfg(not(feature = "tables"))]
#[test]
fn a_build_without_tables_names_its_feature() {
    Desk::with_captures()
        .run("check captures/faulty-tw.vcd --out out --tables csv")
        .refuses(&["--features tables"]);
}

#[test]
fn a_wrong_type_in_any_settings_file_names_the_key_and_what_it_takes() {
    let desk = Desk::with_captures();
    let profile = desk.run("profiles hd44780u-5v").stdout;
    let in_profile = |key: &str, value: &str| {
        let line = profile.lines().find(|line| line.starts_with(key)).unwrap();
        (
            "--profile",
            profile.replace(line, &format!("{key} {value}")),
        )
    };
    let rubric = |text: &str| ("--rubric", text.to_owned());
    let criterion = |keys: &str| rubric(&format!("[[criterion]]\nname = 'A'\n{keys}"));
    let bench = |text: &str| ("--bench", text.to_owned());
    for ((flag, text), words) in [
        (
            in_profile("tw =", "230"),
            "`bus.tw` takes a time with its unit in quotes",
        ),
        (
            in_profile("fosc =", "270.0"),
            "`execution.fosc` takes a frequency",
        ),
        (
            in_profile("start-up =", "true"),
            "`start-up` takes one of its words",
        ),
        (
            criterion("points = '2'"),
            "`criterion.points` takes a number, with no quotes",
        ),
        (criterion("rules = 'tw'"), "`criterion.rules` takes a list"),
        (
            criterion("screen = ['Lab', 3]"),
            "each item of `criterion.screen` takes text",
        ),
        (
            criterion("busy-flag = 'yes'"),
            "`criterion.busy-flag` takes true or false",
        ),
        (
            criterion("custom-characters = -1"),
            "characters` takes a whole number from 0",
        ),
        (
            rubric("[criterion]\nname = 'A'"),
            "each headed [[criterion]]",
        ),
        (bench("analyser = 'demo'"), "`analyser` takes a table"),
        (bench("[[lcd]]\nsize = '16x2'"), "`lcd"),
        (bench("[lcd]\nsize = 16"), "`lcd.size` takes text in quotes"),
        (
            bench("lcd = { deny = [1] }"),
            "each item of `lcd.deny` takes a rule's id",
        ),
        (
            bench("flash.command = 'make'"),
            "`flash.command` takes a list",
        ),
    ] {
        desk.write("a.toml", text);
        let command = if flag == "--bench" {
            "run"
        } else {
            "check captures/faulty-tw.vcd"
        };
        desk.run(&format!("{command} {flag} a.toml"))
            .refuses(&["a.toml", "line", words]);
    }
}
