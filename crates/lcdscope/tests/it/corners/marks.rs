//! Shares, allowances, and mistakes that are charged once.

use lcdscope_testkit::Bus;
use serde_json::Value;

use crate::support::Desk;

/// Each test is a criterion of 12 points.
fn grade(capture: impl AsRef<[u8]>, tests: &[&str]) -> Value {
    let desk = Desk::new();
    let criterion =
        |(number, test)| format!("[[criterion]]\nname = 'c{number}'\npoints = 12\n{test}\n");
    desk.write(
        "lab.toml",
        tests.iter().enumerate().map(criterion).collect::<String>(),
    );
    desk.write("bus", capture.as_ref());
    desk.run("check bus --rubric lab.toml --format json").json()["grade"].clone()
}

fn scores(bus: &Bus, tests: &[&str]) -> Vec<f64> {
    let grade = grade(bus.wave().vcd(), tests);
    let criteria = grade["criteria"].as_array().unwrap().iter();
    criteria.map(|it| it["score"].as_f64().unwrap()).collect()
}

fn started(mut bus: Bus) -> Bus {
    bus.start_up();
    bus
}

#[test]
fn one_wait_in_twenty_may_go_unpolled() {
    for (unpolled, score) in [(1, 12.0), (2, 10.8)] {
        let mut bus = started(Bus::eight_bit());
        for address in 1..=21 {
            bus.text("a");
            if address > unpolled {
                bus.poll(30e3, address);
            }
        }
        assert_eq!(scores(&bus, &["busy-flag = true"]), [score]);
    }
}

#[test]
fn each_custom_character_is_half_defining_and_half_showing() {
    let mut bus = started(Bus::eight_bit());
    bus.commands(&[0x40])
        .data(&[0x1F; 16])
        .commands(&[0x80])
        .data(&[0]);
    assert_eq!(scores(&bus, &["custom-characters = 3"]), [6.0]);
}

#[test]
fn a_budget_runs_until_the_screen_is_whole_and_has_no_mark_within_a_sample_of_it() {
    let mut bus = Bus::eight_bit();
    bus.with(|it| (it.high, it.wait) = (3e3, 97e3));
    bus.commands(&[0x80])
        .text("A")
        .commands(&[0xC0])
        .text("B")
        .gap(5e6)
        .commands(&[0xE0])
        .text("C");
    let sampled = bus.wave().sampled(1_000_000, 0.3).sigrok_vcd();
    for (budget, score) in [("304us", Some(12.0)), ("303us", None), ("301us", Some(0.0))] {
        let grade = grade(
            &sampled,
            &[&format!("time-budget = '{budget}'"), "screen = ['A', 'B']"],
        );
        assert_eq!(grade["criteria"][0]["score"].as_f64(), score, "{grade}");
    }
}

#[test]
fn a_hasty_wake_up_costs_half_of_the_start_up() {
    let mut bus = Bus::eight_bit();
    bus.commands(&[0x30, 0x30, 0x30, 0x38, 0x08, 0x01, 0x06, 0x0C])
        .text("Hi");
    assert_eq!(scores(&bus, &["start-up = true"]), [6.0]);
}

#[test]
fn a_slip_is_charged_once_whichever_rules_the_rubric_lists() {
    let mut bus = started(Bus::four_bit());
    bus.text("Hel")
        .glitch(40.0, 30.0, true)
        .text("lo!")
        .commands(&[0xC0])
        .text("Lab 3");
    let [glitch, exec, slip] = [
        "rules = ['glitch']",
        "rules = ['exec']",
        "rules = ['nibble-sync']",
    ];
    assert_eq!(scores(&bus, &[glitch, exec, slip]), [0.0, 12.0, 12.0]);
    assert_eq!(scores(&bus, &[exec, slip]), [0.0, 12.0]);
    assert_eq!(scores(&bus, &[slip]), [0.0]);
    assert_eq!(scores(&bus, &[slip, "screen = ['Hello!']"]), [12.0, 0.0]);
    assert_eq!(scores(&bus, &[slip, "pattern = ['Hel.*']"]), [0.0, 12.0]);

    let review = grade(bus.wave().vcd(), &[exec])["review"].to_string();
    assert_eq!(
        review,
        "[\"glitch: E has an extra pulse of 30 ns, 40 ns after a strobe\"]"
    );
}

#[test]
fn a_wrong_screen_forgives_no_rule_that_cannot_have_caused_it() {
    let mut bus = started(Bus::eight_bit());
    bus.with(|it| it.high = 200.0).text("Hi");
    assert_eq!(
        scores(&bus, &["rules = ['tw']", "screen = ['Other']"]),
        [0.0, 0.0]
    );
}

#[test]
fn a_loop_that_has_stopped_is_marked_by_the_screen_that_it_left() {
    // Each turn takes about 103 ms.
    for (idle_ns, score) in [(140e6, 12.0), (170e6, 0.0)] {
        let mut bus = started(Bus::eight_bit());
        for _ in 0..3 {
            bus.text("Hi").gap(100e6).commands(&[0x01]);
        }
        let mut wave = bus.wave();
        wave.end = ((bus.now() + idle_ns) * 1e3) as u64;
        assert_eq!(grade(wave.vcd(), &["screen = ['Hi']"])["score"], score);
    }
}

#[test]
fn a_screen_that_was_blank_only_before_its_text_was_never_shown() {
    let test = "screen = ['']\nwhen = 'any-time'";
    let mut bus = started(Bus::eight_bit());
    assert_eq!(scores(bus.text("Hi"), &[test]), [0.0]);
    assert_eq!(scores(bus.commands(&[0x01]), &[test]), [12.0]);
}

#[test]
fn a_students_page_gives_the_points_lost_and_says_if_the_screen_was_being_redrawn() {
    let mut bus = started(Bus::eight_bit());
    bus.text("Hi");
    let desk = Desk::new();
    desk.write("class/still.vcd", bus.wave().vcd());
    bus.commands(&[0x01]).text("H");
    desk.write("class/looping.vcd", bus.wave().vcd());
    let page = |student: &str, when: &str| {
        let criterion = "[[criterion]]\nname = 'It'\npoints = 12\nscreen = ['Hi', 'there']";
        desk.write("lab.toml", format!("{criterion}\n{when}"));
        desk.run("grade class --rubric lab.toml --out out").exits(0);
        desk.read(&format!("out/feedback/{student}.html"))
    };
    let looping = page("looping", "");
    assert!(looping.contains("6&nbsp;of&nbsp;12</td><td>6</td>"));
    assert!(looping.contains("being redrawn"));
    assert!(!page("still", "").contains("being redrawn"));
    assert!(!page("looping", "when = 'any-time'").contains("being redrawn"));
}
