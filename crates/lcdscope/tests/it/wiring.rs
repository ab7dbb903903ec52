//! Finding the bus, and refusing to guess.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Change, Wave};

use crate::support::{Desk, GREETING, check, greeting, greeting_on, rows, rules_at, try_check};

fn shuffled(wave: &Wave, random: &mut fastrand::Rng) -> Wave {
    let mut order: Vec<usize> = (0..wave.names.len()).collect();
    random.shuffle(&mut order);
    wave.unnamed(&order)
}

/// `levels` of the step number, on `lines` channels, every `step` nanoseconds.
fn traffic(lines: usize, steps: u64, step: u64, mut levels: impl FnMut(u64) -> u64) -> Wave {
    let mut wave = Wave::new((0..lines).map(|line| format!("X{line}")).collect(), 0);
    (1..steps).for_each(|index| wave.set(index * step * 1_000, levels(index) & ((1 << lines) - 1)));
    wave
}

fn uart(random: &mut fastrand::Rng) -> Wave {
    let text: Vec<u8> = (0..200).map(|_| random.alphabetic() as u8).collect();
    traffic(1, 2_000, 8_681, |bit| {
        (0x200 | u64::from(text[bit as usize / 10]) << 1) >> (bit % 10)
    })
}

#[test]
fn shuffled_wiring_is_found_beside_other_signals_and_despite_faults() {
    let mut random = fastrand::Rng::with_seed(11);
    for trial in 0..24 {
        let bus = if trial % 2 == 0 {
            Bus::four_bit()
        } else {
            Bus::eight_bit()
        };
        let (high, wait) = [(1e3, 70e3), (120.0, 70e3), (1e3, 5e3)][trial % 3];
        let wave = greeting_on(bus, |t| {
            t.high = high;
            t.wait = wait;
        });
        let others = uart(&mut random).beside(&traffic(2, 900, 11_003, |step| {
            (step % 2) | ((step / 300 % 2) << 1)
        }));
        let report = try_check(
            &Checker::new(),
            shuffled(&wave.beside(&others), &mut random).vcd(),
        );
        let report = report.unwrap_or_else(|error| panic!("trial {trial}: {error}"));
        assert_eq!(rows(&report), GREETING, "trial {trial}");
        assert_eq!(
            rules_at(&report, "fail"),
            [vec![], vec!["tw"], vec!["exec"]][trial % 3].clone(),
            "trial {trial}"
        );
    }
}

#[test]
fn a_polled_bus_gives_up_its_rw_line_and_the_printed_map_works() {
    let mut random = fastrand::Rng::with_seed(12);
    for mut bus in [Bus::four_bit(), Bus::eight_bit()] {
        bus.start_up().commands(&[0x01]).poll(1.4e6, 0);
        GREETING[0]
            .bytes()
            .zip(1..)
            .for_each(|(character, address)| _ = bus.data(&[character]).poll(30e3, address));
        let file = shuffled(&bus.wave(), &mut random).vcd();
        let inferred = check(&Checker::new(), file.clone());
        assert_eq!(rows(&inferred)[0], GREETING[0]);
        assert_eq!(inferred["busy"]["write-data"]["count"], 13);
        let typed = check(
            &Checker::new().map(inferred["bus"]["map"].as_str().unwrap()),
            file,
        );
        assert_eq!(&typed["rules"], &inferred["rules"]);
        assert_eq!(typed["bus"]["map_inferred"], false);
    }
}

#[test]
fn a_fast_clock_beside_the_bus_does_not_crowd_it_out() {
    let wave = greeting_on(Bus::four_bit().gap(12e6).clone(), |_| ()).beside(&traffic(
        1,
        440_000,
        50,
        |step| step,
    ));
    assert_eq!(
        rows(&check(
            &Checker::new(),
            wave.unnamed(&[7, 0, 1, 2, 3, 4, 5, 6]).vcd()
        )),
        GREETING
    );
}

#[test]
fn other_traffic_is_never_judged_as_an_lcd() {
    let mut random = fastrand::Rng::with_seed(13);
    let words: Vec<u64> = (0..4_000).map(|_| random.u64(..)).collect();
    let spi = traffic(4, 4_000, 500, |step| {
        (step % 2) | (words[step as usize / 2] & 6) | u64::from(step % 20 >= 16) << 3
    });
    let mut candidates = vec![
        ("a counter", traffic(8, 4_000, 1_000, |step| step)),
        (
            "a Gray counter",
            traffic(12, 4_000, 50_000, |step| step ^ step >> 1),
        ),
        (
            "a walking one",
            traffic(8, 4_000, 50_000, |step| 1 << (step % 8)),
        ),
        (
            "strobed random bytes",
            traffic(10, 4_000, 30_000, |step| {
                (step % 2) | (words[step.div_ceil(2) as usize] << 1)
            }),
        ),
        (
            "SPI and UARTs",
            (0..4).fold(spi, |wave, _| wave.beside(&uart(&mut random))),
        ),
        (
            "LEDs on a PCF8574",
            traffic(7, 300, 1_000_000, |step| 1 << (step % 7)).over_i2c(
                &[0x20],
                Wave::USUAL_BACKPACK,
                false,
            ),
        ),
    ];
    candidates.extend((0..12).map(|trial| {
        (
            "noise",
            traffic(7 + trial % 6, 30 << (trial / 2), 20_000, |_| random.u64(..)),
        )
    }));
    for (name, wave) in candidates {
        let outcome = try_check(&Checker::new(), shuffled(&wave, &mut random).vcd())
            .map(|report| report["bus"]["map"].clone());
        assert!(
            outcome.as_ref().is_err_and(|error| error.contains("--map")),
            "{name}: {outcome:?}"
        );
    }
}

#[test]
fn two_wirings_that_fit_alike_are_both_offered() {
    // Little here tells DB0 from DB1.
    let wave = Bus::eight_bit()
        .wake_up()
        .commands(&[0x38, 0x08, 0x0C, 0x80])
        .text("told to hold so")
        .commands(&[0xC0])
        .text("hot tool AB")
        .wave();
    let desk = Desk::new();
    desk.write(
        "bus.vcd",
        wave.unnamed(&[3, 0, 7, 2, 5, 9, 1, 4, 8, 6, 10]).vcd(),
    );
    let message = desk.run("check bus.vcd").refuses(&["two wirings"]).stderr;
    let maps: Vec<&str> = message
        .split("--map ")
        .skip(1)
        .map(|rest| rest.split_whitespace().next().unwrap())
        .collect();
    let screens: Vec<String> = maps
        .iter()
        .map(|map| {
            rows(
                &desk
                    .run(&format!("check bus.vcd --format json --map {map}"))
                    .json(),
            )
            .join("/")
        })
        .collect();
    assert!(
        screens.len() == 2
            && screens[0] != screens[1]
            && screens.contains(&"told to hold so/hot tool AB".to_owned()),
        "{screens:?}"
    );
}

#[test]
fn named_channels_in_the_wrong_order_are_pointed_out() {
    let mut bus = Bus::four_bit();
    bus.start_up()
        .text(GREETING[0])
        .poll(30e3, 13)
        .commands(&[0xC0])
        .text(GREETING[1]);
    let wave = bus.wave();
    assert_eq!(
        check(&Checker::new(), wave.vcd())["bus"]["better_map"],
        serde_json::Value::Null
    );
    for order in [
        [0, 1, 2, 6, 5, 4, 3],
        [0, 1, 2, 3, 5, 4, 6],
        [1, 0, 2, 3, 4, 5, 6],
    ] {
        let file = wave
            .rewired(&order, |index| wave.names[index].clone())
            .vcd();
        let better = check(&Checker::new(), file.clone())["bus"]["better_map"]
            .as_str()
            .unwrap()
            .to_owned();
        assert_eq!(
            rows(&check(&Checker::new().map(&better), file)),
            GREETING,
            "{order:?}"
        );
    }
}

#[test]
fn pins_left_out_of_the_map_are_found_as_usual() {
    let wave = greeting(|_| ());
    let inverted = wave.with_levels(|levels| levels ^ 0b100);
    assert_eq!(
        rows(&check(&Checker::new().map("e=!2"), inverted.vcd())),
        GREETING
    );
    assert_eq!(
        rows(&check(
            &Checker::new().map("e=!d0"),
            inverted.unnamed(&[2, 0, 1, 5, 3, 6, 4]).vcd()
        )),
        GREETING
    );
    let renamed = wave.rewired(&[0, 1, 2, 3, 4, 5, 6], |index| {
        ["RS", "RW", "E"]
            .get(index)
            .map_or_else(|| format!("D{index}"), |&name| name.to_owned())
    });
    assert_eq!(rows(&check(&Checker::new(), renamed.vcd())), GREETING);
}

#[test]
fn backpacks_are_read_in_any_layout_on_a_busy_bus() {
    let mut random = fastrand::Rng::with_seed(14);
    for (layout, address) in [
        (Wave::USUAL_BACKPACK, 0x27),
        ([6, 5, 4, 0, 1, 2, 3], 0x3F),
        ([3, 7, 1, 6, 0, 5, 2], 0x20),
    ] {
        let wave = greeting(|_| ()).over_i2c(&[address], layout, true);
        for wave in [
            wave.clone(),
            shuffled(&wave.beside(&uart(&mut random)), &mut random),
        ] {
            let report = check(&Checker::new(), wave.sampled(2_000_000, 0.3).sigrok_vcd());
            assert_eq!(rows(&report), GREETING, "{layout:?}");
            assert_eq!(report["verdict"], "pass", "{layout:?}");
            assert_eq!(report["bus"]["i2c_address"], address, "{layout:?}");
        }
    }
}

#[test]
fn behind_a_backpack_lines_that_move_together_are_exactly_together() {
    let sampled = greeting(|t| t.set_up = 0.0)
        .over_i2c(&[0x27], Wave::USUAL_BACKPACK, false)
        .sampled(1_000_000, 0.3);
    assert_eq!(
        rules_at(&check(&Checker::new(), sampled.sigrok_session()), "fail"),
        ["tsu1"]
    );
}

#[test]
fn spikes_on_the_clock_are_ignored() {
    let clean = greeting(|_| ())
        .over_i2c(&[0x27], Wave::USUAL_BACKPACK, false)
        .sampled(4_000_000, 0.3);
    let mut spiky = clean.clone();
    spiky.wave.changes.clear();
    for (index, &Change { at, levels }) in clean.wave.changes.iter().enumerate() {
        spiky.wave.set(at, levels);
        if index % 7 == 3 {
            spiky.wave.set(at + 3, levels ^ 0b10);
            spiky.wave.set(at + 4, levels);
        }
    }
    assert_eq!(
        check(&Checker::new(), spiky.sigrok_session())["rules"],
        check(&Checker::new(), clean.sigrok_session())["rules"]
    );
}

#[test]
fn two_backpacks_are_a_question() {
    let desk = Desk::new();
    desk.write(
        "two.vcd",
        greeting(|_| ())
            .over_i2c(&[0x26, 0x27], Wave::USUAL_BACKPACK, false)
            .vcd(),
    );
    desk.run("check two.vcd")
        .refuses(&["0x26, 0x27", "--i2c-address"]);
    assert_eq!(
        rows(
            &desk
                .run("check two.vcd --i2c-address 0x26 --format json")
                .exits(0)
                .json()
        ),
        GREETING
    );
}

#[test]
fn a_shift_register_is_read_with_or_without_a_map() {
    let wave = greeting(|_| ()).through_shift_register([1, 0, 2, 6, 5, 4, 3]);
    assert_eq!(
        rows(&check(
            &Checker::new().map("rs=Q1,e=Q2,db7=Q3,db6=Q4,db5=Q5,db4=Q6"),
            wave.vcd()
        )),
        GREETING
    );
    assert_eq!(
        rows(&check(
            &Checker::new().via("74hc595"),
            wave.unnamed(&[2, 0, 1]).vcd()
        )),
        GREETING
    );
}

#[test]
fn a_40x4_module_has_two_controllers_that_work_side_by_side() {
    let wave = Bus::four_bit()
        .start_up()
        .start_up()
        .text("top rows")
        .gap(3e3)
        .text("and bottom rows")
        .wave();
    // The second start-up and the second text go to E2.
    let falls: Vec<u64> = wave.flips(2).skip(1).step_by(2).collect();
    let is_second = |at: u64| (falls[13] < at && at <= falls[27]) || at > falls[43];
    let mut wave = wave;
    wave.names.push("E2".to_owned());
    for change in wave
        .changes
        .iter_mut()
        .filter(|change| is_second(change.at))
    {
        let enable = change.levels & 0b100;
        change.levels ^= enable | enable << 5;
    }
    let report = check(&Checker::new(), wave.vcd());
    assert_eq!(rows(&report), vec!["top rows", "", "and bottom rows", ""]);
    assert_eq!(report["verdict"], "pass");
    assert!(
        try_check(
            &Checker::new(),
            wave.unnamed(&[0, 1, 2, 3, 4, 5, 6, 7]).vcd()
        )
        .unwrap_err()
        .contains("e=D2,e2=D7")
    );
}

#[test]
fn a_shift_register_is_known_by_its_lines_names() {
    let wave = greeting(|_| ()).through_shift_register([1, 0, 2, 6, 5, 4, 3]);
    assert_eq!(rows(&check(&Checker::new(), wave.vcd())), GREETING);
}
