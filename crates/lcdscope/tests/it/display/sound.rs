//! Sound drivers that do what a rule about the text could take for a mistake.

use lcdscope::Checker;
use lcdscope_testkit::Bus;

use super::{causes, started};
use crate::support::{Desk, check, rows};

#[test]
fn none_gets_a_finding() {
    type Script = fn(&mut Bus) -> &mut Bus;
    let scripts: [(&str, Script); 11] = [
        ("katakana that is UTF-8 by chance", |bus| {
            bus.data(b"\xC3\xBD\xC4 \xD0\xBD \xC2\xB0\xD9")
        }),
        ("the ROM's symbols", |bus| {
            bus.data(b"21\xDFC 5\xE4s 1k\xF4 \xFF\xFF")
        }),
        ("padding past the row's end", |bus| {
            bus.text("Short                 ")
        }),
        ("a marquee", |bus| {
            bus.text("This is far too long for one row")
                .commands(&[0x18])
        }),
        ("a character that is defined later", |bus| {
            bus.data(&[1, 9]).commands(&[0x48]).data(&[4; 8])
        }),
        ("a line ending that is never shown", |bus| {
            bus.text("Sixteen letters!\r\n")
        }),
        ("a Clear five times a second", |bus| {
            (0..8).fold(bus, |bus, _| bus.commands(&[0x01]).text("Hi").gap(200e6))
        }),
        ("a few quick screens", |bus| {
            (0..3).fold(bus, |bus, _| bus.commands(&[0x01]).text("Hi"))
        }),
        ("a splash screen", |bus| {
            bus.text("Hi").gap(1e9).commands(&[0x01])
        }),
        ("an ST7032's second table", |bus| {
            bus.text("Hi")
                .commands(&[0x29, 0x1C, 0x52, 0x69, 0x74, 0x28])
                .text("!")
        }),
        ("a bar graph", |bus| {
            bus.commands(&[0x40])
                .data(&[0x10, 0x18, 0x1C, 0x1E, 0x1F].repeat(12));
            bus.commands(&[0x80]).data(&[0xFF, 0xFF, 2, 3, 4, 5, 6, 7])
        }),
    ];
    for (name, script) in scripts {
        let report = check(&Checker::new(), script(&mut started()).wave().vcd());
        assert_eq!(causes(&report), [""; 0], "{name}: {}", report["findings"]);
    }
}

#[test]
fn a_probe_that_falls_off_rs_fails_nothing() {
    let mut bus = started();
    let fell_off = bus.text("Hello").commands(&[0xC0]).now();
    let wave = bus.text("there").wave();
    for wave in [
        wave.stuck("RS", false),
        wave.stuck_from((fell_off * 1e3) as u64, "RS", false),
    ] {
        assert_eq!(
            check(&Checker::new(), wave.vcd())["verdict"],
            "inconclusive"
        );
    }
}

fn four_rows() -> String {
    let mut bus = started();
    bus.text("A splash of 20 signs")
        .gap(100e6)
        .commands(&[0x94])
        .text("Three");
    bus.commands(&[0xD4]).text("Four").wave().vcd()
}

#[test]
fn a_20x4_needs_no_flag() {
    let screen = ["A splash of 20 signs", "", "Three", "Four"];
    let checker = screen
        .iter()
        .fold(Checker::new(), |checker, row| checker.expect_row(row));
    let report = check(&checker, four_rows());
    assert_eq!(report["findings"].to_string(), "[]");
    assert_eq!(rows(&report), screen);
    assert_eq!(report["screens"][0]["rows"][0], screen[0]);
}

#[test]
fn the_addresses_of_a_16x4_get_a_note_and_no_warning() {
    let mut bus = started();
    let report = check(
        &Checker::new(),
        bus.text("One").commands(&[0x90]).text("Three").wave().vcd(),
    );
    assert_eq!(causes(&report), [""; 0]);
    assert!(report["notes"].to_string().contains("--size 16x4"));
}

#[test]
fn a_baseline_of_the_default_size_still_holds_a_20x4() {
    let desk = Desk::new();
    desk.write("a.vcd", four_rows());
    desk.run("check a.vcd --size 16x2 --baseline old --update-baseline")
        .exits(0);
    desk.run("check a.vcd --baseline old").exits(0);
    desk.write("old", desk.read("old").replace("|A splash", "|No splash"));
    desk.run("check a.vcd --baseline old").exits(1);
}

#[test]
fn four_rows_may_be_sent_as_one_text() {
    let wave = started().text(&"twenty letters a row".repeat(4)).wave();
    assert_eq!(
        causes(&check(&Checker::new().size("20x4"), wave.vcd())),
        [""; 0]
    );
}
