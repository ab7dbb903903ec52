//! What the text report says of the screen and of the time, and how briefly.

use lcdscope_testkit::{Bus, Wave};

use super::started;
use crate::support::{Desk, greeting};

#[track_caller]
fn printed(wave: &Wave, flags: &str, code: i32) -> String {
    let desk = Desk::new();
    desk.write("a.vcd", wave.vcd());
    desk.run(&format!("check a.vcd {flags}")).exits(code).stdout
}

fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_fail_is_short_and_opens_and_ends_with_its_cause() {
    let mut echo = started();
    echo.text("Hel")
        .glitch(40.0, 30.0, true)
        .text("lo!")
        .commands(&[0xC0])
        .text("Lab 3");
    for (wave, rule) in [
        (greeting(|it| it.high = 150.0), "tw"),
        (echo.wave(), "glitch"),
    ] {
        let text = printed(&wave, "", 1);
        assert!(text.lines().count() <= 28, "{text}");
        assert!(
            text.starts_with(&format!("The driver failed on {rule}.")),
            "{text}"
        );
        assert!(
            text.lines()
                .last()
                .unwrap()
                .starts_with(&format!("FAIL: {rule} ")),
            "{text}"
        );
    }
}

#[test]
fn a_slow_module_is_not_the_diagnosis() {
    let text = printed(
        &started().with(|it| it.wait = 45e3).text("21°C").wave(),
        "",
        0,
    );
    assert!(
        text.starts_with("The driver passed, with a warning on encoding."),
        "{text}"
    );
    assert!(
        text.lines().count() <= 15 && !text.contains("fail"),
        "{text}"
    );
}

#[test]
fn a_screen_that_a_module_would_not_show_says_so() {
    let text = printed(&greeting(|it| it.wait = 10e3), "", 1);
    assert!(
        text.contains("A real module would have dropped much of it"),
        "{text}"
    );
}

#[test]
fn the_time_budget_counts_redraws_waits_and_unchanged_characters() {
    let mut bus = started();
    bus.with(|it| it.wait = 1e6);
    for text in ["Tank 70", "Tank 71", "Tank 72"] {
        bus.commands(&[0x80]).text(text).gap(100e6);
    }
    let text = unwrapped(&printed(&bus.wave(), "--verbose", 0));
    // Twenty waits of 1 ms follow the first character, and the slowest module needs 52.6 µs.
    for words in [
        "drawn 3 times",
        "7.03 ms at most",
        "waits 19 ms more",
        "18 waits of about 1 ms after a character",
        "12 of 21 characters",
    ] {
        assert!(text.contains(words), "{words}: {text}");
    }
    assert!(!printed(&bus.wave(), "", 0).contains("budget"));
}

#[test]
fn behind_a_backpack_the_bus_sets_the_pace() {
    let wave = greeting(|_| ()).over_i2c(&[0x27], Wave::USUAL_BACKPACK, false);
    let text = unwrapped(&printed(&wave, "--verbose", 0));
    assert!(
        text.contains("The I²C bus sets the pace") && !text.contains("times as fast"),
        "{text}"
    );
}

#[test]
fn a_probe_of_the_backpack_is_one_note() {
    let mut bus = Bus::four_bit();
    bus.with(|it| (it.set_up, it.output_delay) = (0.0, 0.0))
        .strobe(true, true, 0xF0)
        .then_rs(0.0, false)
        .gap(1e6);
    bus.timing = lcdscope_testkit::Timing::EASY;
    let wave = bus.start_up().text("Hello").wave();
    let text = printed(&wave.over_i2c(&[0x27], Wave::USUAL_BACKPACK, false), "", 0);
    assert!(
        text.starts_with("The driver passed.") && text.contains("probes its backpack"),
        "{text}"
    );
    // On the pins, nothing needs such a probe.
    assert!(printed(&wave, "", 1).contains("error[tsu1]"));
}
