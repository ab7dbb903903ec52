//! When a line is suspected, and which rules that spoils.

use lcdscope::Checker;
use lcdscope_testkit::{Backpack, Bus, Chip};

use super::{assert_says, counts, finding, report, verdict};
use crate::support::{check, greeting};

#[test]
fn a_wrong_screen_is_in_doubt_only_if_a_still_line_explains_it() {
    // Digits leave DB6 low and DB5 high, and this address leaves them so too.
    let mut bus = Bus::eight_bit();
    bus.commands(&[0x80]).text("1221");
    let wave = bus.wave();
    for (rows, expected) in [
        (["1221", ""], "pass"),
        (["qrrq", ""], "inconclusive"),
        (["1r21", ""], "inconclusive"),
        (["1222", ""], "fail"),
        (["qrrr", ""], "fail"),
        (["0221", ""], "fail"),
        (["122", ""], "fail"),
        // DB6 also tells the second row's address from the first's.
        (["", "1221"], "inconclusive"),
        (["", "1222"], "fail"),
    ] {
        let checker = Checker::new().expect_row(rows[0]).expect_row(rows[1]);
        assert_eq!(
            verdict(&check(&checker, wave.vcd()), "screen"),
            expected,
            "{rows:?}"
        );
    }
}

#[test]
fn on_four_lines_a_still_one_can_spoil_both_halves_of_a_byte() {
    let mut bus = Bus::four_bit();
    bus.commands(&[0x80]).text("1231");
    for (row, expected) in [
        ("5231", "inconclusive"),
        ("q231", "inconclusive"),
        ("!231", "fail"),
    ] {
        let checker = Checker::new().bus("4").expect_row(row);
        assert_eq!(
            verdict(&report(&checker, &bus), "screen"),
            expected,
            "{row}"
        );
    }
}

#[test]
fn a_loose_probe_spoils_only_the_intervals_that_it_can_fake() {
    let mut bus = Bus::eight_bit();
    bus.with(|it| (it.high, it.low, it.set_up, it.data_set_up) = (200.0, 200.0, 20.0, 50.0));
    bus.start_up()
        .text("Hello, world! Level: 42 %")
        .poll(1e3, 25);
    let hasty = bus.wave();
    let [fail, doubt] = ["fail", "inconclusive"];
    for (what, wave, expected) in [
        ("stuck", hasty.stuck("DB6", false), [fail, fail, fail]),
        (
            "data on data",
            hasty.following("DB6", "DB5"),
            [fail, fail, fail],
        ),
        (
            "data on RS",
            hasty.following("DB5", "RS"),
            [fail, doubt, doubt],
        ),
        (
            "data on E",
            hasty.following("DB1", "E"),
            [doubt, doubt, doubt],
        ),
        (
            "R/W on RS",
            hasty.following("RW", "RS"),
            [fail, doubt, doubt],
        ),
    ] {
        let report = check(&Checker::new(), wave.vcd());
        assert_eq!(verdict(&report, "probe"), doubt, "{what}");
        assert_eq!(
            ["tc", "tsu1", "tsu2"].map(|it| verdict(&report, it)),
            expected,
            "{what}: {}",
            report["findings"][0]
        );
    }
}

#[test]
fn an_unprobed_rw_spoils_the_timing_of_the_data_alone() {
    let mut bus = Bus::eight_bit();
    bus.with(|it| (it.high, it.output_delay) = (200.0, 150.0))
        .start_up();
    for (letter, address) in "Hello, world".bytes().zip(1..) {
        bus.data(&[letter]).poll(30e3, address);
    }
    let report = check(&Checker::new(), bus.wave().without("RW").vcd());
    assert_says(&report, "probe", "the traffic looks like polling");
    assert_eq!(
        ["tw", "tsu2"].map(|it| verdict(&report, it)),
        ["fail", "inconclusive"]
    );
}

#[test]
fn a_failure_in_doubt_is_in_doubt_under_every_profile() {
    let wave = greeting(|it| it.wait = 20e3).stuck("DB6", false);
    let report = check(&Checker::new(), wave.vcd());
    assert_eq!(report["findings"][0]["rule"], "probe");
    assert_eq!(verdict(&report, "exec"), "inconclusive");
    let matrix = report["matrix"].to_string();
    assert!(
        !matrix.contains("\"fail\"") && !matrix.contains("\"pass\""),
        "{matrix}"
    );
}

#[test]
fn a_probe_that_falls_off_leaves_an_earlier_failure_standing() {
    for (hasty_line, expected) in [(0, "fail"), (3, "inconclusive")] {
        let mut bus = Bus::four_bit();
        bus.start_up();
        let mut falls_off = 0.0;
        for line in 0..5 {
            bus.commands(&[0x80]).text("Hello, ");
            if line == hasty_line {
                bus.gap(20e3);
            }
            falls_off = if line == 1 { bus.now() } else { falls_off };
            bus.text("World");
        }
        let wave = bus.wave();
        let loose = wave.stuck_from((falls_off * 1e3) as u64, "DB6", false);
        let report = check(&Checker::new(), loose.vcd());
        assert_eq!(verdict(&report, "exec"), expected);
        assert_eq!(
            report["matrix"].to_string().contains("\"fail\""),
            expected == "fail"
        );
    }
}

#[test]
fn a_fault_that_garbage_hides_is_still_the_drivers_own() {
    let mut bus = Bus::four_bit();
    // It waits between nibbles too, so the garbage itself is in good time.
    bus.with(|it| it.low = 70e3)
        .start_up()
        .text("Hi")
        .strobe(true, false, 0x40)
        .gap(70e3);
    bus.commands(&[0x01]).gap(500e3).text("Hello");
    let report = report(&Checker::new(), &bus);
    assert_eq!(verdict(&report, "nibble-sync"), "fail");
    assert_eq!(counts(&report, "exec")[1], 1);
    assert_eq!(report["rules"]["exec"]["worst"]["measured_ns"], 500e3);
    assert!(finding(&report, "exec")["caused_by"].is_null());
}

#[test]
fn a_control_line_that_falls_off_in_a_poll_does_not_fail_the_reads_before_it() {
    for (line, is_high) in [("RW", false), ("RS", true)] {
        let mut bus = Bus::four_bit();
        bus.start_up()
            .text("Hel")
            .gap(5e3)
            .transfer(false, true, 0x83);
        bus.strobe(false, true, 0x80);
        let falls_off = bus.now() + 500.0;
        bus.strobe(false, true, 0x30).poll(20e3, 3);
        for _ in 0..4 {
            bus.commands(&[0xC0]).poll(30e3, 0x40);
            for (letter, address) in "world".bytes().zip(0x41..) {
                bus.data(&[letter]).poll(30e3, address);
            }
        }
        let wave = bus
            .wave()
            .stuck_from((falls_off * 1e3) as u64, line, is_high);
        assert_eq!(
            check(&Checker::new(), wave.vcd())["verdict"],
            "inconclusive",
            "{line}"
        );
    }
}

#[test]
fn a_wait_that_is_short_only_in_garbage_has_no_fix() {
    let mut bus = Bus::four_bit();
    bus.start_up()
        .text("Hel")
        .glitch(40.0, 30.0, true)
        .text("lo!")
        .commands(&[0xC0])
        .text("Lab");
    let report = report(&Checker::new(), &bus);
    assert_eq!(finding(&report, "exec")["caused_by"], "glitch");
    assert_says(
        &report,
        "exec",
        "[\"It follows from glitch, so fix that first.\"]",
    );
}

#[test]
fn each_consequence_goes_to_the_last_cause_before_it() {
    let mut bus = Bus::four_bit();
    bus.start_up()
        .commands(&[0x40])
        .data(&[0x1F; 8])
        .text("Hello, world");
    bus.commands(&[0x80])
        .text("Hel")
        .strobe(true, false, 0x60)
        .gap(70e3);
    bus.text("lo!").commands(&[0xC0]).text("Lab");
    let report = report(&Checker::new(), &bus);
    assert_eq!(verdict(&report, "cgram-text"), "warning");
    assert_eq!(finding(&report, "exec")["caused_by"], "nibble-sync");
}

#[test]
fn characters_in_8_bit_mode_behind_a_backpack_have_no_probe_to_blame() {
    let mut bus = Bus::four_bit();
    bus.is_four_bit = false;
    let wave = bus.start_up().commands(&[0x80]).text("Hi").wave();
    let checker = Checker::new().expect_row("Hi");
    assert_eq!(
        verdict(&check(&checker, wave.vcd()), "screen"),
        "inconclusive"
    );
    let behind = wave.through(Backpack::of(Chip::Pcf8574));
    assert_eq!(
        verdict(&check(&checker.via("pcf8574"), behind.vcd()), "screen"),
        "fail"
    );
}

#[test]
fn text_in_the_other_row_is_a_failure_if_db6_moves() {
    let mut bus = Bus::eight_bit();
    bus.start_up().text("Hello, world");
    let checker = Checker::new()
        .expect_pattern(".*")
        .expect_row("Hello, world");
    assert_eq!(verdict(&report(&checker, &bus), "screen"), "fail");
}

#[test]
fn a_slip_stands_though_a_probe_falls_off_later() {
    for (slip_is_read, line) in [(false, "RS"), (true, "DB6")] {
        let mut bus = Bus::four_bit();
        bus.start_up()
            .text("Hel")
            .strobe(false, slip_is_read, 0x00)
            .gap(70e3);
        bus.text("lo").gap(50e6).start_up().text("Hello, world");
        // Enough to show that R/W, which never moves, is sound.
        for _ in 0..30 {
            bus.commands(&[0x80]).text("Hello, world");
        }
        let falls_off = (bus.now() * 1e3) as u64 + 1_000_000;
        for _ in 0..4 {
            bus.commands(&[0xC0]).text("Hello, world");
        }
        let wave = bus.wave().stuck_from(falls_off, line, false);
        let report = check(&Checker::new(), wave.vcd());
        assert_says(&report, "probe", line);
        assert_eq!(verdict(&report, "nibble-sync"), "fail", "{line}");
    }
}

#[test]
fn a_slip_is_not_the_cause_of_what_both_readings_show() {
    let mut bus = Bus::four_bit();
    bus.with(|it| it.high = 230.0)
        .start_up()
        .text("Hel")
        .strobe(true, false, 0x60)
        .gap(70e3);
    bus.text("lo!").commands(&[0xC0]).text("Lab");
    // The module's own garbage, which is not what the driver meant.
    let checker = Checker::new().expect_pattern("Helf.*");
    let report = check(&checker, bus.wave().sampled(24_000_000, 0.3).sigrok_vcd());
    assert_eq!(verdict(&report, "tw"), "inconclusive");
    assert!(finding(&report, "tw")["caused_by"].is_null());
    assert_eq!(verdict(&report, "screen"), "pass");
}

#[test]
fn reads_at_the_end_are_a_loose_rw_if_they_return_text_that_was_never_written() {
    let ending_in = |read: &[u8], row: &str| {
        let mut bus = Bus::eight_bit();
        bus.start_up().text("Hello, world").commands(&[0x80]);
        read.iter()
            .for_each(|&byte| _ = bus.transfer(true, true, byte));
        let report = report(&Checker::new().expect_row(row), &bus);
        ["probe", "screen"].map(|rule| verdict(&report, rule).to_owned())
    };
    assert_eq!(ending_in(b"Hello, world", "Hello, world"), ["pass", "pass"]);
    assert_eq!(
        ending_in(b"Goodbye, all", "Hello, world")[0],
        "inconclusive"
    );
    assert_eq!(
        ending_in(b"Hello, world", "Other"),
        ["inconclusive", "inconclusive"]
    );
}

#[test]
fn a_line_that_moves_with_e_is_suspected_from_the_fourth_pulse() {
    for (text, expected) in [("abc", "pass"), ("abcd", "inconclusive")] {
        let wave = Bus::eight_bit().text(text).wave().following("DB0", "E");
        assert_eq!(
            verdict(&check(&Checker::new(), wave.vcd()), "probe"),
            expected
        );
    }
}

#[test]
fn rw_that_follows_rs_is_suspected_however_little_is_sent() {
    let wave = Bus::eight_bit()
        .start_up()
        .text("H")
        .wave()
        .following("RW", "RS");
    assert_says(
        &check(&Checker::new(), wave.vcd()),
        "probe",
        "needs them to differ",
    );
}

#[test]
fn a_function_set_for_the_wrong_width_is_put_down_to_no_line_but_db4() {
    let sending = |function_set| {
        let mut bus = Bus::eight_bit();
        bus.wake_up().commands(&[function_set, 0x0C, 0x01]);
        bus.text("Hi there").wave()
    };
    // DB7 never moves here, and has no need to.
    let mistaken = check(&Checker::new(), sending(0x28).vcd());
    assert_eq!(verdict(&mistaken, "probe"), "pass");
    assert_eq!(verdict(&mistaken, "nibble-sync"), "fail");

    let loose = check(&Checker::new(), sending(0x38).stuck("DB4", false).vcd());
    assert_eq!(loose["verdict"], "inconclusive");
    assert_says(&loose, "probe", "DB4 stays low");
}
