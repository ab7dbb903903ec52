//! Which strobes a slow analyser leaves in doubt.

use std::fmt::Write;

use lcdscope::Checker;
use lcdscope_capture::{OpenOptions, open_bytes};
use lcdscope_hd44780::{DecodeOptions, Doubt, Listener, Loss, Module, Strobe, Transfer};
use lcdscope_recognise::decode;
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

/// A dump in which `then` sends its strobes after dumping was switched off for a moment.
fn with_a_gap(mut bus: Bus, then: impl FnOnce(&mut Bus) -> &mut Bus) -> String {
    let fell = (bus.start_up().text("Hi").now() * 1e3) as u64;
    let vcd = then(&mut bus).wave().vcd();
    let next = vcd.find(&format!("#{fell}")).unwrap() + 1;
    let (head, tail) = vcd.split_at(next + vcd[next..].find('#').unwrap());
    let [off, on] = [fell + 1_000_000, fell + 2_000_000];
    format!("{head}#{off} $dumpoff $end #{on} $dumpon $end\n{tail}")
}

/// The signs of those strobes.
fn after_a_gap(bus: Bus, then: impl FnOnce(&mut Bus) -> &mut Bus) -> String {
    let before = hear(bus.clone().start_up().text("Hi").wave().vcd())
        .signs
        .len();
    hear(with_a_gap(bus, then)).signs[before..].to_owned()
}

#[test]
fn a_gap_excuses_the_edges_of_the_next_strobe_alone() {
    for (first, second, expected) in [(100.0, 1e3, "inconclusive"), (1e3, 100.0, "fail")] {
        let dump = with_a_gap(Bus::eight_bit(), |bus| {
            bus.with(|it| it.high = first).text("a");
            bus.with(|it| it.high = second).text("b")
        });
        assert_eq!(verdict(&check(&Checker::new(), dump), "tw"), expected);
    }
}

#[test]
fn after_a_gap_the_reading_is_sure_once_four_clean_bytes_have_had_a_change_of_rs() {
    let wide = |then: fn(&mut Bus) -> &mut Bus| after_a_gap(Bus::eight_bit(), then);
    assert_eq!(wide(|bus| bus.text("abcdefg")), "Hssssss");
    assert_eq!(
        wide(|bus| bus.text("abcde").commands(&[0xC0]).text("fg")),
        "Hsssss.."
    );
    assert_eq!(
        wide(|bus| bus.text("ab").commands(&[0xC0]).text("cdefg")),
        "Hsss...."
    );

    let narrow = after_a_gap(Bus::four_bit(), |bus| {
        bus.text("ab").commands(&[0xC0]).text("cdef")
    });
    assert_eq!(narrow, "Hsssssss......");
    // Four lines cannot show whether a module in 8-bit mode has left it.
    let mut half_probed = Bus::four_bit();
    half_probed.is_four_bit = false;
    let unsure = after_a_gap(half_probed, |bus| {
        bus.text("ab").commands(&[0xC0]).text("cdef")
    });
    assert_eq!(unsure, "Hssssss");
}

/// At this rate no sound pulse is lost, and data that move as E falls may have been set before.
const BRISK_RATE: u64 = 8 * MHZ;

#[test]
fn a_byte_in_doubt_casts_doubt_on_later_ones_only_if_it_may_have_set_the_width() {
    let signs = |is_started: bool, command: u8| {
        let mut bus = Bus::eight_bit();
        if is_started {
            bus.start_up().text("Hi");
        }
        bus.commands(&[command]).then_data(0.0, 0xFF).text("there");
        let signs = hear(bus.wave().sampled(BRISK_RATE, 0.3).sigrok_vcd()).signs;
        signs[signs.len() - 6..].to_owned()
    };
    assert_eq!(signs(true, 0xC0), "v.....");
    assert_eq!(signs(true, 0x38), "v.....");
    assert_eq!(signs(true, 0x28), "vsssss");
    // Here the width was only inferred, from levels such as those in doubt.
    assert_eq!(signs(false, 0xC0), "vsssss");
}

#[test]
fn doubt_reaches_eight_strobes_past_thin_pulses_at_any_rate() {
    let mut bus = Bus::eight_bit();
    bus.start_up()
        .text("Hi")
        .with(|it| it.high = 125.0)
        .commands(&[0x14; 14]);
    bus.with(|it| it.high = 1e3).text("0123456789");
    let signs = hear(bus.wave().sampled(BRISK_RATE, 0.3).sigrok_vcd()).signs;
    assert!(signs.ends_with("Pssssssss.."), "{signs}");
}

#[test]
fn a_slip_at_a_coarse_rate_fails_only_among_strobes_too_wide_to_be_lost() {
    for (high, expected) in [(9e3, ["fail", "pass"]), (3.1e3, ["pass", "inconclusive"])] {
        let mut bus = driver(Bus::four_bit(), high, 3_170.0);
        bus.strobe(true, false, 0x60).gap(LEISURELY.wait);
        let mut wave = bus.commands(&[0xC0]).text("world").wave();
        wave.end += 5_000_000_000;
        let report = check(&Checker::new(), wave.sampled(MHZ, 0.3).sigrok_vcd());
        assert_eq!(
            ["nibble-sync", "sampling"].map(|it| verdict(&report, it)),
            expected
        );
    }
}

#[test]
fn a_spike_in_the_last_bytes_is_a_glitch_unless_a_sound_strobe_could_be_lost() {
    for (hz, expected) in [
        (100 * MHZ, ["fail", "pass"]),
        (MHZ, ["pass", "inconclusive"]),
    ] {
        let spike_ns = 2.2e9 / hz as f64;
        let mut bus = driver(Bus::four_bit(), 12e3, 9e3);
        bus.text("l").glitch(20e3, spike_ns, true).text("o");
        let mut wave = bus.wave();
        wave.end += 5_000_000_000;
        let report = check(&Checker::new(), wave.sampled(hz, 0.3).sigrok_vcd());
        let verdicts = ["glitch", "sampling"].map(|it| verdict(&report, it));
        assert_eq!(verdicts, expected, "{hz}");
    }
}

#[test]
fn polls_that_are_all_alike_count_towards_the_end_of_a_doubt() {
    let polls = |bus: &mut Bus| {
        for _ in 0..12 {
            bus.strobe(false, true, 0x83);
        }
    };
    let after_gap = after_a_gap(Bus::eight_bit(), |bus| {
        polls(bus.text("a"));
        bus.text("bc")
    });
    assert_eq!(after_gap, "Hsss...........");

    let mut bus = Bus::eight_bit();
    bus.start_up()
        .text("Hi")
        .with(|it| it.high = 125.0)
        .commands(&[0x14; 14]);
    polls(bus.with(|it| it.high = 1e3));
    let signs = hear(bus.text("a").wave().sampled(BRISK_RATE, 0.3).sigrok_vcd()).signs;
    assert!(signs.ends_with("Pssssssss....."), "{signs}");
}

#[test]
fn polls_that_are_all_alike_bear_out_a_width_that_was_inferred() {
    let mut bus = Bus::eight_bit();
    bus.text("a").poll(30e3, 1);
    bus.commands(&[0xC0]).then_data(0.0, 0xFF).text("there");
    let signs = hear(bus.wave().sampled(BRISK_RATE, 0.3).sigrok_vcd()).signs;
    assert!(signs.ends_with("v....."), "{signs}");
}

#[test]
fn nibbles_of_polls_that_are_all_alike_are_still_paired() {
    // Both halves of the status are 8, so only E moves until the flag drops.
    let mut bus = Bus::four_bit();
    bus.start_up().text("12345678").poll(30e3, 8).text("9");
    let signs = |bus: &Bus| {
        let mut wave = bus.wave();
        wave.end += 5_000_000_000;
        hear(wave.sampled(24 * MHZ, 0.3).sigrok_vcd()).signs
    };
    assert_eq!(signs(&bus).replace('.', ""), "");
    assert!(signs(bus.strobe(true, false, 0x20)).ends_with('H'));

    let after_gap = after_a_gap(Bus::four_bit(), |bus| bus.text("a").poll(30e3, 8).text("b"));
    assert!(after_gap.ends_with("...."), "{after_gap}");
}
