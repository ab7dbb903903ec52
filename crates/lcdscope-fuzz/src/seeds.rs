//! Small, sound inputs of each kind.

use std::fs;
use std::path::Path;

use lcdscope_check::Profile;
use lcdscope_testkit::{Bus, Design, Recording, Sampled, Scope, Signal, Wires, zip};

use crate::members::{self, Members};

type Seeds = Vec<Vec<u8>>;

fn texts<const N: usize>(texts: [String; N]) -> Seeds {
    texts.map(String::into_bytes).into()
}

/// Each path is from the top of the repository.
fn files(paths: &[&str]) -> Seeds {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    paths
        .iter()
        .map(|path| fs::read(root.join(path)).unwrap())
        .collect()
}

fn sampled() -> Sampled {
    let mut bus = Bus::four_bit();
    bus.with(|timing| timing.wait = 5_000.0)
        .commands(&[0x80])
        .text("Hi");
    bus.wave().sampled(4_000_000, 0.3)
}

fn recording() -> Recording {
    let scope = Scope {
        step: 20.0,
        samples: 120,
        ..Scope::over(19_200.0, 0.0)
    };
    scope.record(
        &Bus::four_bit().text("H").wave(),
        &["E", "RS"],
        &Wires::SOUND,
    )
}

fn recordings(extension: &str) -> Seeds {
    let all = recording().in_every_format().into_iter();
    all.filter(|(name, _)| name.ends_with(extension))
        .map(|(_, bytes)| bytes)
        .collect()
}

fn opened(archives: impl IntoIterator<Item = Vec<u8>>) -> Seeds {
    archives
        .into_iter()
        .map(members::unzipped)
        .map(members::joined)
        .collect()
}

pub fn vcd() -> Seeds {
    let wave = Bus::four_bit().start_up().text("Hi").wave();
    let mut design = Design::default();
    for (name, channels) in [("rs", &[0][..]), ("e", &[2]), ("q", &[3, 4, 5, 6])] {
        design.port(name, &Signal::of(&wave, channels));
    }
    let dump = design.vcd(wave.end) + "$dumpoff bx v0 $end\n";
    let made = texts([sampled().sigrok_vcd(), wave.vcd(), dump]);
    [made, files(&["crates/lcdscope/tests/fixtures/bench.vcd"])].concat()
}

pub fn csv() -> Seeds {
    let sampled = sampled();
    let dated = |seconds| format!("2026-03-01T09:30:{seconds:012.9}+01:00");
    texts([
        sampled.saleae_csv(),
        sampled.sigrok_csv(),
        sampled.waveforms_csv(),
        sampled.rigol_csv(),
        sampled.edge_list("Time [s]", ";", dated),
    ])
}

pub fn scope_csv() -> Seeds {
    [recordings(".csv"), texts([recording().tektronix_csv(0)])].concat()
}

pub fn spice() -> Seeds {
    let in_text = "Title: bus\nPlotname: Transient Analysis\nFlags: real\nNo. Variables: 2\n\
                   No. Points: 4\nVariables:\n\t0\ttime\ttime\n\t1\tv(e)\tvoltage\nValues:\n\
                   0\t0\n\t0\n1\t1e-8\n\t5\n2\t5e-7\n\t5\n3\t5.1e-7\n\t0\n";
    [recordings(".raw"), texts([in_text.to_owned()])].concat()
}

pub fn fst() -> Seeds {
    files(&["crates/lcdscope/tests/fixtures/bench.fst"])
}

pub fn pico() -> Seeds {
    texts([3, 4, 5, 6].map(|version| sampled().pico(version)))
}

/// Archives as they are, another encoding, and bare samples.
pub fn wrappers() -> Seeds {
    let sampled = sampled();
    let text = format!("\u{FEFF}{}", sampled.saleae_csv());
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let gzip_of_a_word = b"\x1F\x8B\x08\0\0\0\0\0\0\x03\x01\x04\0\xFB\xFF$end\0\0\0\0\x04\0\0\0";
    vec![
        sampled.sigrok_session(),
        sampled.dsview_session(),
        sampled.raw(),
        utf16,
        gzip_of_a_word.into(),
    ]
}

pub fn sigrok() -> Seeds {
    let digital = [
        sampled().sigrok_session(),
        sampled().sigrok_session_in_members_of(99),
    ];
    opened(digital.into_iter().chain(recordings(".sr")))
}

pub fn dsview() -> Seeds {
    opened([sampled().dsview_session()])
}

pub fn saleae_session() -> Seeds {
    opened([1, 2, 3].map(|version| sampled().saleae_session(version)))
}

pub fn folder() -> Seeds {
    let recording = recording();
    let volts = |it| (format!("analog_{it}.bin"), recording.saleae_binary(it));
    let table = |it| {
        (
            format!("CH{it}.CSV"),
            recording.tektronix_csv(it).into_bytes(),
        )
    };
    let exports: [Members; 4] = [
        sampled().saleae_binary(0),
        sampled().saleae_binary(1),
        [0, 1].map(volts).into(),
        [0, 1].map(table).into(),
    ];
    exports.map(members::joined).into()
}

pub fn toml() -> Seeds {
    let mut seeds = files(&[
        "captures/benches/uno.toml",
        "captures/rubrics/busy-flag.toml",
        "captures/rubrics/custom-characters.toml",
        "crates/lcdscope/tests/fixtures/stored-v1/bench.toml",
        "crates/lcdscope/tests/fixtures/stored-v1/rubric.toml",
    ]);
    seeds.extend(
        Profile::built_in()
            .iter()
            .map(|it| it.to_toml().into_bytes()),
    );
    seeds
}

pub fn values() -> Seeds {
    let device = "demo - Demo with 2 channels: D0 D1\n    Logic analyzer\n\
                  Maximum number of samples: 9\n    samplerate (1 Hz - 1 GHz in steps of 1 Hz)";
    let values = [
        "1,5 MHz",
        "-2.5e3us",
        "3.3V",
        "20x4",
        "pcf8574",
        "T=[0-9]+",
        "PC1=0@100ms",
    ];
    let maps = [
        "rs=RS,e=!2,rw=none,db4=DB4",
        "rs=12,e=A1,data=PD4..7",
        "sda=0,scl=1,e=P2",
    ];
    values
        .into_iter()
        .chain(maps)
        .chain([device])
        .map(Vec::from)
        .collect()
}

pub fn stored() -> Seeds {
    files(&[
        "crates/lcdscope/tests/fixtures/stored-v1/lcd.baseline",
        "crates/lcdscope/tests/fixtures/stored-v1/report.json",
    ])
}

pub fn gradebook() -> Seeds {
    let books = [
        "Student,ID,Lab (1)\r\n Points Possible,,20\r\n\"One, A\",12,\r\nb,13,4\r\n",
        "Identifier;Full name;Grade;Maximum Grade\nParticipant 12;A One;;20,00\n",
        "Last Name\tFirst Name\tUsername\tLab [Total Pts: 10 Score] |7\nOne\tA\tb\t\n",
    ];
    books.map(Vec::from).into()
}

pub fn class() -> Seeds {
    let capture = || sampled().sigrok_vcd().into_bytes();
    let file = |name: &str, bytes| (name.to_owned(), bytes);
    vec![members::joined(vec![
        file("onea_LATE_12_345_bus-1.vcd", capture()),
        file(
            "B Two_13_assignsubmission_file_/Debug/main.hex",
            b":00000001FF\n".into(),
        ),
        file(
            "Lab_c3_attempt_2026-01-02-03-04-05_lab.zip",
            zip([("a/bus.vcd", capture())]),
        ),
        file("d/Makefile", Vec::new()),
        file("d/main.c", Vec::new()),
    ])]
}

pub fn firmware() -> Seeds {
    files(&[
        "captures/firmware/stk200-8mhz.elf",
        "captures/firmware/faulty-tw.hex",
        "captures/firmware/edupic.hex",
    ])
}
