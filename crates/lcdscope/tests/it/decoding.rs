//! What was sent is what is decoded, and the screen is what a controller would show.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Wave};

use crate::support::{Desk, GREETING, check, fixture, greeting_on, rows, rules_at};

fn decoded(desk: &Desk, wave: &Wave) -> Vec<(bool, bool, u8)> {
    desk.write("bus.vcd", wave.vcd());
    let transfer = |line: &str| {
        let row: serde_json::Value = serde_json::from_str(line).unwrap();
        (
            row["rs"] == 1,
            row["rw"] == 1,
            row["byte"].as_u64().unwrap() as u8,
        )
    };
    desk.run("decode bus.vcd --format jsonl")
        .exits(0)
        .stdout
        .lines()
        .map(transfer)
        .collect()
}

#[test]
fn random_streams_decode_to_what_was_sent_at_both_widths() {
    let desk = Desk::new();
    let mut random = fastrand::Rng::with_seed(8);
    for trial in 0..40 {
        // Every third bus has all eight lines, and switches width as it goes.
        let mut bus = if trial % 3 == 1 {
            Bus::four_bit()
        } else {
            Bus::eight_bit()
        };
        let may_switch = trial % 3 == 2;
        let mut sent = vec![(false, false, 0x30); 3];
        sent.extend(bus.is_four_bit.then_some((false, false, 0x20)));
        bus.wake_up();
        for _ in 0..300 {
            let rs = random.bool();
            let rw = random.u8(..4) == 0;
            let mut byte = random.u8(..) >> random.u8(..3);
            let is_function_set = !rs && !rw && byte >> 5 == 1;
            if is_function_set && !may_switch {
                byte = byte & !0x10 | u8::from(!bus.is_four_bit) << 4;
            }
            bus.transfer(rs, rw, byte);
            if is_function_set {
                bus.is_four_bit = byte & 0x10 == 0;
            }
            sent.push((rs, rw, byte));
        }
        assert_eq!(decoded(&desk, &bus.wave()), sent, "trial {trial}");
    }
}

#[test]
fn a_capture_may_begin_on_any_strobe() {
    for bus in [Bus::four_bit(), Bus::eight_bit()] {
        for is_polled in [false, true] {
            let mut bus = bus.clone();
            for (character, address) in b"Warming up".iter().zip(1..) {
                bus.data(&[*character]);
                if is_polled {
                    bus.poll(12e3, address);
                }
            }
            let wave = bus
                .commands(&[0x01])
                .text(GREETING[0])
                .commands(&[0xC0])
                .text(GREETING[1])
                .wave();
            for fall in wave.flips(2).skip(1).step_by(2).take(9) {
                let first = wave
                    .changes
                    .iter()
                    .position(|change| change.at == fall)
                    .unwrap();
                let report = check(
                    &Checker::new(),
                    Wave {
                        changes: wave.changes[first..].to_vec(),
                        ..wave.clone()
                    }
                    .vcd(),
                );
                assert_eq!(rows(&report), GREETING, "from {fall}");
                assert_eq!(report["verdict"], "pass", "from {fall}");
                assert_eq!(report["bus"]["start_reason"], "best-fit");
            }
        }
    }
}

#[test]
fn katakana_on_eight_lines_is_not_taken_for_nibbles() {
    let codes: Vec<u8> = (0xB1..=0xC0).collect();
    let report = check(
        &Checker::new(),
        Bus::eight_bit().commands(&[0x80]).data(&codes).wave().vcd(),
    );
    assert_eq!(rows(&report)[0], "ｱｲｳｴｵｶｷｸｹｺｻｼｽｾｿﾀ");
}

#[test]
fn with_power_on_known_a_mistake_is_followed_and_not_repaired() {
    // Pairs of nibbles, to a controller that was never put in 4-bit mode.
    let file = Bus::four_bit()
        .gap(50e6)
        .commands(&[0x0C, 0x01, 0x06])
        .text("Hello")
        .wave()
        .vcd();
    assert_eq!(rows(&check(&Checker::new(), file.clone()))[0], "Hello");
    let followed = check(&Checker::new().power_on("0"), file);
    assert_eq!(followed["bus"]["width"], 8);
    assert_eq!(followed["verdict"], "fail");
}

#[test]
fn text_with_no_address_cannot_prove_the_expected_screen() {
    let report = check(
        &Checker::new().expect_row("Hello"),
        Bus::eight_bit().text("Hello").wave().vcd(),
    );
    assert_eq!(report["verdict"], "inconclusive");
    assert_eq!(rules_at(&report, "inconclusive"), vec!["screen"]);
}

#[test]
fn roms_and_glasses_show_the_same_codes_their_own_way() {
    let file = Bus::eight_bit()
        .start_up()
        .data(b"21\xDFC \\ \xE4 123456789abcdef")
        .commands(&[0xC0])
        .text("second")
        .wave()
        .vcd();
    let shown = |checker: Checker| rows(&check(&checker, file.clone())).join("/");
    assert_eq!(shown(Checker::new().size("8x1")), "21ﾟC ¥ μ");
    assert_eq!(
        shown(Checker::new().size("8x2").rom("a02")),
        "21ßC \\ ä/second"
    );
    assert_eq!(shown(Checker::new().size("16x1")), "21ﾟC ¥ μsecond");
    assert_eq!(
        shown(Checker::new().size("20x4")),
        "21ﾟC ¥ μ 123456789ab/second/cdef/"
    );
    assert_eq!(
        check(&Checker::new().size("8x2").expect_row("21°C ¥ µ"), file)["verdict"],
        "pass"
    );
}

#[test]
fn a_supply_channel_gives_power_on_and_resets_the_controller() {
    let bus = greeting_on(Bus::eight_bit().gap(30e6).clone(), |_| ());
    for (rise_ms, verdict) in [(15, "pass"), (16, "fail")] {
        let mut supply = Wave::new(vec!["VDD".to_owned()], 0);
        supply.set(rise_ms * 1_000_000_000, 1);
        let report = check(&Checker::new(), bus.beside(&supply).vcd());
        assert_eq!(report["rules"]["power-on"]["verdict"], verdict);
        assert_eq!(report["bus"]["start_reason"], "power-on");
    }
}

#[test]
fn a_shared_bus_may_be_busy_long_before_the_first_strobe() {
    let mut bus = Bus::four_bit();
    for step in 0..30_000 {
        bus.then_data(f64::from(step) * 100.0 + 1.0, (step << 4) as u8);
    }
    let report = check(
        &Checker::new(),
        greeting_on(bus.gap(5e6).clone(), |_| ()).vcd(),
    );
    assert_eq!(rows(&report), GREETING);
    assert_eq!(report["bus"]["start_reason"], "wake-up");
}

#[test]
fn recordings_of_other_peoples_drivers_read_rightly() {
    for (name, exit, screen) in [
        ("aostanin-16mhz.vcd", 1, ["Short strobes", ""]),
        ("hd44780lib-readback.vcd", 0, ["echo", "   echo 48"]),
        (
            "liquidcrystal-4bit.vcd",
            0,
            ["Tank level 73%", "Pump: running"],
        ),
        ("bench.vcd", 0, ["From RTL", ""]),
        ("bench.fst", 0, ["From RTL", ""]),
    ] {
        let arguments = format!("check '{}' --format json", fixture(name));
        let report = Desk::new().run(&arguments).exits(exit).json();
        assert_eq!(rows(&report), screen, "{name}");
    }
}
