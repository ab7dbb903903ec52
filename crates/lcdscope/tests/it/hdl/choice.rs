//! The pins among rivals. The right ones are taken, or the user is asked: never the wrong ones.

use fastrand::Rng;
use lcdscope::Checker;
use lcdscope_testkit::{Bus, Design, Signal, Wave};
use serde_json::Value;

use super::pins::{LCD_NAMES, Pins};
use crate::support::{Desk, GREETING, check, greeting, greeting_on, rows, rules_at, try_check};

const TRIALS: u64 = 300;
/// In picoseconds.
const CYCLE: i64 = 20_000;
const FOREIGN_NAMES: [&str; 4] = ["wybor", "kierunek", "zapis", "szyna"];
const PIN_NAMES: [[&str; 4]; 6] = [
    LCD_NAMES,
    ["RS", "RW", "E", "DB"],
    ["rsout", "rwout", "en", "dataout"],
    ["o_rs", "o_rw", "o_e", "o_d"],
    ["rs", "rw", "enable", "salida"],
    FOREIGN_NAMES,
];

fn traffic(random: &mut Rng) -> Wave {
    let mut bus = if random.bool() {
        Bus::four_bit()
    } else {
        Bus::eight_bit()
    };
    match random.usize(..4) {
        0 => bus.timing.high = 100.0,
        1 => bus.timing.set_up = 0.0,
        2 => bus.timing.wait = 20e3,
        _ => {}
    }
    bus.start_up().text(GREETING[0]).commands(&[0xC0]);
    let is_polled = random.bool();
    for (address, code) in (0x41..).zip(GREETING[1].bytes()) {
        bus.data(&[code]);
        if is_polled {
            bus.poll(15e3, address);
        }
    }
    bus.wave()
}

fn counter(width: usize, step: u64, end: u64) -> Signal {
    let values = (0..end / step).map(|count| (count * step, count % (1 << width)));
    Signal::new(width, values.collect())
}

/// Adds what else a design holds, and returns the names of it.
fn add_rivals(design: &mut Design, pins: &Pins, random: &mut Rng) -> Vec<&'static str> {
    let early = |signal: &Signal| signal.shifted(-30 * CYCLE);
    let earlier = |signal: &Signal| signal.shifted(-40 * CYCLE);
    let late = |signal: &Signal| signal.shifted(CYCLE);
    let rivals: [(&str, &[(&str, Signal)]); 7] = [
        (
            "host",
            &[
                (
                    "lcd_enable",
                    Signal::pulses(early(&pins.e).rises(), 700_000),
                ),
                ("rs_in", early(&pins.rs)),
                ("data", early(&pins.data)),
            ],
        ),
        (
            "host with the pins' names",
            &[
                (
                    "tb.dut.core.enable",
                    Signal::pulses(earlier(&pins.e).rises(), 20_000),
                ),
                ("tb.dut.core.rs", earlier(&pins.rs)),
                ("tb.dut.core.data", earlier(&pins.data)),
                (
                    "tb.dut.host_enable",
                    Signal::pulses(earlier(&pins.e).rises(), 20_000),
                ),
                ("tb.dut.host_rs", earlier(&pins.rs)),
                ("tb.dut.host_data", earlier(&pins.data)),
            ],
        ),
        (
            "registers",
            &[
                ("tb.dut.e_next", pins.e.shifted(-CYCLE)),
                ("tb.dut.rs_next", pins.rs.shifted(-CYCLE)),
                ("tb.dut.data_next", pins.data.shifted(-CYCLE)),
            ],
        ),
        (
            "monitor",
            &[
                ("tb.e_prev", pins.e.shifted(3 * CYCLE)),
                ("tb.last_rs", late(&pins.rs)),
                ("tb.data_q", late(&pins.data)),
            ],
        ),
        (
            "idle top",
            &[
                ("board.LCD_EN", Signal::idle(1)),
                ("board.LCD_RS", Signal::idle(1)),
                ("board.LCD_DB", Signal::idle(pins.data.width)),
            ],
        ),
        (
            "counters",
            &[
                ("clk", counter(1, 5_000_000, pins.end)),
                ("tb.dut.count", counter(8, 10_000_000, pins.end)),
                ("tb.dut.state", counter(4, 300_000_000, pins.end)),
            ],
        ),
        (
            "uart",
            &[
                ("tb.dut.uart.enable", counter(1, 410_000_000, pins.end)),
                ("tb.dut.uart.data", counter(8, 820_000_000, pins.end)),
            ],
        ),
    ];
    let mut added = Vec::new();
    for (kind, signals) in rivals.into_iter().filter(|_| random.bool()) {
        for (name, signal) in signals {
            if name.contains('.') {
                design.add(name, signal);
            } else {
                design.port(name, signal);
            }
        }
        added.push(kind);
    }
    added
}

/// What depends on every edge of every pin.
fn measurements(report: &Value) -> Vec<&Value> {
    let rules = ["tsu1", "tw", "th1", "tsu2", "th2", "exec"].map(|rule| &report["rules"][rule]);
    [&report["screen"]].into_iter().chain(rules).collect()
}

#[test]
fn the_pins_are_found_among_rivals_whether_they_pass_or_fail() {
    let mut complaints = Vec::new();
    for seed in 0..TRIALS {
        let mut random = Rng::with_seed(seed);
        let wave = traffic(&mut random);
        let pins = Pins::of(&wave);
        let names = random.choice(PIN_NAMES).unwrap();
        let mut design = pins.design(names);
        let rivals = add_rivals(&mut design, &pins, &mut random);
        let alone = check(&Checker::new(), wave.vcd());
        // With no name to go by, a handshake is as good a strobe as any.
        let may_ask = names == FOREIGN_NAMES && rivals.iter().any(|kind| kind.starts_with("host"));
        let complaint = match try_check(&Checker::new(), design.vcd(pins.end)) {
            Ok(report) if measurements(&report) == measurements(&alone) => continue,
            Ok(report) => format!("WRONG {}", report["bus"]["map"]),
            Err(error) if may_ask && error.contains("sets of signals") => continue,
            Err(error) => error,
        };
        complaints.push(format!("seed {seed}, {names:?}, {rivals:?}: {complaint}"));
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn a_model_of_the_module_and_a_pad_are_told_from_the_pins() {
    for (is_polled, names) in [(false, LCD_NAMES), (true, LCD_NAMES), (true, FOREIGN_NAMES)] {
        let [written, with_replies] = [false, is_polled].map(|has_replies| {
            let mut bus = Bus::eight_bit();
            bus.start_up();
            for (address, code) in (1..).zip(GREETING[0].bytes()) {
                bus.data(&[code]);
                for status in [0x80 | address, address].repeat(is_polled.into()) {
                    bus.transfer(false, true, if has_replies { status } else { code });
                }
            }
            bus.wave()
        });
        let pins = Pins::of(&with_replies);
        let driver = Pins::of(&written).data;
        let mut design = pins.design(names);
        design.add("tb.dut.wyjscie", &driver);
        for (name, signal) in names
            .into_iter()
            .zip([&pins.rs, &pins.rw, &pins.e, &pins.data])
        {
            design.add(&format!("tb.model.{name}"), signal);
        }
        if names == LCD_NAMES {
            // What the model latched, as E fell.
            design.add("tb.model.data", &driver.shifted(800_000));
        }
        let report = check(&Checker::new(), design.vcd(pins.end));
        let alone = check(&Checker::new(), with_replies.vcd());
        assert_eq!(measurements(&report), measurements(&alone), "{names:?}");
    }
}

#[test]
fn the_rival_that_was_not_taken_is_named() {
    let pins = Pins::of(&greeting(|t| t.high = 40.0));
    let request = Signal::pulses(pins.e.shifted(-CYCLE).rises(), 600_000);
    let mut design = pins.design(["rs", "rw", "e", "lcd_data"]);
    let report = check(
        &Checker::new(),
        design.port("lcd_enable", &request).vcd(pins.end),
    );
    assert_eq!(rules_at(&report, "fail"), ["tw"]);
    let notes = report["notes"].to_string();
    assert!(notes.contains("`tb.e`, and not `tb.lcd_enable`"), "{notes}");
}

#[test]
fn what_cannot_be_settled_is_refused_once_with_a_whole_map_for_each_reading() {
    let [sound, faulty] = [1_000.0, 40.0].map(|high| Pins::of(&greeting(|t| t.high = high)));
    let mut together = faulty.design(["rs", "rw", "e", "lcd_data"]);
    together.port("lcd_enable", &Signal::pulses(faulty.e.rises(), 600_000));
    let mut side_by_side = Design::default();
    for (instance, pins) in [("a", &sound), ("b", &faulty)] {
        let signals = [&pins.rs, &pins.rw, &pins.e, &pins.data];
        for (name, signal) in LCD_NAMES.into_iter().zip(signals) {
            side_by_side.add(&format!("tb.{instance}.{name}"), signal);
            side_by_side.add(&format!("tb.{name}_{instance}"), signal);
        }
    }
    let desk = Desk::new();
    for design in [together, side_by_side] {
        desk.write("a.vcd", design.vcd(sound.end));
        let said = desk
            .run("check a.vcd")
            .refuses(&["2 sets of signals"])
            .stderr;
        let maps = said.split("--map ").skip(1);
        let maps = maps.map(|rest| rest.split_whitespace().next().unwrap());
        let code = |map| desk.run(&format!("check a.vcd --map {map}")).code.unwrap();
        let mut codes: Vec<i32> = maps.map(code).collect();
        codes.sort_unstable();
        assert_eq!(codes, [0, 1], "{said}");
    }
}

#[test]
fn of_two_instances_the_one_that_makes_sense_is_not_preferred() {
    let pins = Pins::of(&greeting(|_| ()));
    let mut garbled = pins.data.clone();
    garbled.values.iter_mut().for_each(|(_, value)| *value ^= 5);
    let mut design = Design::default();
    for (instance, data) in [("a", &pins.data), ("b", &garbled)] {
        for (name, signal) in LCD_NAMES
            .into_iter()
            .zip([&pins.rs, &pins.rw, &pins.e, data])
        {
            design.add(&format!("tb.{instance}.{name}"), signal);
        }
    }
    let error = try_check(&Checker::new(), design.vcd(pins.end)).unwrap_err();
    assert!(error.contains("2 sets of signals"), "{error}");
}

#[test]
fn a_controller_that_garbles_its_input_is_not_judged_by_that_input() {
    let mut pins = Pins::of(&greeting_on(Bus::eight_bit(), |_| ()));
    let input = pins.data.shifted(-CYCLE);
    pins.data
        .values
        .iter_mut()
        .for_each(|(_, byte)| *byte ^= 0xA5);
    for output in ["lcd_data", "data"] {
        let mut design = pins.design(["rs", "rw", "e", output]);
        let vcd = design.port("character", &input).vcd(pins.end);
        match try_check(&Checker::new(), vcd) {
            Ok(report) => assert_ne!(rows(&report), GREETING, "{output}"),
            Err(error) => assert!(error.contains("2 sets"), "{error}"),
        }
    }
}

#[test]
fn the_pins_are_found_among_thousands_of_signals() {
    let mut random = Rng::with_seed(3);
    let pins = Pins::of(&greeting(|_| ()));
    for names in [LCD_NAMES, FOREIGN_NAMES] {
        let mut design = pins.design(names);
        for index in 0..3_000 {
            let width = random.choice([1, 1, 1, 4, 8, 32]).unwrap();
            let step = random.u64(pins.end / 60..pins.end / 4);
            let values = (0..pins.end / step).map(|count| (count * step, random.u64(..1 << width)));
            let path = format!("tb.dut.core{}.n{index}x", index / 500);
            design.add(&path, &Signal::new(width, values.collect()));
        }
        assert_eq!(
            rows(&check(&Checker::new(), design.vcd(pins.end))),
            GREETING
        );
    }
}

#[test]
fn a_search_that_left_sets_out_says_so() {
    let pins = Pins::of(&greeting(|_| ()));
    let mut design = pins.design(LCD_NAMES);
    let is_partial = |design: &Design| {
        let report = check(&Checker::new(), design.vcd(pins.end));
        assert_eq!(rows(&report), GREETING);
        report["notes"].to_string().contains("to try every set")
    };
    assert!(!is_partial(&design));
    for index in 1..60 {
        design.add(
            &format!("tb.dut.n{index}x"),
            &pins.data.shifted(index * 1_000),
        );
    }
    assert!(is_partial(&design));
}

#[test]
fn data_lines_are_found_singly_and_in_either_order_of_index() {
    let wave = greeting(|_| ());
    let pins = Pins::of(&wave);
    let backwards = Signal::of(&wave, &[6, 5, 4, 3]);
    let bit = |bit: usize| Signal::of(&wave, &[3 + bit]);
    let singly = |name: fn(usize) -> String| (0..4).map(|it| (name(it), bit(it))).collect();
    let layouts: [Vec<(String, Signal)>; 5] = [
        singly(|bit| format!("lcd_{}", bit + 4)),
        singly(|bit| format!("SF_D [{}]", bit + 8)),
        singly(|bit| format!("pin{bit}_out")),
        vec![("d [0:3]".to_owned(), pins.data.clone())],
        vec![("d [4:7]".to_owned(), backwards)],
    ];
    for layout in layouts {
        let mut design = Design::default();
        design.port("rs", &pins.rs).port("e", &pins.e);
        for (name, signal) in &layout {
            design.port(name, signal);
        }
        let report = check(&Checker::new(), design.vcd(pins.end));
        assert_eq!(rows(&report), GREETING, "{}", layout[0].0);
    }
}

#[test]
fn a_vector_is_mapped_whole_or_in_part() {
    let wave = greeting(|_| ());
    let pins = Pins::of(&wave);
    let mut design = pins.design(["rs", "rw", "e", "q"]);
    design.port("header", &Signal::of(&wave, &[0, 2, 3, 4, 5, 6]));
    let desk = Desk::new();
    desk.write("a.vcd", design.vcd(pins.end));
    let run = |map: &str| desk.run(&format!("check a.vcd --format json --map '{map}'"));
    for map in [
        "db=q",
        "DB=tb.dut.Q",
        "db=q[3:0]",
        "db=header[5:2],e=header[1],rs=header[0]",
    ] {
        assert_eq!(rows(&run(map).exits(0).json()), GREETING, "{map}");
    }
    run("db=header").refuses(&["6 bits", "db=header[7:4]"]);
    run("db=p").refuses(&["no vector `p`", "tb.q"]);
    run("db=q,db4=e").exits(2);
}

#[test]
fn a_backpack_in_a_design_is_still_found() {
    let wave = greeting(|_| ()).over_i2c(&[0x27], Wave::USUAL_BACKPACK, false);
    let mut design = Design::default();
    for name in ["SDA", "SCL"] {
        design.port(name, &Signal::of(&wave, &[wave.channel(name)]));
    }
    for name in ["one", "two", "three"] {
        design.add(
            &format!("tb.dut.{name}"),
            &counter(32, 1_000_000_000, wave.end),
        );
    }
    assert_eq!(
        rows(&check(&Checker::new(), design.vcd(wave.end))),
        GREETING
    );
}
