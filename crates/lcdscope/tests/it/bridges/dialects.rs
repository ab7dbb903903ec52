//! Controllers with instructions and limits of their own.

use lcdscope::Checker;
use lcdscope_testkit::{Backpack, Bus, Chip};
use serde_json::Value;

use crate::support::{Desk, check, rows, rules_at};

/// Slow enough for any of them.
fn powered() -> Bus {
    let mut bus = Bus::eight_bit();
    bus.with(|timing| (timing.wait, timing.clear_wait) = (150e3, 12e6))
        .gap(50e6);
    bus
}

fn under(profile: &str, bus: &Bus) -> Value {
    check(&Checker::new().profile(profile), bus.wave().vcd())
}

fn complaints(report: &Value) -> Vec<&str> {
    ["fail", "inconclusive", "warning"]
        .into_iter()
        .flat_map(|it| rules_at(report, it))
        .collect()
}

#[track_caller]
fn assert_suggests(profile: &str, bus: &Bus) {
    let notes = under("hd44780u-5v", bus)["notes"].to_string();
    assert!(notes.contains(&format!("profile {profile}")), "{notes}");
}

fn st7032(follower_wait: f64) -> Bus {
    let mut bus = powered();
    bus.commands(&[0x38, 0x39, 0x14, 0x70, 0x56, 0x6C])
        .gap(follower_wait);
    bus.commands(&[0x38, 0x0C, 0x01]).text("Con");
    bus.commands(&[0x39, 0x78, 0x38]).text("trast");
    bus.commands(&[0x39, 0x42])
        .text("\x1F")
        .commands(&[0x38, 0xC0])
        .text("Icons");
    bus
}

#[test]
fn an_st7032s_second_table_leaves_the_text_alone() {
    for profile in ["st7032-3v", "st7032-5v", "st7036-3v", "st7036-5v"] {
        let report = under(profile, &st7032(200e6));
        assert_eq!(rows(&report), ["Contrast", "Icons"]);
        assert_eq!(complaints(&report), [""; 0]);
        // On its parallel bus, an ST7036 needs no long wait after the follower.
        let hasty = under(profile, &st7032(199e6));
        let is_late = profile.starts_with("st7032");
        assert_eq!(
            complaints(&hasty),
            Vec::from_iter(is_late.then_some("init-wait"))
        );
    }
    assert_suggests("st7032-3v", &st7032(200e6));

    let mut unpowered = powered();
    unpowered.start_up().text("Blank");
    let finding = under("st7032-3v", &unpowered)["findings"][0].to_string();
    assert!(finding.contains("the follower"), "{finding}");
}

#[test]
fn an_st7036_needs_its_long_wait_on_its_serial_port() {
    for (wait, broken) in [(210e6, None), (1e6, Some("init-wait"))] {
        let wave = st7032(wait).wave().through(Backpack::of(Chip::OwnPort));
        let report = check(&Checker::new().profile("st7036-3v"), wave.vcd());
        assert_eq!(complaints(&report), Vec::from_iter(broken));
    }
}

#[test]
fn decode_names_a_dialects_commands() {
    let desk = Desk::new();
    desk.write("a.vcd", st7032(200e6).wave().vcd());
    let listing = desk.run("decode a.vcd --profile st7032-3v").exits(0).stdout;
    assert!(
        listing.contains("0x6C  extended           follower"),
        "{listing}"
    );
}

#[test]
fn an_st7920_has_two_characters_at_each_address_and_a_table_for_graphics() {
    let script = |mut bus: Bus| {
        bus.commands(&[0x30, 0x30, 0x0C, 0x01, 0x06]).text("Top");
        bus.commands(&[0x34, 0x36, 0x80, 0x80]).text("##");
        bus.commands(&[0x30, 0x92]).text("Next");
        bus
    };
    let report = under("st7920-5v", &script(powered()));
    assert_eq!(rows(&report), ["Top", "    Next"]);
    assert_eq!(complaints(&report), [""; 0]);
    assert_suggests("st7920-5v", &script(powered()));

    for (wait, clear_wait, broken) in [
        (71e3, 12e6, "exec"),
        (90e3, 12e6, "init-wait"),
        (150e3, 9e6, "init-wait"),
    ] {
        let mut bus = powered();
        bus.with(|timing| (timing.wait, timing.clear_wait) = (wait, clear_wait));
        assert_eq!(complaints(&under("st7920-3v", &script(bus)))[0], broken);
    }
}

#[test]
fn an_st7920s_rows_and_graphics_earn_no_false_remark() {
    let started = || {
        let mut bus = powered();
        bus.commands(&[0x30, 0x30, 0x0C, 0x01, 0x06]);
        bus
    };
    let second_row = under("st7920-5v", started().commands(&[0x90]).text("Two"));
    assert_eq!(second_row["notes"].to_string(), "[]");
    let third_row = under("st7920-5v", started().commands(&[0x88]).text("Three"));
    assert!(third_row["notes"].to_string().contains("row 3 of a 16x4"));

    let drawn = |mut bus: Bus| {
        bus.commands(&[0x34, 0x36, 0x80, 0x80]).data(&[0xFF, 0x81]);
        under("st7920-5v", &bus)
    };
    assert_eq!(complaints(&drawn(started())), [""; 0]);
    let mut dark = powered();
    dark.commands(&[0x30, 0x30, 0x08, 0x01, 0x06]);
    assert_eq!(complaints(&drawn(dark)), ["blank"]);
}

#[test]
fn an_st7920s_own_start_up_is_in_conflict_with_its_table() {
    let after_second_set = |wait: f64| {
        let mut bus = powered();
        bus.commands(&[0x30, 0x30]).gap(wait);
        under("st7920-5v", bus.commands(&[0x0C, 0x01, 0x06]).text("Hi"))
    };
    let by_the_sheet = after_second_set(38e3);
    assert_eq!(by_the_sheet["verdict"], "inconclusive");
    assert!(by_the_sheet["findings"][0].to_string().contains("conflict"));
    assert_eq!(after_second_set(36e3)["verdict"], "fail");
    assert_eq!(after_second_set(72e3)["verdict"], "pass");
}

#[test]
fn an_st7920s_own_four_bit_start_up_is_paired_from_the_first_nibble() {
    let mut bus = Bus::four_bit();
    bus.with(|timing| (timing.wait, timing.clear_wait) = (110e3, 11e6));
    bus.gap(50e6);
    bus.commands(&[0x20, 0x20, 0x0C, 0x01, 0x06]).text("Hi");
    let checker = Checker::new().profile("st7920-5v").power_on("0ms");
    let report = check(&checker, bus.wave().vcd());
    assert_eq!(rows(&report)[0], "Hi");
    assert_eq!(complaints(&report), [""; 0]);
}

#[test]
fn a_us2066s_pins_set_its_width_and_it_may_have_three_lines() {
    for (mut bus, width) in [(Bus::eight_bit(), 8), (Bus::four_bit(), 4)] {
        // Bit 4 of a function set means nothing to it, so drivers send it either way.
        bus.gap(5e6).commands(&[0x2A, 0x09, 0x30, 0x01, 0x0C, 0x20]);
        bus.text("A row of 20 letters.Two");
        bus.commands(&[0xC0]).text("Three");
        let checker = Checker::new().profile("us2066-5v");
        for checker in [checker.clone(), checker.power_on("0ms")] {
            let report = check(&checker.clone().size("20x3"), bus.wave().vcd());
            assert_eq!(rows(&report), ["A row of 20 letters.", "Two", "Three"]);
            assert_eq!(complaints(&report), [""; 0]);
            assert_eq!(report["bus"]["width"], width);
            let notes = check(&checker, bus.wave().vcd())["notes"].to_string();
            assert!(notes.contains("row 3 of a 20x3"), "{notes}");
        }
    }
}

#[test]
fn a_us2066s_values_are_neither_text_nor_commands() {
    let mut bus = powered();
    bus.commands(&[0x3A, 0x71])
        .text("\x5C")
        .commands(&[0x38, 0x08, 0x3A, 0x79, 0xD5, 0x70, 0x78, 0x09]);
    bus.commands(&[0x38, 0x01, 0x0C]).text("One");
    // As commands, these values would be a function set and a Clear.
    bus.commands(&[0x3A, 0x79, 0x81, 0x2F, 0xDB, 0x01, 0x78, 0x38]);
    for (address, text) in [(0xA0, "Two"), (0xC0, "Three"), (0xE0, "Four")] {
        bus.commands(&[address]).text(text);
    }
    let report = check(
        &Checker::new().profile("us2066-3v").size("20x4"),
        bus.wave().vcd(),
    );
    assert_eq!(rows(&report), ["One", "Two", "Three", "Four"]);
    assert_eq!(report["findings"].to_string(), "[]");
    assert_suggests("us2066-3v", &bus);
}

#[test]
fn a_ks0073_has_four_lines_that_are_0x20_apart() {
    for [enter, leave] in [[0x2C, 0x28], [0x24, 0x20]] {
        let mut bus = Bus::four_bit();
        bus.gap(50e6).wake_up().commands(&[enter, 0x09, leave]);
        bus.commands(&[0x08, 0x01, 0x06, 0x0C]);
        let lines = ["One", "Two", "Three", "Four"];
        for (address, text) in [0x80, 0xA0, 0xC0, 0xE0].into_iter().zip(lines) {
            bus.commands(&[address]).text(text);
        }
        let checker = Checker::new().profile("ks0073-5v").size("20x4");
        let report = check(&checker, bus.wave().vcd());
        assert_eq!(rows(&report), lines);
        assert_eq!(report["findings"].to_string(), "[]");
        assert_suggests("ks0073-5v", &bus);
    }
}

#[test]
fn a_ws0010_keeps_its_graphics_off_the_text() {
    let mut bus = powered();
    bus.commands(&[0x38, 0x0C, 0x01, 0x06, 0x17]).text("Text");
    bus.commands(&[0x1F, 0x80, 0x40])
        .text("##")
        .commands(&[0x17])
        .text("!");
    let report = under("ws0010", &bus);
    assert_eq!(rows(&report)[0], "Text!");
    assert_eq!(complaints(&report), [""; 0]);
    assert_suggests("ws0010", &bus);
}

#[test]
fn a_figure_that_the_sheet_lacks_is_not_checked() {
    let mut bus = powered();
    bus.with(|timing| (timing.wait, timing.clear_wait) = (2e3, 2e3));
    bus.commands(&[0x38, 0x0C, 0x01])
        .poll(0.0, 0)
        .text("Dim")
        .commands(&[0x3B])
        .text("mer");
    for profile in ["pt6314", "us2066-5v"] {
        let report = under(profile, &bus);
        for rule in ["exec", "busy-time", "init-sequence"] {
            assert_eq!(report["rules"][rule]["reason"], "the profile sets no limit");
        }
        assert!(
            report["notes"]
                .to_string()
                .contains("no execution time for any instruction")
        );
    }
    assert_suggests("pt6314", &bus);
    assert_eq!(rules_at(&under("ws0010", &bus), "fail"), [""; 0]);
    bus.commands(&[0x01]).gap(6.1e6).text("!");
    assert_eq!(rules_at(&under("ws0010", &bus), "fail"), ["exec"]);
}

#[test]
fn plain_traffic_suggests_no_dialect() {
    for mut bus in [Bus::four_bit(), Bus::eight_bit()] {
        bus.start_up()
            .text("Hi")
            .commands(&[0x14, 0x18, 0x40])
            .text("\x1F")
            .commands(&[0x80]);
        assert_eq!(under("hd44780u-5v", &bus)["notes"].to_string(), "[]");
    }
}

#[test]
fn only_the_st7066u_minds_an_early_poll() {
    let polled_after = |wait| {
        let mut bus = powered();
        bus.start_up().text("Hi").gap(wait).transfer(false, true, 2);
        bus
    };
    assert_eq!(
        complaints(&under("st7066u-5v", &polled_after(79_999.0))),
        ["early-poll"]
    );
    assert_eq!(
        complaints(&under("st7066u-5v", &polled_after(80_000.0))),
        [""; 0]
    );
    assert_eq!(complaints(&under("any", &polled_after(70e3))), [""; 0]);
}

#[test]
fn the_st7066us_own_four_bit_start_up_is_named() {
    let mut bus = Bus::four_bit();
    bus.gap(50e6).strobe(false, false, 0x30).gap(100e3);
    bus.commands(&[0x28, 0x28, 0x0C, 0x01, 0x06]).text("Hello");
    let notes = under("st7066u-5v", &bus)["notes"].to_string();
    assert!(notes.contains("only hardware can tell"), "{notes}");
}
