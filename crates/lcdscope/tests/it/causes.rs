//! One mistake makes one finding, at its own strobe, and the rest fold under it.

use fastrand::Rng;
use lcdscope::Checker;
use lcdscope_testkit::{Bus, Timing};
use serde_json::Value;

use crate::support::{Desk, check, rows, rules_at};

const TRIALS: u64 = 300;
/// The seed of a spike that leaves a gap as long as one of the wake-up.
const SPIKE_ON_THE_BEAT: u64 = 2_023;
const TEXTS: [&str; 5] = [
    "Hello, world!",
    "12:45:09 Mon",
    "T=21.5C H=40%",
    "DEAD BEEF 0042",
    "Press any key",
];
const CLEAR: u8 = 0x01;
const SECOND_ROW: u8 = 0xC0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Mistake {
    ExtraNibble,
    MissingNibble,
    /// E rings just after it falls.
    Echo,
    /// Noise on E while the driver waits.
    Spike,
    /// E dips in the middle of a strobe.
    Dip,
}

impl Mistake {
    fn rule(self) -> &'static str {
        match self {
            Self::ExtraNibble | Self::MissingNibble => "nibble-sync",
            Self::Echo | Self::Spike | Self::Dip => "glitch",
        }
    }

    /// Sends `code` with the mistake. Returns when the strobe at fault began.
    fn send(self, bus: &mut Bus, code: u8, random: &mut Rng) -> f64 {
        let Timing { wait, high, .. } = bus.timing;
        let length = f64::from(random.u32(10..40));
        if matches!(self, Self::ExtraNibble | Self::MissingNibble) {
            bus.strobe(true, false, code & 0xF0).gap(wait);
            let rise = bus.now() - high;
            if self == Self::ExtraNibble {
                bus.data(&[code]);
            }
            return rise;
        }
        let after = match self {
            Self::Echo => f64::from(random.u32(20..80)),
            Self::Spike => (wait * (0.1 + 0.8 * random.f64())).round(),
            _ => -(high / 2.0).round(),
        };
        bus.data(&[code]).glitch(after, length, self != Self::Dip);
        bus.now() + after
    }
}

fn random_timing(random: &mut Rng) -> Timing {
    let high = f64::from(random.u32(500..3_000));
    Timing {
        high,
        data_set_up: high + 200.0,
        low: f64::from(random.u32(1_000..4_000)),
        wait: f64::from(random.u32(55_000..300_000)),
        ..Timing::EASY
    }
}

fn findings(report: &Value) -> &[Value] {
    report["findings"].as_array().unwrap()
}

#[test]
fn one_slip_or_glitch_comes_first_and_causes_every_other_error() {
    let mut folded = 0;
    for seed in (0..TRIALS).chain([SPIKE_ON_THE_BEAT]) {
        let mut random = Rng::with_seed(seed);
        let mistakes = [
            Mistake::ExtraNibble,
            Mistake::MissingNibble,
            Mistake::Echo,
            Mistake::Spike,
            Mistake::Dip,
        ];
        let mistake = random.choice(mistakes).unwrap();
        let is_four_bit = mistake.rule() == "nibble-sync" || random.bool();
        let mut bus = if is_four_bit {
            Bus::four_bit()
        } else {
            Bus::eight_bit()
        };
        bus.timing = random_timing(&mut random);
        let [first, second] = [(); 2].map(|()| random.choice(TEXTS).unwrap());
        let (before, after) = first.as_bytes().split_at(random.usize(1..first.len()));
        bus.start_up().data(before);
        let at = mistake.send(&mut bus, after[0], &mut random);
        bus.data(&after[1..]).commands(&[SECOND_ROW]).text(second);

        let report = check(&Checker::new(), bus.wave().vcd());
        let context = format!("seed {seed}, {mistake:?} at {at}: {}", report["findings"]);
        let (cause, rest) = findings(&report).split_first().expect(&context);
        assert_eq!(cause["rule"], mistake.rule(), "{context}");
        assert_eq!(cause["at_ns"].as_f64(), Some(at), "{context}");
        for finding in rest {
            assert_eq!(finding["caused_by"], mistake.rule(), "{context}");
        }
        folded += rest.len();
    }
    assert!(folded as u64 > TRIALS / 2, "{folded}");
}

#[test]
fn a_fault_of_its_own_is_not_put_down_to_a_glitch() {
    let mut bus = Bus::four_bit();
    bus.start_up().text("Hel").glitch(40.0, 30.0, true);
    bus.text("lo").commands(&[CLEAR]).gap(200e3).text("Bye");
    let report = check(&Checker::new(), bus.wave().vcd());
    let exec = findings(&report).iter().find(|it| it["rule"] == "exec");
    assert_eq!(exec.unwrap()["caused_by"], Value::Null);
    assert_eq!(report["rules"]["exec"]["worst"]["measured_ns"], 200_000);
}

#[test]
fn both_screens_are_shown_when_they_differ() {
    let desk = Desk::with_captures();
    let command = "check captures/sampled/echo-100mhz.sr";
    let report = desk.run(&format!("{command} --format json")).json();
    assert_eq!(report["meant_screen"]["rows"][0], "Hello!          ");
    assert_ne!(rows(&report)[0], "Hello!");
    assert_eq!(report["rules"]["tw"]["verdict"], "pass");
    let text = desk.run(command).exits(1).stdout;
    assert!(text.contains("│Hello!") && text.contains(&format!("│{}", rows(&report)[0])));
}

#[test]
fn a_glitch_of_one_sample_is_inconclusive() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("Hel").glitch(9_000.0, 40.0, true);
    let sampled = bus.text("lo").wave().sampled(25_000_000, 0.5);
    let report = check(&Checker::new(), sampled.sigrok_session());
    assert_eq!(findings(&report)[0]["rule"], "glitch");
    assert_eq!(report["verdict"], "inconclusive");
}

#[test]
fn a_stray_nibble_in_the_start_up_is_the_cause_and_not_the_missing_wait() {
    let mut bus = Bus::four_bit();
    bus.wake_up().strobe(false, false, 0x20).gap(200e3);
    bus.commands(&[0x28, 0x08, CLEAR, 0x06, 0x0C]).text("Hi");
    let report = check(&Checker::new(), bus.wave().vcd());
    let (cause, rest) = findings(&report).split_first().unwrap();
    assert_eq!(cause["rule"], "nibble-sync");
    assert_eq!(cause["strobe"], 5);
    assert!(rest.iter().all(|it| it["caused_by"] == "nibble-sync"));
    assert!(rest.iter().any(|it| it["rule"] == "exec"));
}

#[test]
fn a_wake_up_sent_as_30_30_30_20_is_a_slip() {
    let mut bus = Bus::four_bit();
    bus.with(|t| t.wait = 5e6)
        .commands(&[0x30, 0x30, 0x30, 0x20]);
    bus.commands(&[0x28, 0x08, CLEAR, 0x06, 0x0C])
        .text("Hello, world");
    let report = check(&Checker::new(), bus.wave().vcd());
    assert_eq!(report["verdict"], "fail");
    let cause = &findings(&report)[0];
    assert_eq!(cause["strobe"], 8);
    assert!(cause["message"].to_string().contains("as whole bytes"));
    assert_eq!(report["meant_screen"]["rows"][0], "Hello, world    ");
}

#[test]
fn replies_with_their_halves_swapped_show_a_slip() {
    let report = |reply: fn(u8) -> u8| {
        let mut bus = Bus::four_bit();
        bus.start_up();
        for (address, code) in (1..).zip(*b"Hello") {
            bus.data(&[code]).transfer(false, true, reply(address));
        }
        check(&Checker::new(), bus.wave().vcd())
    };
    assert!(findings(&report(|address| address)).is_empty());
    let swapped = report(|address| address.rotate_left(4));
    assert_eq!(findings(&swapped)[0]["rule"], "nibble-sync");
}

#[test]
fn text_after_a_glyph_is_warned_of_unless_an_address_comes_between() {
    let report = |address: &[u8]| {
        let mut bus = Bus::eight_bit();
        bus.start_up()
            .commands(&[0x40])
            .data(&[4, 14, 14, 14, 31, 0, 4, 0]);
        let wave = bus.commands(address).text("Alarm").wave();
        check(&Checker::new(), wave.vcd())
    };
    assert!(findings(&report(&[0x80])).is_empty());
    let lost = report(&[]);
    assert_eq!(rules_at(&lost, "warning"), ["blank", "cgram-text"]);
    assert_eq!(findings(&lost)[0]["rule"], "cgram-text");
    assert_eq!(findings(&lost)[1]["caused_by"], "cgram-text");
}

#[test]
fn a_character_sent_with_rs_low_that_changes_the_width_comes_first() {
    let mut bus = Bus::four_bit();
    bus.start_up().text("T=").commands(b"3").text("1 degrees");
    let report = check(&Checker::new(), bus.wave().vcd());
    let (cause, rest) = findings(&report).split_first().unwrap();
    assert_eq!(cause["rule"], "width-change");
    assert!(rest.iter().all(|it| it["caused_by"] == "width-change"));
}
