//! Runs of identical polls are taken at once, and threads share the pass. Neither may show.

use lcdscope::Checker;
use lcdscope_capture::{OpenOptions, Threads, open_bytes};
use lcdscope_check::{Report, Settings, TargetSettings, check_with};
use lcdscope_core::{Capture, Change, Emitter, Ending, Error, Source};
use lcdscope_hd44780::{Hold, Listener, Module, PinChange, Pins, Repeats, Strobe, Transfer};
use lcdscope_report::json::{self, SavedReport};
use lcdscope_report::plots::Plots;
use lcdscope_report::{html, text};
use lcdscope_testkit::{Bus, Timing};

use crate::support::check;

const TRIALS: u64 = 36;
/// The start is held back and rid of idle changes, so the trouble comes after this many bytes.
const SOUND_BYTES: usize = 180;
const PROFILES: [&str; 3] = ["hd44780u-5v", "ks0066u-3v", "st7066u-5v"];
/// From one that loses pulses to one that loses nothing.
const RATES: [u64; 5] = [1_300_000, 4_000_000, 12_000_000, 24_000_000, 100_000_000];

/// Gives each change twice. Nothing moves in the second, and so no two polls make a run.
struct Stuttering(Capture);

impl Source for Stuttering {
    fn read(self: Box<Self>, wanted: &[usize], out: &mut Emitter<'_>) -> Result<Ending, Error> {
        self.0.read(wanted, &mut |changes: &[Change]| {
            let twice: Vec<Change> = changes.iter().flat_map(|&it| [it, it]).collect();
            out.pass_on(&twice)
        })
    }
}

#[derive(Default)]
struct Heard {
    events: Vec<String>,
    repeats: usize,
}

impl Listener for Heard {
    fn strobe(&mut self, strobe: &Strobe) {
        self.events.push(format!("{strobe:?}"));
    }

    fn transfer(&mut self, transfer: &Transfer, _: &Module) {
        self.events.push(format!("{transfer:?}"));
    }

    fn hold(&mut self, hold: &Hold<'_>) {
        self.events.push(format!("{hold:?}"));
    }

    fn change(&mut self, change: &PinChange, moved: Pins) {
        self.events.push(format!("{change:?} {moved:?}"));
    }

    fn repeats(&mut self, repeats: &Repeats<'_>) {
        self.repeats += repeats.count();
        self.repeats_singly(repeats);
    }
}

/// One poll that is out of the ordinary, or something between two.
fn upset(bus: &mut Bus, status: u8, random: &mut fastrand::Rng) {
    let usual = bus.timing;
    match random.u8(..7) {
        0 => bus.with(|it| it.high = 60.0 + 300.0 * random.f64()),
        1 => bus.with(|it| it.high = 9.0 * usual.high),
        2 => bus.gap(30.0 + 300.0 * random.f64()),
        3 => bus.glitch(0.4 * usual.low, 20.0 + 60.0 * random.f64(), true),
        4 => bus.glitch(-0.5 * usual.high, 40.0, false),
        5 => bus.then_data(20.0 * random.f64(), random.u8(..)),
        _ => bus.gap(1e5 * random.f64()),
    };
    bus.strobe(false, true, status).with(|it| *it = usual);
}

fn polling_driver(random: &mut fastrand::Rng) -> Bus {
    let mut bus = Bus::eight_bit();
    bus.start_up();
    let usual = Timing {
        high: [260.0, 500.0, 1_000.0][random.usize(..3)],
        low: [700.0, 1_990.0][random.usize(..2)],
        data_set_up: 250.0,
        set_up: 200.0,
        ..Timing::EASY
    };
    let jitter = [0.0, 0.002, 0.2][random.usize(..3)];
    let upsets_in_a_thousand = [0, 3, 30][random.usize(..3)];
    for count in 0..SOUND_BYTES + 120 {
        let is_late = count >= SOUND_BYTES;
        let address = (count % 16) as u8;
        bus.with(|it| *it = usual);
        match address {
            0 => bus.commands(&[0x80]),
            _ => bus.data(&[random.u8(b'A'..=b'z')]),
        };
        let is_slow = is_late && random.u8(..40) == 0;
        let ready = bus.now() + if is_slow { 300e3 } else { 33e3 };
        bus.gap(usual.low);
        while bus.now() < ready {
            bus.with(|it| it.high = usual.high * (1.0 + jitter * random.f64()));
            if is_late && random.u16(..1_000) < upsets_in_a_thousand {
                upset(&mut bus, 0x80 | address, random);
            }
            bus.strobe(false, true, 0x80 | address);
        }
        let gives_up = is_late && random.u8(..60) == 0;
        if !gives_up {
            bus.strobe(false, true, address);
        }
    }
    bus
}

fn open(file: &str, threads: Threads) -> Capture {
    let options = OpenOptions {
        threads,
        ..OpenOptions::default()
    };
    open_bytes("bus", file.into(), &options).unwrap()
}

fn judge(capture: Capture, profile: &str) -> (Report, Heard) {
    let settings = Settings {
        profile: Some(profile.into()),
        ..Settings::default()
    };
    let no_file = |_: &_| Err(Error::missing("no file"));
    let mut options = settings
        .resolve(&TargetSettings::default(), no_file)
        .unwrap();
    options.keeps_stretches = true;
    let mut heard = Heard::default();
    let report = check_with(capture, &options, Some(&mut heard)).unwrap();
    (report, heard)
}

fn in_every_form(report: &Report) -> [String; 3] {
    [
        json::render(&SavedReport::from(report)).unwrap(),
        text::render(report, text::Detail::Full),
        html::render(report, &Plots::of(report).unwrap()).unwrap(),
    ]
}

#[test]
fn polls_come_to_the_same_at_once_on_threads_as_singly_on_one() {
    let mut repeats_after_the_start = 0;
    for seed in 0..TRIALS {
        let mut random = fastrand::Rng::with_seed(seed);
        let wave = polling_driver(&mut random).wave();
        let file = match RATES.get(seed as usize % (RATES.len() + 1)) {
            Some(&rate) => wave.sampled(rate, random.f64()).sigrok_vcd(),
            None => wave.vcd(),
        };
        let profile = PROFILES[random.usize(..PROFILES.len())];
        let (report, heard) = judge(open(&file, Threads::Allowed), profile);

        let plain = open(&file, Threads::Forbidden);
        let stuttering = Capture::new("bus", plain.header.clone(), Box::new(Stuttering(plain)));
        let (expected, heard_singly) = judge(stuttering, profile);

        repeats_after_the_start += heard.repeats - heard_singly.repeats;
        assert_eq!(heard.events.len(), heard_singly.events.len(), "seed {seed}");
        for (event, expected) in heard.events.iter().zip(&heard_singly.events) {
            assert_eq!(event, expected, "seed {seed}");
        }
        for (form, expected) in in_every_form(&report).iter().zip(in_every_form(&expected)) {
            let difference = form.lines().zip(expected.lines()).find(|(a, b)| a != b);
            assert!(*form == expected, "seed {seed}: {difference:?}");
        }
    }
    assert!(
        repeats_after_the_start > 50_000,
        "{repeats_after_the_start}"
    );
}

#[test]
fn a_finding_in_a_start_up_names_its_byte_after_any_number_of_polls() {
    let mut bus = Bus::eight_bit();
    for wait in [1e6, 200e3, 200e3] {
        bus.strobe(false, false, 0x30).gap(wait);
    }
    bus.commands(&[0x38, 0x08, 0x01]).poll(1.4e6, 0);
    bus.commands(&[0x06, 0x0C]).text("Hi");
    let report = check(&Checker::new(), bus.wave().vcd());
    let worst = &report["rules"]["init-wait"]["worst"];
    assert_eq!(
        worst["context"],
        "in function-set 0x30 (8-bit, 1 line, 5x8)"
    );
}
