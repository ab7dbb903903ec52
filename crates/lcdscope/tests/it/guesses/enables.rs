//! A line that strobes as E does, and is not mapped.

use lcdscope::Checker;
use lcdscope_testkit::{Bus, Wave};

use crate::support::{GREETING, check, greeting, rows};

const MICROSECOND: u64 = 1_000_000;

/// Two modules on one bus. The second has its E on the channel `name`, and gets its traffic from
/// `second` once the first has its text.
fn two_modules(name: &str, second: impl FnOnce(&mut Bus)) -> Wave {
    let mut bus = Bus::four_bit();
    bus.start_up().text("First");
    let handover = (bus.now() * 1e3) as u64 + MICROSECOND;
    second(&mut bus);
    let wave = bus.wave();
    let enable = 1 << wave.channel("E");
    let spare = wave.names.len();
    let mut both = wave.with_levels_from(handover, |levels| {
        levels & !enable | u64::from(levels & enable != 0) << spare
    });
    both.names.push(name.to_owned());
    both
}

fn hasty(bus: &mut Bus) {
    bus.with(|timing| timing.wait = 10e3)
        .start_up()
        .text("Second");
}

/// A channel that is high for `length` from each of `rises`.
fn pulses(name: &str, rises: impl Iterator<Item = u64>, length: u64) -> Wave {
    let mut wave = Wave::new(vec![name.to_owned()], 0);
    for rise in rises {
        wave.set(rise, 1);
        wave.set(rise + length, 0);
    }
    wave
}

#[test]
fn a_second_modules_faults_do_not_pass_whatever_its_channel_is_called() {
    for name in ["LCD2_E", "E_B", "D11", "orange"] {
        let wave = two_modules(name, hasty);
        for file in [
            wave.vcd().into(),
            wave.sampled(24_000_000, 0.5).sigrok_session(),
        ] {
            let report = check(&Checker::new(), file);
            assert_eq!(report["verdict"], "inconclusive", "{name}");
            let finding = report["findings"][0]["message"].as_str().unwrap();
            assert!(finding.starts_with(&format!("{name} strobes as E does")));
        }
    }
}

#[test]
fn a_designs_second_enable_is_told_from_a_signal_that_goes_with_each_strobe() {
    let verdict = |wave: Wave| {
        let dump = format!("$version Icarus Verilog $end\n{}", wave.vcd());
        check(&Checker::new(), dump)["verdict"].clone()
    };
    assert_eq!(verdict(two_modules("other", hasty)), "inconclusive");
    let wave = greeting(|_| ());
    let falls = wave.flips(wave.channel("E")).skip(1).step_by(2);
    let done = pulses("done", falls.map(|at| at + 20_000), 20_000);
    assert_eq!(verdict(wave.beside(&done)), "pass");
}

#[test]
fn the_wirings_in_the_note_judge_each_module() {
    let vcd = two_modules("E_B", hasty).vcd();
    let report = check(&Checker::new(), vcd.clone());
    let note = report["notes"][0].as_str().unwrap();
    let maps = note.split("--map ").skip(1);
    let maps = maps.map(|rest| rest.split(['.', ' ']).next().unwrap());
    let outcome = |map| {
        let report = check(&Checker::new().map(map), vcd.clone());
        format!(
            "{} {}",
            report["verdict"].as_str().unwrap(),
            rows(&report)[0]
        )
    };
    let outcomes: Vec<String> = maps.map(outcome).collect();
    assert_eq!(outcomes, ["fail Second", "pass First", "fail First"]);
}

#[test]
fn a_line_that_is_named_as_an_enable_needs_only_a_strobe_or_two() {
    let wave = two_modules("EN_B", |bus| _ = bus.text("?"));
    let report = check(&Checker::new(), wave.vcd());
    assert_eq!(report["rules"]["probe"]["verdict"], "inconclusive");
}

#[test]
fn a_fault_of_the_first_module_is_a_fault_all_the_same() {
    let wave = two_modules("E_B", hasty);
    let report = check(&Checker::new().expect_row("Other"), wave.vcd());
    assert_eq!(report["verdict"], "fail");
}

#[test]
fn other_lines_beside_the_bus_change_nothing() {
    let wave = greeting(|_| ());
    let rises = || wave.flips(wave.channel("E")).step_by(2);
    let every = |period: u64| (period..wave.end).step_by(period as usize);
    for beside in [
        pulses("E_copy", rises(), MICROSECOND),
        pulses("marker", rises().map(|at| at - 400_000), 2 * MICROSECOND),
        pulses("BL_EN", every(100 * MICROSECOND), 20 * MICROSECOND),
        pulses("tick", every(33 * MICROSECOND), MICROSECOND),
        // It has more edges than are held to settle the start.
        pulses("fast", every(40_000), 20_000),
    ] {
        let report = check(&Checker::new(), wave.beside(&beside).vcd());
        assert_eq!(report["findings"].to_string(), "[]", "{:?}", beside.names);
        assert_eq!(rows(&report), GREETING);
    }
}

#[test]
fn a_second_module_that_gets_only_text_is_seen() {
    for name in ["X", "CS"] {
        let wave = two_modules(name, |bus| _ = bus.text("Second one"));
        let report = check(&Checker::new(), wave.vcd());
        assert_eq!(report["verdict"], "inconclusive", "{name}");
    }
    // Another device on the same lines takes bytes that are no text.
    let wave = two_modules("X", |bus| _ = bus.data(&[1, 2, 4, 8, 16, 0x80, 0xF0]));
    assert_eq!(check(&Checker::new(), wave.vcd())["verdict"], "pass");
}

#[test]
fn a_designs_second_enable_may_be_in_another_scope() {
    let vcd = two_modules("strobe", hasty).vcd();
    let declaration = vcd.lines().find(|line| line.contains(" strobe ")).unwrap();
    let nested = format!("$scope module other $end\n{declaration}\n$upscope $end");
    let dump = vcd.replace(declaration, &nested);
    for checker in [Checker::new(), Checker::new().map("e=E")] {
        let report = check(&checker, dump.clone());
        assert_eq!(report["verdict"], "inconclusive");
        assert!(!report["notes"].to_string().contains("taken to be"));
    }
}
