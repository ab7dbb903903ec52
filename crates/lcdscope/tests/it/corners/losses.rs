//! Which strobes a slow analyser leaves in doubt.

use std::fmt::Write;

use lcdscope::Checker;
use lcdscope_capture::{OpenOptions, open_bytes};
use lcdscope_hd44780::{DecodeOptions, Doubt, Listener, Loss, Module, Strobe, Transfer, decode};
use lcdscope_testkit::{Bus, Timing, Wave};

use super::{counts, under, verdict};
use crate::support::check;

const MHZ: u64 = 1_000_000;

#[derive(Default)]
struct Heard {
    /// A sign for each strobe.
    signs: String,
    sure_writes: Vec<Transfer>,
}

impl Listener for Heard {
    fn strobe(&mut self, strobe: &Strobe) {
        self.signs.push(match (strobe.loss, strobe.doubt) {
            (Some(Loss::Pulses), _) => 'P',
            (Some(Loss::Gap), _) => 'G',
            (Some(_), _) => 'H',
            (None, Some(Doubt::Sequence)) => 's',
            (None, Some(Doubt::Value)) => 'v',
            (None, None) => '.',
        });
    }

    fn transfer(&mut self, transfer: &Transfer, _: &Module) {
        if transfer.doubt.is_none() && !transfer.rw {
            self.sure_writes.push(*transfer);
        }
    }
}

fn hear(file: impl Into<Vec<u8>>) -> Heard {
    let mut heard = Heard::default();
    let capture = open_bytes("bus", file.into(), &OpenOptions::default()).unwrap();
    decode(capture, &DecodeOptions::default(), &mut heard).unwrap();
    heard
}

/// Slow enough for a sample a microsecond, with gaps that drift past the samples.
const LEISURELY: Timing = Timing {
    set_up: 1_100.0,
    high: 3_100.0,
    data_set_up: 3_000.0,
    low: 3_170.0,
    wait: 70_330.0,
    ..Timing::EASY
};

/// A sound driver whose E is `high` and `low` for so long.
fn driver(mut bus: Bus, high: f64, low: f64) -> Bus {
    bus.with(|it| {
        *it = Timing {
            high,
            low,
            ..LEISURELY
        };
        it.data_set_up = high + 0.3 * low.min(1_000.0);
        it.set_up = 0.5 * low.min(1_000.0);
    });
    bus.wake_up().commands(&[0x80]).text("Hel");
    bus
}

fn sound_drivers() -> Vec<(String, Wave)> {
    let mut waves = Vec::new();
    for (high, low) in [
        (450.0, 3_170.0),
        (900.0, 3_170.0),
        (1_100.0, 3_170.0),
        (1_300.0, 600.0),
        (2_200.0, 900.0),
        (450.0, 560.0),
        (8e3, 900.0),
    ] {
        for (width, bus) in [(4, Bus::four_bit()), (8, Bus::eight_bit())] {
            for waits in ["timed", "polled"] {
                let mut bus = driver(bus.clone(), high, low);
                if waits == "polled" {
                    bus.poll(18e3, 3);
                }
                bus.gap(LEISURELY.wait)
                    .text("lo")
                    .commands(&[0xC0])
                    .text("wo")
                    .commands(&[0x85])
                    .text("!?");
                waves.push((format!("{width}-bit, {waits}, {high}/{low}"), bus.wave()));
            }
        }
    }
    waves
}

/// Each strobe is `.` if sure, `v` if its levels are in doubt and `s` if its place is. A sign of a
/// loss is `P` for thin pulses, `G` for a lost gap and `H` for half a byte.
#[test]
fn doubt_covers_every_misread_write_and_ends_where_the_reading_is_sure_again() {
    let mut table = String::new();
    for (name, wave) in sound_drivers() {
        let sent = hear(wave.vcd()).sure_writes;
        for phase in [0.2, 0.7] {
            let file = wave.sampled(MHZ, phase).sigrok_vcd();
            let heard = hear(file.clone());
            for write in &heard.sure_writes {
                let nearest = sent
                    .iter()
                    .min_by_key(|it| (it.fall - write.fall).ps().abs());
                let is_right = nearest.is_some_and(|it| (it.rs, it.byte) == (write.rs, write.byte));
                assert!(is_right, "{name}, {phase}: {write:?} {}", heard.signs);
            }
            assert_ne!(
                check(&Checker::new(), file)["verdict"],
                "fail",
                "{name}, {phase}"
            );
            writeln!(table, "{name:<26}{}", heard.signs).unwrap();
        }
    }
    insta::assert_snapshot!("doubted_strobes", table);
}

#[test]
fn half_a_byte_at_the_end_is_a_loss_only_if_its_other_half_was_overdue() {
    let ending = |hz: u64, after_ns: f64, has_slipped: bool| {
        let mut bus = Bus::four_bit();
        bus.with(|it| *it = LEISURELY).start_up().text("Hi");
        if has_slipped {
            bus.strobe(false, false, 0x80)
                .gap(LEISURELY.wait)
                .text("there");
        } else {
            bus.strobe(true, false, 0x20);
        }
        let mut wave = bus.wave();
        wave.end = ((bus.now() + after_ns) * 1e3) as u64;
        let file = if hz == 0 {
            wave.vcd()
        } else {
            wave.sampled(hz, 0.3).sigrok_vcd()
        };
        verdict(&check(&Checker::new(), file), "sampling").to_owned()
    };
    assert_eq!(ending(24 * MHZ, 60e3, false), "inconclusive");
    assert_eq!(ending(MHZ, 60e3, false), "inconclusive");
    assert_eq!(ending(24 * MHZ, 40e3, false), "pass");
    assert_eq!(ending(24 * MHZ, 5e6, true), "pass");
    assert_eq!(ending(0, 5e6, false), "pass");
}

#[test]
fn a_short_wait_among_strobes_in_doubt_is_in_doubt_under_every_profile() {
    let mut bus = driver(Bus::eight_bit(), 900.0, 3_170.0);
    bus.with(|it| it.wait = 20e3).text("lo, hello");
    let others = ["sampling", "tw", "tsu1", "th1", "tsu2", "th2"];
    let checker = others.into_iter().fold(Checker::new(), Checker::allow);
    let report = check(&checker, bus.wave().sampled(MHZ, 0.2).sigrok_vcd());
    assert_eq!(counts(&report, "exec")[1], 0);
    assert_eq!(verdict(&report, "exec"), "inconclusive");
    assert!(report["rules"]["exec"]["worst"]["measured_ns"].as_f64() < Some(37e3));
    assert_eq!(under(&report, "hd44780u-5v"), "inconclusive");
}
