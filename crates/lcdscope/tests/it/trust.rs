//! The evidence before the driver: what is said of each kind of poor capture, and of each turn in a
//! board's life. `mishaps` tries the same kinds at random.

use lcdscope::Checker;
use lcdscope_testkit::{Backpack, Bus, Chip, Timing, Upset, Wave};
use serde_json::Value;

use crate::support::{Desk, GREETING, check, greeting, greeting_on, rows, rules_at, try_check};

const BACKPACK: Backpack = Backpack {
    chip: Chip::Pcf8574,
    address: 0x27,
    layout: Wave::USUAL_BACKPACK,
    has_neighbours: false,
    upset: None,
};

fn judged(wave: &Wave) -> Value {
    check(&Checker::new(), wave.vcd())
}

fn printed(wave: &Wave, flags: &str, code: i32) -> String {
    let desk = Desk::new();
    desk.write("bus.vcd", wave.vcd());
    let text = desk
        .run(&format!("check bus.vcd {flags}"))
        .exits(code)
        .stdout;
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn polled(mut bus: Bus) -> Wave {
    bus.start_up();
    for (code, address) in GREETING[0].bytes().zip(1..) {
        bus.data(&[code]).poll(30e3, address);
    }
    bus.wave()
}

#[test]
fn a_stuck_line_is_named() {
    let wave = greeting_on(Bus::eight_bit(), |_| ());
    for name in ["RS", "DB0", "DB3", "DB5", "DB6"] {
        for (is_high, word) in [(false, "low"), (true, "high")] {
            let text = printed(&wave.stuck(name, is_high), "", 3);
            assert!(
                text.contains(&format!("[probe]: {name} stays {word} throughout")),
                "{text}"
            );
        }
    }
}

#[test]
fn bridged_and_missing_lines_are_named() {
    let wave = greeting(|_| ());
    let bridged = wave.following("DB5", "DB4");
    let half_probed = (0..4).fold(greeting_on(Bus::eight_bit(), |_| ()), |wave, line| {
        wave.without(&format!("DB{line}"))
    });
    for (wave, words) in [
        (bridged, "DB5 always follows DB4"),
        (half_probed, "the capture lacks DB0"),
        (
            polled(Bus::four_bit()).without("RW"),
            "R/W is not in the capture",
        ),
    ] {
        let text = printed(&wave, "", 3);
        assert!(text.contains(words), "{words}: {text}");
    }
}

#[test]
fn a_line_that_the_traffic_never_needs_raises_no_doubt() {
    // One row of digits leaves DB6 low, and DB4 and DB5 alike.
    let mut clock = Bus::eight_bit();
    clock.start_up().commands(&[0x80]).text("12:34:04");
    assert_eq!(judged(&clock.wave())["verdict"], "pass");
    assert_eq!(judged(&clock.wave())["bus"]["better_map"], Value::Null);
    let order: Vec<usize> = (0..11).collect();
    assert_eq!(rows(&judged(&clock.wave().unnamed(&order)))[0], "12:34:04");

    // 0x0D is also the status of a module that holds thirteen characters.
    let mut blinker = Bus::four_bit();
    blinker
        .start_up()
        .text(GREETING[0])
        .commands(&[0x0C, 0x0D].repeat(8));
    assert_eq!(judged(&blinker.wave().without("RW"))["verdict"], "pass");
}

#[test]
fn letters_of_rom_a02_are_no_lost_addresses() {
    let mut bus = Bus::four_bit();
    let file = bus
        .start_up()
        .data(b"\x80A\x82A \x84\x80 \xC0")
        .wave()
        .vcd();
    assert_eq!(
        check(&Checker::new().rom("a02"), file.clone())["verdict"],
        "pass"
    );
    assert_eq!(
        rules_at(&check(&Checker::new(), file), "inconclusive"),
        ["probe"]
    );
}

#[test]
fn a_fault_from_before_a_probe_fell_off_is_still_a_fault() {
    let mut bus = Bus::four_bit();
    bus.start_up().commands(&[0x01]).gap(100e3).text("Early");
    let fell_off = (bus.now() * 1e3) as u64 + 1_000_000;
    bus.commands(&[0xC0])
        .text(GREETING[0])
        .commands(&[0x80])
        .text(GREETING[1]);
    let wave = bus.wave();
    let report = judged(&wave.stuck_from(fell_off, "RS", false));
    assert_eq!(report["rules"]["probe"]["verdict"], "inconclusive");
    assert_eq!(rules_at(&report, "fail"), ["exec"]);
}

#[test]
fn lost_strobes_excuse_no_fault_elsewhere() {
    let wide = Timing {
        high: 4e3,
        data_set_up: 4.5e3,
        low: 4e3,
        ..Timing::EASY
    };
    let thin = Timing {
        high: 600.0,
        data_set_up: 1e3,
        wait: 70_130.0,
        ..wide
    };
    for (clear_wait, verdict) in [(2.5e6, "inconclusive"), (100e3, "fail")] {
        let mut bus = Bus::four_bit();
        bus.with(|t| *t = wide).start_up();
        bus.with(|t| *t = thin).text(GREETING[0]);
        bus.with(|t| *t = wide).commands(&[0xC0]).text(GREETING[1]);
        bus.commands(&[0x80]).text(GREETING[0]);
        bus.commands(&[0x01]).gap(clear_wait).text("Lost");
        let report = check(
            &Checker::new(),
            bus.wave().sampled(1_000_000, 0.4).sigrok_session(),
        );
        assert_eq!(report["rules"]["sampling"]["verdict"], "inconclusive");
        assert_eq!(report["verdict"], verdict);
    }
}

#[test]
fn the_rate_that_sampling_asks_for_is_enough() {
    let wave = greeting(|t| {
        t.high = 450.0;
        t.data_set_up = 950.0;
        t.wait = 70_130.0;
    });
    let at = |hz: u64| check(&Checker::new(), wave.sampled(hz, 0.3).sigrok_session());
    let advised = at(2_000_000)["rules"]["sampling"]["settling_samplerate_hz"]
        .as_f64()
        .unwrap();
    let report = at(advised as u64);
    assert_eq!(report["rules"]["sampling"]["verdict"], "pass");
    assert_eq!(rows(&report), GREETING);
}

#[test]
fn a_start_up_is_judged_wherever_it_comes() {
    let mut bus = Bus::eight_bit();
    bus.text("Old text").gap(80e6);
    bus.commands(&[0x30, 0x30, 0x30, 0x38, 0x0C, 0x01, 0x06])
        .text("New");
    assert_eq!(rules_at(&judged(&bus.wave()), "warning"), ["init-wait"]);

    let desk = Desk::new();
    desk.write("bus.vcd", bus.wave().vcd());
    let denied = desk
        .run("check bus.vcd --deny init-wait --format json")
        .exits(1)
        .json();
    assert_eq!(denied["matrix"][0]["verdict"], "fail");
    assert_eq!(judged(&bus.wave())["matrix"][0]["verdict"], "pass");
}

#[test]
fn a_denied_start_up_fails_only_the_profiles_that_want_another() {
    let desk = Desk::new();
    let mut bus = Bus::eight_bit();
    desk.write(
        "bus.vcd",
        bus.commands(&[0x38, 0x0C, 0x01, 0x06])
            .text("Hi")
            .wave()
            .vcd(),
    );
    let report = desk
        .run("check bus.vcd --deny init-sequence --format json")
        .exits(1)
        .json();
    let verdict_under = |name: &str| {
        let mut matrix = report["matrix"].as_array().unwrap().iter();
        matrix.find(|row| row["profile"] == name).unwrap()["verdict"].clone()
    };
    assert_eq!(verdict_under("hd44780u-5v"), "fail");
    assert_eq!(verdict_under("ks0066u-5v"), "pass");
}

#[test]
fn a_short_float_and_a_wait_with_e_high_only_warn() {
    let mut floated = Bus::four_bit();
    floated.float(2e6).gap(50e6).start_up().text("Hi");
    assert_eq!(
        rules_at(&judged(&floated.wave()), "warning"),
        ["stray-strobe"]
    );

    for (high, verdict) in [(37_000.0, "pass"), (36_999.0, "fail")] {
        let mut bus = Bus::eight_bit();
        bus.start_up()
            .text("H")
            .gap(2e3)
            .with(|t| t.high = high)
            .text("i");
        let report = judged(&bus.wave());
        assert_eq!(report["rules"]["exec"]["verdict"], verdict);
        assert_eq!(
            rules_at(&report, "warning").contains(&"early-rise"),
            verdict == "pass"
        );
    }
}

#[test]
fn a_status_counts_only_if_the_module_gave_it() {
    let after_clear = |busy: f64, status: u8| {
        let mut bus = Bus::eight_bit();
        bus.start_up()
            .commands(&[0x01])
            .gap(busy)
            .transfer(false, true, status)
            .text("Hi");
        judged(&bus.wave())["rules"]["exec"]["verdict"].clone()
    };
    assert_eq!(after_clear(3e3, 0x01), "fail");
    assert_eq!(after_clear(1.2e6, 0x00), "pass");
}

#[test]
fn the_screen_is_what_can_be_seen_and_placed() {
    let mut dark = Bus::eight_bit();
    dark.start_up().text("Hi").commands(&[0x08]);
    assert!(printed(&dark.wave(), "--expect Hi", 1).contains("the display is off"));

    let mut unplaced = Bus::eight_bit();
    unplaced.text(GREETING[1]).commands(&[0x80]).text("Hi");
    let expecting = |first: &str| {
        let checker = Checker::new().expect_row(first).expect_row(GREETING[1]);
        check(&checker, unplaced.wave().vcd())["verdict"].clone()
    };
    assert_eq!(expecting("Hi"), "inconclusive");
    assert_eq!(expecting("Ho"), "fail");
}

#[test]
fn a_capture_of_reads_alone_is_no_pass() {
    let mut bus = Bus::eight_bit();
    bus.poll(100e3, 0);
    assert!(try_check(&Checker::new(), bus.wave().vcd()).is_err());
}

#[test]
fn a_second_e_that_starts_late_is_not_passed_over() {
    let mut bus = Bus::four_bit();
    bus.start_up();
    for _ in 0..2_500 {
        bus.commands(&[0x80]).text(GREETING[0]);
    }
    let switch = (bus.now() * 1e3) as u64 + 1_000_000;
    let mut wave = bus.start_up().text(GREETING[1]).wave();
    let [enable, second] = [wave.channel("E"), wave.names.len()];
    wave.names.push("E2".to_owned());
    let move_to_second = |levels: u64| levels & !(1 << enable) | (levels >> enable & 1) << second;
    let wave = wave.with_levels_from(switch, move_to_second);
    assert_eq!(rows(&judged(&wave))[2], GREETING[1]);

    let order: Vec<usize> = (0..8).collect();
    let refusal = try_check(&Checker::new(), wave.unnamed(&order).vcd()).unwrap_err();
    assert!(
        refusal.contains("e=D2,e2=D7") && refusal.contains("e=D7,e2=D2"),
        "{refusal}"
    );
}

#[test]
fn a_backpack_is_found_by_its_strobing_whatever_it_is_sent() {
    let mut random = fastrand::Rng::with_seed(8574);
    let mut bus = Bus::four_bit();
    bus.with(|t| t.data_set_up = 1.5e3);
    for _ in 0..80 {
        bus.strobe(random.bool(), false, random.u8(..) & 0xF0);
    }
    let report = judged(&bus.wave().through(BACKPACK));
    assert_eq!(report["bus"]["via"], "pcf8574");
    assert_eq!(report["verdict"], "fail");
}

#[test]
fn another_devices_traffic_is_not_the_lcds() {
    let mut counter = Wave::new(vec![String::new(); 7], 0);
    for count in 1..120 {
        counter.set(count * 1_000_000, count);
    }
    let refusal = try_check(&Checker::new(), counter.through(BACKPACK).vcd()).unwrap_err();
    assert!(refusal.contains("0x27"), "{refusal}");
}

#[test]
fn a_refused_write_fails_and_a_broken_frame_does_not() {
    let with = |upset| {
        judged(&greeting(|_| ()).through(Backpack {
            upset: Some((70, upset)),
            ..BACKPACK
        }))
    };
    assert_eq!(with(Upset::Refused)["rules"]["nack"]["failed"], 1);
    let broken = with(Upset::ClockMissed);
    assert_eq!(broken["rules"]["sampling"]["verdict"], "inconclusive");
    assert_eq!(broken["verdict"], "inconclusive");
}

#[test]
fn a_rate_that_the_edges_contradict_is_refused() {
    let desk = Desk::new();
    let file = greeting(|_| ()).sampled(24_000_000, 0.3).sigrok_vcd();
    desk.write("bus.vcd", file.replace("24000 kHz", "1 kHz"));
    desk.run("check bus.vcd").refuses(&["bus.vcd", "1 kHz"]);
}

#[test]
fn a_spreadsheets_error_in_any_rows_time_is_quoted() {
    let desk = Desk::new();
    let file = greeting(|_| ()).sampled(24_000_000, 0.3).saleae_csv();
    let last = file.lines().count() - 1;
    for (row, error) in [
        (1, "#VALUE!"),
        (2, "#N/A"),
        (50, "Err:502"),
        (last, "#WERT!"),
    ] {
        let mut lines: Vec<String> = file.lines().map(str::to_owned).collect();
        let (_, levels) = lines[row].split_once(',').unwrap();
        lines[row] = format!("{error},{levels}");
        desk.write("bus.csv", lines.join("\n") + "\n");
        desk.run("check bus.csv")
            .refuses(&["bus.csv", error, &format!("line {}", row + 1)]);
    }
}

#[test]
fn decode_says_what_it_is_not_sure_of() {
    let desk = Desk::with_captures();
    let decoded = |name: &str| desk.run(&format!("decode captures/{name}")).exits(0);
    assert!(
        decoded("doubts/lost-strobes.sr")
            .stdout
            .contains("[may be misread]")
    );
    assert!(
        decoded("doubts/loose-probe.vcd")
            .stderr
            .contains("probe on DB6")
    );
    let clean = decoded("sampled/unnamed-24mhz.sr");
    assert!(!clean.stdout.contains("misread") && !clean.stderr.contains("probe"));
}

#[test]
fn a_students_loose_probe_is_flagged_for_review() {
    let desk = Desk::with_captures();
    let text = desk
        .run("grade captures/doubts --out marks")
        .exits(0)
        .stdout;
    assert!(
        desk.read("marks/grades.csv").contains("DB6 stays low"),
        "{text}"
    );
}
