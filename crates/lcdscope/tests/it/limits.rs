//! Every limit of every profile, from a table of its own: met exactly, and missed by a nanosecond.

use lcdscope::Checker;
use lcdscope_testkit::Bus;
use serde_json::Value;

use crate::support::{Desk, check, greeting, rules_at};

const COLUMNS: [&str; 13] = [
    "tc", "tw", "tw-low", "tsu1", "th1", "tsu2", "th2", "td", "tdh", "clear", "other", "data",
    "power-on",
];
const NONE: i64 = -1;
const US: i64 = 1_000;
const MS: i64 = 1_000_000;

/// In nanoseconds, under [`COLUMNS`].
#[rustfmt::skip]
const TABLE: [(&str, [i64; 13]); 10] = [
    ("hd44780u-5v",
     [ 500, 230, NONE,  40, 10,  80, 10,  160,    5, 1520 * US, 37 * US, 37 * US, 15 * MS]),
    ("hd44780u-3v",
     [1000, 450, NONE,  60, 20, 195, 10,  360,    5, 1520 * US, 37 * US, 37 * US, 40 * MS]),
    ("ks0066u-5v",
     [ 500, 230,  230,  40, 10,  80, 10,  120,    5, 1530 * US, 39 * US, 43 * US, 30 * MS]),
    ("ks0066u-3v",
     [1000, 450,  450,  60, 20, 195, 10,  360,    5, 1530 * US, 39 * US, 43 * US, 30 * MS]),
    ("splc780d-5v",
     [ 500, 230, NONE,  40, 10,  80, 10,  120,    5, 1520 * US, 38 * US, 38 * US, 15 * MS]),
    ("splc780d-3v",
     [1000, 450, NONE,  60, 20, 195, 10,  360,    5, 1520 * US, 38 * US, 38 * US, 40 * MS]),
    ("st7066u-5v",
     [1200, 140, NONE,   0, 10,  40, 10,  100,   10, 1520 * US, 37 * US, 37 * US, 40 * MS]),
    ("st7066u-3v",
     [1200, 480, NONE,   0, 10,  80, 10,  320,   10, 1520 * US, 37 * US, 37 * US, 40 * MS]),
    ("generic-1602",
     [ 500, 300, NONE, 100, 10,  60, 10, NONE, NONE, 1530 * US, 39 * US, 43 * US, 15 * MS]),
    ("hd44780-classic",
     [1000, 450, NONE, 140, 20, 195, 10,  320, NONE, 1640 * US, 40 * US, 40 * US, 15 * MS]),
];

/// A sound bus, but for one interval of `ns`.
fn bus_with(column: &str, ns: f64, least_high: f64) -> Bus {
    let mut bus = Bus::four_bit();
    bus.gap(if column == "power-on" { ns } else { 50e6 })
        .start_up();
    match column {
        "tc" => bus
            .with(|t| {
                t.high = least_high + 5.0;
                t.data_set_up = 200.0;
                t.low = ns - least_high - 5.0;
            })
            .text("A"),
        "tw" => bus.with(|t| t.high = ns).text("A"),
        "tw-low" => bus.with(|t| t.low = ns).text("A"),
        "tsu1" => bus.with(|t| t.set_up = ns).text("A"),
        "th1" => bus.text("A").then_rs(ns, false),
        "tsu2" => bus.with(|t| t.data_set_up = ns).text("A"),
        "th2" => bus.text("A").then_data(ns, 0xF0),
        "td" => bus
            .with(|t| t.output_delay = ns)
            .text("A")
            .transfer(false, true, 0x01),
        "tdh" => bus
            .text("A")
            .transfer(false, true, 0x01)
            .then_data(ns, 0xF0),
        "clear" => bus.commands(&[0x02]).gap(ns).text("A"),
        "other" => bus.commands(&[0x80]).gap(ns).text("A"),
        "data" => bus.text("A").gap(ns).text("B"),
        _ => bus.text("A"),
    };
    bus
}

fn broken(report: &Value) -> Vec<&str> {
    [rules_at(report, "fail"), rules_at(report, "warning")].concat()
}

#[test]
fn each_limit_passes_exactly_and_fails_a_nanosecond_beyond() {
    for (profile, limits) in TABLE {
        let checker = Checker::new()
            .profile(profile)
            .power_on("0")
            .allow("early-poll");
        for (column, limit) in COLUMNS.into_iter().zip(limits) {
            let rule = if ["clear", "other", "data"].contains(&column) {
                "exec"
            } else {
                column
            };
            let at = |ns: i64| {
                check(
                    &checker,
                    bus_with(column, ns as f64, limits[1] as f64).wave().vcd(),
                )
            };
            if limit == NONE {
                assert_eq!(
                    at(600)["rules"][rule]["reason"],
                    "the profile sets no limit",
                    "{profile} {column}"
                );
                continue;
            }
            let met = at(limit);
            // The table's own time is too short for a slow module, which `any` already is.
            let warnings =
                Vec::from_iter((rule == "exec" && profile != "any").then_some("slow-module"));
            assert_eq!(broken(&met), warnings, "{profile} {column}");
            assert_eq!(
                met["rules"][rule]["worst"]["margin_ns"], 0,
                "{profile} {column}"
            );
            let missed = at(if column == "td" { limit + 1 } else { limit - 1 });
            // A set-up of less than nothing is a change inside the pulse.
            assert_eq!(
                broken(&missed),
                [if limit == 0 { "control-stable" } else { rule }],
                "{profile} {column}"
            );
        }
    }
}

#[test]
fn the_matrix_agrees_with_checking_under_each_profile() {
    for (column, ns) in [
        ("tw", 300.0),
        ("tw-low", 230.0),
        ("data", 40_000.0),
        ("power-on", 30e6),
        ("tsu1", 60.0),
    ] {
        let file = bus_with(column, ns, 0.0)
            .wave()
            .sampled(50_000_000, 0.5)
            .sigrok_vcd();
        let matrix = check(&Checker::new().power_on("0"), file.clone())["matrix"].clone();
        assert_eq!(
            matrix.as_array().unwrap().len(),
            TABLE.len() + 1,
            "and `any`"
        );
        for row in matrix.as_array().unwrap() {
            let alone = check(
                &Checker::new()
                    .power_on("0")
                    .profile(row["profile"].as_str().unwrap()),
                file.clone(),
            );
            assert_eq!(row["verdict"], alone["verdict"], "{column} {row}");
            assert_eq!(
                &row["failed"],
                &Value::from(rules_at(&alone, "fail")),
                "{column} {row}"
            );
        }
    }
}

#[test]
fn the_waits_of_the_warnings_have_their_boundaries_too() {
    let warnings = |bus: &mut Bus| {
        let report = check(&Checker::new(), bus.text("A").wave().vcd());
        rules_at(&report, "warning").join(",")
    };
    let started = || Bus::eight_bit().start_up().clone();

    let wake_up = |first: f64, second: f64| {
        let mut bus = Bus::eight_bit();
        bus.strobe(false, false, 0x30).gap(first);
        bus.strobe(false, false, 0x30).gap(second);
        warnings(bus.commands(&[0x30, 0x38, 0x0C, 0x01, 0x06]))
    };
    assert_eq!(wake_up(4.1e6, 1e5), "");
    assert_eq!(wake_up(4.1e6 - 1.0, 1e5), "init-wait");
    assert_eq!(wake_up(4.1e6, 1e5 - 1.0), "init-wait");

    let held = |high: f64| {
        let mut bus = started();
        bus.with(|t| t.high = high).commands(&[0x0C]);
        warnings(bus.with(|t| t.high = 1e3))
    };
    assert_eq!(held(5e9), "", "length alone makes no stray pulse");

    let busy = |until: f64| {
        let mut bus = started();
        bus.gap(until).transfer(false, true, 0x80);
        warnings(bus.transfer(false, true, 0))
    };
    assert_eq!([busy(37e3), busy(37_001.0)], ["", "busy-time"]);

    let is_valid = |function_set: u8, byte: u8| {
        !warnings(started().commands(&[function_set, byte])).contains("ddram-address")
    };
    let on_two_lines = [0xA7, 0xA8, 0xBF, 0xC0, 0xE7, 0xE8].map(|byte| is_valid(0x38, byte));
    assert_eq!(on_two_lines, [true, false, false, true, true, false]);
    assert_eq!([0xCF, 0xD0].map(|byte| is_valid(0x30, byte)), [true, false]);
}

#[test]
fn each_profile_wants_its_own_start_up() {
    let verdicts = |bus: &mut Bus, rest: &[u8]| {
        let file = bus.commands(rest).text("A").wave().vcd();
        ["hd44780u-5v", "ks0066u-5v", "st7066u-5v", "any"].map(|profile| {
            check(&Checker::new().profile(profile), file.clone())["rules"]["init-sequence"]
                ["verdict"]
                == "pass"
        })
    };
    let rest = [0x0C, 0x01, 0x06];
    assert_eq!(
        verdicts(Bus::four_bit().wake_up().commands(&[0x28]), &rest),
        [true; 4]
    );
    assert_eq!(
        verdicts(Bus::eight_bit().commands(&[0x38]), &rest),
        [false, true, false, false]
    );
    assert_eq!(
        verdicts(Bus::eight_bit().commands(&[0x38, 0x38]), &rest),
        [false, true, true, false]
    );
    assert_eq!(
        verdicts(
            Bus::four_bit()
                .strobe(false, false, 0x20)
                .gap(1e5)
                .commands(&[0x28]),
            &rest
        ),
        [false, true, false, false]
    );
    assert_eq!(
        verdicts(&mut Bus::four_bit().wake_up().clone(), &rest),
        [false; 4]
    );
    for left_out in 0..3 {
        assert_eq!(
            verdicts(
                Bus::eight_bit().wake_up().commands(&[0x38]),
                &[&rest[..left_out], &rest[left_out + 1..]].concat()
            ),
            [false; 4]
        );
    }
}

#[test]
fn only_a_clear_busy_flag_excuses_a_short_wait() {
    let exec = |status: u8| {
        check(
            &Checker::new(),
            Bus::four_bit()
                .start_up()
                .text("A")
                .gap(5e3)
                .transfer(false, true, status)
                .text("B")
                .wave()
                .vcd(),
        )
    };
    assert_eq!(exec(0x01)["rules"]["exec"]["verdict"], "pass");
    assert_eq!(exec(0x81)["rules"]["exec"]["failed"], 1);
}

#[test]
fn busy_times_are_the_bounds_that_the_polls_prove() {
    let mut bus = Bus::four_bit();
    // The last busy read rises 20 µs on; the first ready one 6 µs later, and its flag falls 1 µs
    // after that.
    bus.start_up()
        .text("A")
        .gap(20e3)
        .transfer(false, true, 0x81)
        .transfer(false, true, 0x01)
        .text("B")
        .gap(5e3)
        .transfer(false, true, 0x02);
    let report = check(
        &Checker::new(),
        bus.wave().sampled(10_000_000, 0.0).sigrok_session(),
    );
    assert_eq!(
        report["busy"],
        serde_json::json!({
            "write-data": {
                "count": 2,
                "at_least_ns": 19_900,
                "at_most_ns": 27_100,
                "limit_ns": 37_000,
            },
        })
    );
}

#[test]
fn an_address_may_lag_the_busy_flag_but_not_for_long() {
    let readback = |gap: f64| {
        let mut bus = Bus::eight_bit();
        bus.start_up()
            .text("A")
            .poll(30e3, 0)
            .gap(gap)
            .transfer(false, true, 0);
        check(&Checker::new(), bus.wave().vcd())["rules"]["readback"]["failed"].clone()
    };
    assert_eq!([readback(6e3), readback(6_001.0)], [0, 1]);
}

#[test]
fn headroom_comes_from_the_tightest_wait_and_strobe() {
    let report = check(
        &Checker::new(),
        greeting(|t| {
            t.high = 345.0;
            t.wait = 45e3;
        })
        .vcd(),
    );
    assert_eq!(report["headroom"]["slowest_fosc_khz"], 222.0);
    assert_eq!(report["headroom"]["bus_speedup"], 1.5);
    assert!(
        report["headroom"]["advice"][1]
            .as_str()
            .unwrap()
            .starts_with("The fixed waits cover an oscillator only down to 222 kHz")
    );
    for (fosc, verdict) in [("222kHz", "pass"), ("221kHz", "fail")] {
        assert_eq!(
            check(
                &Checker::new().fosc(fosc),
                greeting(|t| t.wait = 45e3).vcd()
            )["verdict"],
            verdict
        );
    }
}

#[test]
fn a_printed_profile_is_a_working_file() {
    let desk = Desk::new();
    desk.write("bus.vcd", greeting(|t| t.high = 470.0).vcd());
    desk.run("profiles any > mine.toml").exits(0);
    assert_eq!(
        rules_at(
            &desk
                .run("check bus.vcd --profile mine.toml --format json")
                .exits(1)
                .json(),
            "fail"
        ),
        ["tw"]
    );
    desk.write(
        "mine.toml",
        desk.read("mine.toml")
            .replace("tw = \"480ns\"", "tw = \"0,47 µs\""),
    );
    desk.run("check bus.vcd --profile mine.toml").exits(0);
}

/// Those that `any` leaves out, as `lcdscope profiles` prints them: the power-on wait, the bus,
/// Clear and Home, other commands, data and the oscillator.
#[test]
fn the_look_alikes_have_their_datasheets_figures() {
    let listing = Desk::new().run("profiles").exits(0).stdout;
    let listing = listing.split_whitespace().collect::<Vec<_>>().join(" ");
    let no_bus = "– – – – – – – – –";
    for row in [
        &format!("aip31068-5v 15 ms {no_bus} 1.53 ms 39 µs 43 µs 270 kHz"),
        &format!("aip31068-3v – {no_bus} 1.53 ms 39 µs 43 µs 270 kHz"),
        "ks0073-5v 20 ms 500 230 230 40 10 60 10 160 5 1.53 ms 39 µs 43 µs 270 kHz",
        "ks0073-3v – 1000 450 450 60 20 195 10 360 5 1.53 ms 39 µs 43 µs 270 kHz",
        "st7032-5v 40 ms 280 120 130 20 20 80 20 400 – 1.08 ms 26.3 µs 26.3 µs 380 kHz",
        "st7036-5v 40 ms 280 120 130 20 20 80 20 400 – 1.08 ms 26.3 µs 26.3 µs 380 kHz",
        "st7032-3v 40 ms 400 200 150 20 20 100 40 500 – 1.08 ms 26.3 µs 26.3 µs 380 kHz",
        "st7036-3v 40 ms 400 200 150 20 20 100 40 500 – 1.08 ms 26.3 µs 26.3 µs 380 kHz",
        "st7920-5v 40 ms 1200 140 – 10 20 40 20 100 20 1.6 ms, 72 µs 72 µs 72 µs 540 kHz",
        "st7920-3v 40 ms 1800 320 – 10 20 40 20 260 20 1.6 ms, 72 µs 72 µs 72 µs 540 kHz",
        "us2066-5v 1 ms 400 155 250 13 17 35 18 125 13 – – – 505 kHz",
        "us2066-3v – 400 155 250 13 17 35 18 125 13 – – – 505 kHz",
        "pt6314 100 µs 500 230 230 20 10 80 10 160 5 – – – 560 kHz",
        "ws0010 – 500 250 – 20 0 40 20 180 – 6.2 ms, – – – 250 kHz",
    ] {
        assert!(listing.contains(row), "{row} in {listing}");
    }
}
