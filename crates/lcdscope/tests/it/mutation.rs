//! Damaged files never panic or hang, and a file that is cut inside a record is never a silent
//! pass.
//!
//! `LCDSCOPE_MUTATIONS` sets the rounds for each file, for a longer hunt.

use std::io::Cursor;

use lcdscope::{Checker, Verdict};
use lcdscope_testkit::{Bus, Design, Sampled, Scope, Signal, Wave, Wires, zip};

use crate::support::{Desk, fixture, root};

fn rounds(usual: usize) -> usize {
    std::env::var("LCDSCOPE_MUTATIONS").map_or(usual, |rounds| rounds.parse().unwrap())
}

fn sound_bus() -> Sampled {
    Bus::four_bit()
        .commands(&[0x80])
        .text("Cut")
        .poll(9e3, 3)
        .wave()
        .sampled(8_000_000, 0.3)
}

fn mutate(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    const TOKENS: [&[u8]; 14] = [
        b"\n",
        b",",
        b"\"",
        b" ",
        b"-",
        b"$end ",
        b"#",
        b"x",
        b"e308",
        b"[",
        b"99999999999999999999",
        b"\xFF\xFF\xFF\x7F",
        b"\0\0\0\0",
        "µ".as_bytes(),
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        // Most of a format's structure is at its start.
        let reach = if random.bool() {
            bytes.len().min(300)
        } else {
            bytes.len()
        };
        let at = random.usize(..=reach);
        let end = bytes.len().min(at + random.usize(..24));
        let token = random.choice(TOKENS).unwrap();
        let (range, replacement) = match random.u8(..5) {
            0 => (at..end, Vec::new()),
            1 => (at..at, bytes[at..end].to_vec()),
            2 => (at..at, token.to_vec()),
            3 => (at..bytes.len().min(at + token.len()), token.to_vec()),
            _ => (at..bytes.len().min(at + 1), vec![random.u8(..)]),
        };
        bytes.splice(range, replacement);
    }
    bytes
}

/// Damages one member, under a good checksum, so that its parser sees the damage.
fn mutate_member(archive: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    let chosen = random.usize(..archive.len());
    zip((0..archive.len()).map(|index| {
        let mut member = archive.by_index(index).unwrap();
        let mut bytes = Vec::new();
        std::io::copy(&mut member, &mut bytes).unwrap();
        (
            member.name().unwrap().into_owned(),
            if index == chosen {
                mutate(&bytes, random)
            } else {
                bytes
            },
        )
    }))
}

/// Ports in two scopes, with an input ahead of each.
fn design_dump() -> String {
    let wave = Bus::four_bit().start_up().text("Hi").wave();
    let mut design = Design::default();
    for (names, channels) in [
        (["rs", "rs_in"], &[0][..]),
        (["e", "lcd_enable"], &[2]),
        (["q", "data"], &[3, 4, 5, 6]),
    ] {
        let pin = Signal::of(&wave, channels);
        design
            .port(names[0], &pin)
            .port(names[1], &pin.shifted(-1_000));
    }
    design.vcd(wave.end) + "$dumpoff bx v0 $end\n"
}

#[test]
fn damaged_captures_never_panic() {
    let sampled = sound_bus();
    let mut random = fastrand::Rng::with_seed(99);
    let iso = sampled.edge_list("Time [s]", ";", |seconds| {
        format!("2026-03-01T09:30:{seconds:012.9}+01:00")
    });
    let backpack = Bus::four_bit()
        .text("Hi")
        .wave()
        .over_i2c(&[0x27], Wave::USUAL_BACKPACK, true)
        .vcd();
    let texts = [
        sampled.sigrok_vcd(),
        sampled.saleae_csv(),
        sampled.sigrok_csv(),
        sampled.waveforms_csv(),
        sampled.rigol_csv(),
        sampled.pico(3),
        sampled.pico(6),
        design_dump(),
        iso,
        backpack,
    ];
    let archives = [
        sampled.sigrok_session(),
        sampled.dsview_session(),
        sampled.saleae_session(1),
        sampled.saleae_session(3),
    ];
    let others = [
        std::fs::read(fixture("bench.vcd")).unwrap(),
        sampled.saleae_binary(1).swap_remove(2).1,
    ];
    let scope = Scope {
        step: 10.0,
        samples: 300,
        ..Scope::over(19_200.0, 0.0)
    };
    let recording = scope.record(
        &Bus::four_bit().text("H").wave(),
        &["E", "RS"],
        &Wires::SOUND,
    );
    let traces = recording
        .in_every_format()
        .into_iter()
        .map(|(_, bytes)| bytes);
    let traces = traces.chain([
        recording.tektronix_csv(0).into(),
        recording.saleae_binary(0),
    ]);
    let mut judged = 0;
    for seed in texts
        .map(String::into_bytes)
        .into_iter()
        .chain(archives)
        .chain(others)
        .chain(traces)
    {
        for _ in 0..rounds(120) {
            let bytes = if seed.starts_with(b"PK") && random.u8(..4) > 0 {
                mutate_member(&seed, &mut random)
            } else {
                mutate(&seed, &mut random)
            };
            match Checker::new().check_reader("mutant", Cursor::new(bytes)) {
                Ok(report) => judged += usize::from(!report.to_text().is_empty()),
                // What a reader's thread leaves behind when it panics.
                Err(error) => assert!(!error.to_string().contains("gave up"), "{error}"),
            }
        }
    }
    assert!(judged > 100, "only {judged} mutants got as far as a report");
}

#[test]
fn damaged_files_of_other_kinds_end_in_an_exit_code() {
    let desk = Desk::with_captures();
    let mut random = fastrand::Rng::with_seed(98);
    desk.write("bus.vcd", sound_bus().wave.vcd());
    desk.write("class/a.vcd", sound_bus().sigrok_vcd());
    desk.write(
        "book.csv",
        "Student,ID,Lab (1)\n Points Possible,,20\n\"A, B\",12,\na,13,4\n",
    );
    desk.sh(
        "lcdscope check bus.vcd --baseline base --update-baseline --format json > report.json; \
         lcdscope profiles any > any.toml",
    );
    let mut cases = vec![
        (fixture("bench.fst").into(), "check mutant"),
        (desk.path("any.toml"), "check bus.vcd --profile ./mutant"),
        (desk.path("base"), "check bus.vcd --baseline mutant"),
        (desk.path("report.json"), "compare mutant bus.vcd"),
        (
            desk.path("book.csv"),
            "grade class --gradebook mutant --out marks",
        ),
        (
            root().join("captures/rubrics/busy-flag.toml"),
            "check bus.vcd --rubric mutant --out marks",
        ),
    ];
    if cfg!(feature = "sim") {
        cases.push((
            root().join("captures/firmware/stk200-8mhz.elf"),
            "run --bench captures/benches/stk200.toml --firmware mutant",
        ));
        cases.push((
            root().join("captures/firmware/faulty-tw.hex"),
            "run --bench captures/benches/faulty.toml --firmware mutant",
        ));
    }
    for (seed, arguments) in cases {
        let seed = std::fs::read(seed).unwrap();
        for round in 0..rounds(40) {
            desk.write("mutant", mutate(&seed, &mut random));
            let ran = desk.sh(&format!("exec timeout 60 lcdscope {arguments}"));
            assert!(
                matches!(ran.code, Some(0..=3)) && !ran.stderr.contains("internal error"),
                "{arguments}, round {round}: {:?} {}",
                ran.code,
                ran.stderr
            );
        }
    }
}

#[test]
fn a_file_cut_inside_a_record_is_never_a_silent_pass() {
    let sampled = sound_bus();
    let is_silent_pass = |bytes: &[u8]| {
        let report = Checker::new().check_reader("cut", Cursor::new(bytes.to_vec()));
        report.is_ok_and(|report| {
            report.verdict() == Verdict::Pass && !report.to_text().contains("cut short")
        })
    };
    for whole in [
        sampled.sigrok_session(),
        sampled.dsview_session(),
        sampled.saleae_session(2),
        sampled.pico(6).into_bytes(),
    ] {
        assert!(is_silent_pass(&whole));
        // The last two bytes of a ZIP only say that it has no comment.
        (0..whole.len() - 2)
            .step_by(37)
            .for_each(|length| assert!(!is_silent_pass(&whole[..length]), "cut at {length}"));
    }
    for whole in [sampled.sigrok_vcd(), sampled.saleae_csv()] {
        assert!(is_silent_pass(whole.as_bytes()));
        let is_between_records =
            |length: usize| whole[..length].ends_with('\n') || whole[length..].starts_with('\n');
        for length in (0..whole.len()).filter(|&length| !is_between_records(length)) {
            assert!(
                !is_silent_pass(&whole.as_bytes()[..length]),
                "cut after {:?}",
                &whole[length.saturating_sub(30)..length]
            );
        }
    }
}

fn fst_with_a_huge_count() -> Vec<u8> {
    let mut fst = std::fs::read(fixture("bench.fst")).unwrap();
    // The block after the header ends with its number of times.
    let end = 331 + u64::from_be_bytes(fst[331..339].try_into().unwrap()) as usize;
    fst[end - 6] = 0x7F;
    fst
}

#[test]
fn an_fst_that_declares_a_huge_count_is_refused() {
    let desk = Desk::new();
    desk.write("huge.fst", fst_with_a_huge_count());
    desk.run("check huge.fst")
        .refuses(&["huge.fst", "past the limit"]);
}

#[test]
fn an_fst_whose_values_belie_its_declarations_is_refused() {
    let mut fst = std::fs::read(fixture("bench.fst")).unwrap();
    // The block of widths ends with that of the data bus.
    assert_eq!(fst[647..652], [1, 1, 1, 1, 8]);
    fst[651] = 7;
    let desk = Desk::new();
    desk.write("narrow.fst", fst);
    desk.run("check narrow.fst")
        .refuses(&["narrow.fst", "a signal of 8 bits", "a value of 7"]);
}

#[test]
fn a_damaged_fst_that_is_compressed_whole_is_refused() {
    let desk = Desk::new();
    let fst = std::fs::read(fixture("bench.fst")).unwrap();
    let check_wrapped = |fst: &[u8], cut: usize| {
        desk.write("inner", fst);
        desk.sh("gzip -f inner").exits(0);
        let packed = std::fs::read(desk.path("inner.gz")).unwrap();
        let packed = &packed[..packed.len() - cut];
        let lengths = [packed.len() + 16, fst.len()].map(|it| (it as u64).to_be_bytes());
        desk.write(
            "whole.fst",
            [&[254], lengths.as_flattened(), packed].concat(),
        );
        desk.run("check whole.fst")
    };
    check_wrapped(&fst, 0).exits(0);
    check_wrapped(&fst, 100).refuses(&["whole.fst"]);
    check_wrapped(&fst_with_a_huge_count(), 0).refuses(&["whole.fst", "past the limit"]);
}
