//! Runs of identical polls are folded, and threads share the pass. Neither may show.

use lcdscope::Checker;
use lcdscope_capture::{OpenOptions, Threads, open_bytes};
use lcdscope_check::{Report, Settings, check_with};
use lcdscope_core::{Capture, Error};
use lcdscope_hd44780::{FoldedPolls, Listener, Width};
use lcdscope_report::json::{self, SavedReport};
use lcdscope_report::plots::Plots;
use lcdscope_report::{html, text};
use lcdscope_testkit::{Bus, Timing};

use crate::support::check;

const TRIALS: u64 = 48;
/// The start is held back and rid of idle changes, so the trouble comes after this many bytes.
const SOUND_BYTES: usize = 180;
const PROFILES: [&str; 3] = ["hd44780u-5v", "ks0066u-3v", "st7066u-5v"];
/// From one that loses pulses to one that loses nothing.
const RATES: [u64; 5] = [1_300_000, 4_000_000, 12_000_000, 24_000_000, 100_000_000];

/// Lets polls be folded or not, and counts those that are: on 8 bits, and on 4.
struct Folding {
    is_allowed: bool,
    polls: [usize; 2],
}

impl Listener for Folding {
    fn foldable_changes(&self) -> usize {
        if self.is_allowed { usize::MAX } else { 0 }
    }

    fn folded_polls(&mut self, polls: &FoldedPolls<'_>) {
        self.polls[usize::from(polls.width == Width::Four)] += polls.count();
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
    bus.transfer(false, true, status).with(|it| *it = usual);
}

fn polling_driver(random: &mut fastrand::Rng) -> Bus {
    let mut bus = [Bus::eight_bit, Bus::four_bit][random.usize(..2)]();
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
            bus.transfer(false, true, 0x80 | address);
        }
        let gives_up = is_late && random.u8(..60) == 0;
        if !gives_up {
            bus.transfer(false, true, address);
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

fn judge(capture: Capture, profile: &str, is_allowed: bool) -> (Report, [usize; 2]) {
    let settings = Settings {
        profile: Some(profile.into()),
        ..Settings::default()
    };
    let no_file = |_: &_| Err(Error::missing("no file"));
    let options = settings.resolve(no_file);
    let mut folding = Folding {
        is_allowed,
        polls: [0; 2],
    };
    let report = check_with(capture, &options.unwrap(), Some(&mut folding));
    (report.unwrap(), folding.polls)
}

fn in_every_form(report: &Report) -> [String; 3] {
    [
        json::render(&SavedReport::from(report)).unwrap(),
        text::render(report, text::Detail::Full),
        html::render(report, &Plots::of(report).unwrap()).unwrap(),
    ]
}

#[test]
fn polls_come_to_the_same_folded_on_threads_as_singly_on_one() {
    let mut folded = [0; 2];
    for seed in 0..TRIALS {
        let mut random = fastrand::Rng::with_seed(seed);
        let wave = polling_driver(&mut random).wave();
        let file = match RATES.get(seed as usize % (RATES.len() + 1)) {
            Some(&rate) => wave.sampled(rate, random.f64()).sigrok_vcd(),
            None => wave.vcd(),
        };
        let profile = PROFILES[random.usize(..PROFILES.len())];
        let (report, polls) = judge(open(&file, Threads::Allowed), profile, true);
        let (expected, none) = judge(open(&file, Threads::Forbidden), profile, false);
        assert_eq!(none, [0; 2]);
        folded = [folded[0] + polls[0], folded[1] + polls[1]];
        for (form, expected) in in_every_form(&report).iter().zip(in_every_form(&expected)) {
            let difference = form.lines().zip(expected.lines()).find(|(a, b)| a != b);
            assert!(*form == expected, "seed {seed}: {difference:?}");
        }
    }
    assert!(folded.iter().all(|&polls| polls > 5_000), "{folded:?}");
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
