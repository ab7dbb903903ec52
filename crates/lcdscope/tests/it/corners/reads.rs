//! What the module answers, and when the host takes it.

use lcdscope::Checker;
use lcdscope_testkit::{Backpack, Bus, Chip, Lines, Wave};
use serde_json::Value;

use super::{assert_says, counts, report, verdict};
use crate::support::check;

/// The cursor is then at 0x12.
fn written(mut bus: Bus) -> Bus {
    bus.start_up().commands(&[0x90]).text("Hi");
    bus
}

fn readback(steps: impl FnOnce(&mut Bus) -> &mut Bus) -> [u64; 3] {
    let report = report(&Checker::new(), steps(&mut written(Bus::eight_bit())));
    counts(&report, "readback")
}

#[test]
fn an_old_address_is_forgiven_only_while_the_counter_may_be_settling() {
    // The slowest module takes 52.6 µs, and its counter 6 more.
    for (after, address, failed) in [
        (57e3, 0x11, 0),
        (60e3, 0x11, 1),
        (57e3, 0x13, 1),
        (57e3, 0x01, 1),
    ] {
        let counts = readback(|bus| bus.gap(after).transfer(false, true, address));
        assert_eq!(counts[1], failed, "{after} {address:X}");
    }
    // One that was busy at the last poll may have finished only now.
    let was_busy = readback(|bus| {
        bus.gap(10e3).transfer(false, true, 0x91);
        bus.gap(90e3).transfer(false, true, 0x11)
    });
    assert_eq!(was_busy[1], 0);
}

#[test]
fn reads_are_not_compared_while_the_address_is_outside_the_ram() {
    let adrift = |bus: &mut Bus| {
        bus.commands(&[0xB0]).transfer(false, true, 0x7E);
    };
    let ignored = readback(|bus| {
        adrift(bus);
        bus
    });
    assert_eq!(ignored, [0, 0, 0]);
    let after_home = readback(|bus| {
        adrift(bus);
        bus.commands(&[0x02]).transfer(false, true, 0x7E)
    });
    assert_eq!(after_home, [1, 1, 0]);
}

#[test]
fn data_read_with_no_address_before_it_is_not_compared() {
    assert_eq!(readback(|bus| bus.transfer(true, true, b'?')), [0, 0, 0]);
    let addressed = readback(|bus| bus.commands(&[0x90]).transfer(true, true, b'?'));
    assert_eq!(addressed, [1, 1, 0]);
}

#[test]
fn answers_with_their_halves_swapped_show_a_module_out_of_step() {
    let answering = |answers: [&[u8]; 2]| {
        let mut bus = written(Bus::four_bit());
        for answers in answers {
            bus.gap(30e3);
            answers
                .iter()
                .for_each(|&answer| _ = bus.transfer(false, true, answer));
            bus.gap(70e3).text("!");
        }
        verdict(&report(&Checker::new(), &bus), "nibble-sync").to_owned()
    };
    for (answers, expected) in [
        ([&[0x92, 0x12][..], &[0x93, 0x13]], "pass"),
        ([&[0x21], &[0x31]], "fail"),
        // The flag drops in bit 3, at an address that has nothing to do with ours.
        ([&[0x6C, 0x64], &[0x7C, 0x74]], "fail"),
        ([&[0x64, 0x6C], &[0x74, 0x7C]], "pass"),
        ([&[0x65, 0x64], &[0x75, 0x74]], "pass"),
        // One such answer is chance, if a sound one follows.
        ([&[0x21, 0x12], &[0x31]], "pass"),
        ([&[0x21, 0x11], &[0x31]], "pass"),
        ([&[0x21, 0x92], &[0x31]], "pass"),
        ([&[0x21, 0xD5, 0x55], &[0x31]], "pass"),
        ([&[0x21, 0x55], &[0x31]], "fail"),
        ([&[0x21, 0x55, 0xD5], &[0x31]], "fail"),
    ] {
        assert_eq!(answering(answers), expected, "{answers:X?}");
    }
}

#[test]
fn a_lone_nibble_is_called_a_read_or_a_write() {
    for (is_read, words) in [
        (true, "a read takes one strobe"),
        (false, "the nibble 0x1 has no other"),
    ] {
        let mut bus = written(Bus::four_bit());
        bus.strobe(false, is_read, 0x10).gap(70e3).text("there");
        assert_says(&report(&Checker::new(), &bus), "nibble-sync", words);
    }
}

#[test]
fn a_module_that_is_still_busy_when_the_capture_ends_is_too_slow() {
    let mut bus = written(Bus::eight_bit());
    bus.gap(500e3).transfer(false, true, 0x92);
    assert_eq!(
        counts(&report(&Checker::new(), &bus), "busy-time"),
        [1, 1, 0]
    );
}

/// With a line that the simulator adds, which flips at each of these times.
fn with_line(bus: &Bus, name: &str, flips_ns: &[f64], checker: &Checker) -> Value {
    let mut line = Wave::new(vec![name.to_owned()], 0);
    for flip in flips_ns {
        line.set((flip * 1e3) as u64, line.levels() ^ 1);
    }
    check(checker, bus.wave().beside(&line).vcd())
}

#[test]
fn contention_after_the_last_strobe_fails() {
    let bus = written(Bus::eight_bit());
    let report = with_line(&bus, "CONTENTION", &[bus.now() + 100.0], &Checker::new());
    assert_eq!(verdict(&report, "contention"), "fail");
}

#[test]
fn a_sample_outside_the_pulse_is_charged_to_the_nearer_read() {
    let mut bus = written(Bus::four_bit());
    bus.transfer(false, true, 0x12);
    // The halves are high from -4 to -3 µs, and from -1 µs to here.
    let end = bus.now();
    let ends_there = bus.clone();
    bus.gap(10e3).text("!");
    let sampling = |bus: &Bus, offsets: &[f64], profile: &str| {
        let times: Vec<f64> = offsets.iter().map(|offset| end + offset).collect();
        with_line(bus, "HOST-SAMPLE", &times, &Checker::new().profile(profile))
    };
    for (offsets, failed, words) in [
        (&[-3500.0, -500.0][..], 0, ""),
        // A driver that wants only the flag takes no second half, and may then read the port.
        (&[-3500.0], 0, ""),
        (&[-3500.0, -1200.0], 0, ""),
        (&[-3500.0, 9700.0], 0, ""),
        (&[-3500.0, 200.0], 1, "200 ns after E fell"),
        (&[-4200.0, -500.0], 1, "200 ns before E rose"),
        (&[-2800.0, -500.0], 1, "200 ns after E fell"),
        (&[-1200.0], 1, "200 ns before E rose"),
        (&[-2000.0], 1, "1 µs after E fell"),
        (&[9700.0], 1, "9.7 µs after E fell"),
        (&[-3950.0, -500.0], 1, "50 ns"),
        (&[-3950.0, -3500.0, -500.0], 1, "50 ns"),
    ] {
        let report = sampling(&bus, offsets, "hd44780u-5v");
        assert_eq!(counts(&report, "read-sample")[1], failed, "{offsets:?}");
        if failed > 0 {
            assert_says(&report, "read-sample", words);
        }
    }
    let late = sampling(&ends_there, &[-3500.0, 200.0], "hd44780u-5v");
    assert_eq!(verdict(&late, "read-sample"), "fail");
    let with_no_limit = sampling(&bus, &[-3950.0, -500.0], "generic-1602");
    assert_eq!(counts(&with_no_limit, "read-sample"), [2, 0, 0]);
}

#[test]
fn every_refused_write_is_counted() {
    let sound = written(Bus::four_bit()).wave();
    let mut wave = sound.carried(Lines::i2c(), Wave::USUAL_BACKPACK, |lines, byte| {
        lines.write(0x27, &[byte]).write_in_vain(0x27, &[byte]);
    });
    wave.end += 1_000_000;
    let writes = sound.changes.len() as u64;
    assert_eq!(
        counts(&check(&Checker::new(), wave.vcd()), "nack"),
        [2 * writes, writes, 0]
    );

    let behind_chip = check(
        &Checker::new(),
        sound.through(Backpack::of(Chip::Pcf8574)).vcd(),
    );
    assert_eq!(verdict(&behind_chip, "glitch"), "not-checked");
}

#[test]
fn a_module_last_seen_busy_within_a_sample_of_its_limit_is_not_in_doubt() {
    let limit = |report: &Value| report["rules"]["busy-time"]["limit_ns"].as_f64().unwrap();
    let busy_until = |ns: f64| {
        let mut bus = written(Bus::eight_bit());
        bus.gap(ns)
            .transfer(false, true, 0x92)
            .transfer(false, true, 0x12);
        check(
            &Checker::new(),
            bus.wave().sampled(4_000_000, 0.3).sigrok_vcd(),
        )
    };
    let report = busy_until(limit(&busy_until(10e3)));
    assert_eq!(counts(&report, "busy-time"), [1, 0, 0]);
}

#[test]
fn a_write_ends_the_time_that_the_module_was_seen_busy() {
    let mut bus = written(Bus::eight_bit());
    bus.gap(500e3)
        .transfer(false, true, 0x92)
        .gap(70e3)
        .text("!");
    bus.gap(10e3).transfer(false, true, 0x93).poll(20e3, 0x13);
    assert_eq!(
        counts(&report(&Checker::new(), &bus), "busy-time"),
        [2, 1, 0]
    );
}

#[test]
fn a_row_of_dots_is_read_back_by_its_five_low_bits() {
    for (read, failed) in [(0x15, 0), (0xF5, 0), (0x14, 1)] {
        let counts = readback(|bus| {
            bus.commands(&[0x40]).data(&[0x15]).commands(&[0x40]);
            bus.transfer(true, true, read)
        });
        assert_eq!(counts, [1, failed, 0], "{read:X}");
    }
}

#[test]
fn data_may_be_read_after_an_address_and_not_after_a_write() {
    for (commands, expected) in [(&[0x90][..], "pass"), (&[], "warning")] {
        let mut bus = written(Bus::eight_bit());
        bus.commands(commands).transfer(true, true, b'H');
        let report = report(&Checker::new(), &bus);
        assert_eq!(verdict(&report, "read-without-address"), expected);
    }
}

#[test]
fn a_module_that_answers_late_gets_a_warning() {
    for (delay, expected) in [(160.0, "pass"), (161.0, "warning")] {
        let mut bus = written(Bus::eight_bit());
        bus.with(|it| it.output_delay = delay);
        let report = report(&Checker::new(), bus.transfer(false, true, 0x12));
        assert_eq!(verdict(&report, "td"), expected);
    }
}

#[test]
fn a_write_is_no_early_poll() {
    let checker = Checker::new().profile("st7066u-5v");
    let mut bus = written(Bus::eight_bit());
    assert_eq!(counts(&report(&checker, &bus), "early-poll"), [0, 0, 0]);
    bus.gap(10e3).transfer(false, true, 0x92);
    assert_eq!(counts(&report(&checker, &bus), "early-poll"), [1, 1, 0]);
}

#[test]
fn a_polled_wait_counts_once_however_many_nibbles_it_took() {
    for busy in [0.0, 30e3] {
        let mut bus = written(Bus::four_bit());
        bus.poll(busy, 0x12).text("!");
        let report = report(&Checker::new(), &bus);
        assert_eq!(counts(&report, "busy-time"), [1, 0, 0], "{busy}");
    }
}

#[test]
fn one_slip_is_one_failure_and_eight_bits_have_no_nibbles_to_pair() {
    let wide = report(&Checker::new(), &written(Bus::eight_bit()));
    assert_eq!(verdict(&wide, "nibble-sync"), "not-checked");

    let mut slipped = written(Bus::four_bit());
    slipped.strobe(false, false, 0x80).gap(70e3).text("there");
    let report = report(&Checker::new(), &slipped);
    assert_eq!(counts(&report, "nibble-sync")[1], 1);
}

#[test]
fn after_a_slip_an_address_that_the_module_never_got_is_not_judged() {
    for (slips, expected) in [(false, "warning"), (true, "pass")] {
        let mut bus = written(Bus::four_bit());
        if slips {
            bus.strobe(false, false, 0x80).gap(70e3);
        }
        bus.text("there").commands(&[0xF0]).text("AB");
        let report = report(&Checker::new(), &bus);
        assert_eq!(verdict(&report, "ddram-address"), expected);
    }
}

#[test]
fn every_poll_of_a_saved_simulation_is_checked_for_contention() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("H").poll(30e3, 1);
    let report = with_line(&bus, "CONTENTION", &[], &Checker::new());
    let polls = report["instructions"]["counts"]["read-status"].as_u64();
    assert_eq!(Some(counts(&report, "contention")[0]), polls);
}

#[test]
fn a_late_sample_belongs_to_the_last_of_a_run_of_polls() {
    let mut bus = written(Bus::eight_bit());
    bus.gap(1e3);
    for _ in 0..5 {
        bus.strobe(false, true, 0x92);
    }
    let report = with_line(&bus, "HOST-SAMPLE", &[bus.now() + 50.0], &Checker::new());
    assert_says(&report, "read-sample", "50 ns after E fell");
}
