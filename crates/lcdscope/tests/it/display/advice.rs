//! Each piece of advice, followed on a model driver, gives a pass with the right screen.

use lcdscope::Checker;
use lcdscope_testkit::Bus;

use super::{causes, started};
use crate::support::{check, rows};

/// `driver` makes the bus with the mistake, or, given `true`, as the help says to.
#[track_caller]
fn follow(size: &str, rule: &str, says: &[&str], screen: &[&str], driver: impl Fn(bool) -> Bus) {
    let checker = Checker::new().size(size);
    let broken = check(&checker, driver(false).wave().vcd());
    assert_eq!(causes(&broken), [rule], "{}", broken["findings"]);
    let finding = &broken["findings"][0];
    let words = format!("{} {}", finding["message"], finding["help"]);
    assert!(says.iter().all(|it| words.contains(it)), "{words}");

    let fixed = check(&checker, driver(true).wave().vcd());
    assert_eq!(fixed["findings"].to_string(), "[]");
    assert_eq!(rows(&fixed), screen);
}

fn writing(script: impl FnOnce(&mut Bus) -> &mut Bus) -> Bus {
    script(&mut started()).clone()
}

#[test]
fn text_with_rs_low() {
    for (bus, text) in [
        (Bus::four_bit(), "Hi"),
        (Bus::four_bit(), "Temp 21"),
        (Bus::four_bit(), "12:34"),
        (Bus::eight_bit(), "21.5 C"),
        (Bus::eight_bit(), "Hello there"),
    ] {
        follow(
            "16x2",
            "text-as-commands",
            &[&text[..2], "RS"],
            &[text, ""],
            |is_fixed| {
                let mut bus = bus.clone();
                bus.start_up();
                for letter in text.bytes() {
                    bus.then_rs(10e3, true)
                        .then_rs(20e3, is_fixed)
                        .transfer(is_fixed, false, letter);
                }
                bus
            },
        );
    }
}

#[test]
fn swapped_nibbles() {
    let turned = |bytes: &[u8], is_fixed: bool| {
        Vec::from_iter(
            bytes
                .iter()
                .map(|byte| byte.rotate_left(if is_fixed { 0 } else { 4 })),
        )
    };
    let says = ["swapped", "Hello", "high nibble"];
    follow("16x2", "nibble-sync", &says, &["Hello", ""], |is_fixed| {
        let mut bus = Bus::four_bit();
        bus.with(|it| it.wait = it.clear_wait).wake_up();
        bus.commands(&turned(&[0x28, 0x0C, 0x01, 0x06], is_fixed));
        bus.data(&turned(b"Hello", is_fixed)).clone()
    });
    follow(
        "16x2",
        "nibble-sync",
        &says,
        &["Hello, world", ""],
        |is_fixed| writing(|bus| bus.data(&turned(b"Hello, world", is_fixed))),
    );
}

#[test]
fn a_slip_after_a_sound_start_up() {
    follow(
        "16x2",
        "nibble-sync",
        &["interrupt"],
        &["Inside 21", "12:30"],
        |is_fixed| {
            let mut bus = started();
            bus.text("Inside 2");
            if is_fixed {
                return bus.text("1").commands(&[0xC0]).text("12:30").clone();
            }
            bus.strobe(true, false, 0x30)
                .gap(70e3)
                .commands(&[0xC0])
                .text("12:30");
            bus.strobe(true, false, 0x10).clone()
        },
    );
}

#[test]
fn line_endings_terminators_and_numbers() {
    for (stray, says) in [
        ("\r\n", "println"),
        ("\0", "terminator"),
        ("\x03", "createChar(3"),
    ] {
        follow(
            "16x2",
            "undefined-glyph",
            &[says],
            &["Hi", ""],
            |is_fixed| writing(|bus| bus.text("Hi").text(if is_fixed { "" } else { stray })),
        );
    }
    follow(
        "16x2",
        "undefined-glyph",
        &["0x58"],
        &["₃", ""],
        |is_fixed| {
            let address = if is_fixed { 0x58 } else { 0x40 };
            writing(|bus| {
                bus.commands(&[address])
                    .data(&[0x1F; 8])
                    .commands(&[0x80])
                    .data(&[3])
            })
        },
    );
}

#[test]
fn utf_8() {
    for (typed, code, shown) in [
        ("°", 0xDF, "ﾟ"),
        ("ü", 0xF5, "ü"),
        ("µ", 0xE4, "μ"),
        ("→", 0x7E, "→"),
    ] {
        let says = [typed, &format!("0x{code:02X}")];
        follow(
            "16x2",
            "encoding",
            &says,
            &[&format!("a{shown}C"), ""],
            |is_fixed| {
                let own = [code];
                writing(|bus| {
                    bus.text("a")
                        .data(if is_fixed { &own } else { typed.as_bytes() })
                        .text("C")
                })
            },
        );
    }
    follow(
        "16x2",
        "encoding",
        &["П", "custom character"],
        &["Privet", ""],
        |is_fixed| writing(|bus| bus.text(if is_fixed { "Privet" } else { "Привет" })),
    );
}

#[test]
fn text_that_the_display_does_not_show() {
    let in_two = |first: &'static str, second: &'static str| {
        move |is_fixed: bool| {
            let address: &[u8] = if is_fixed { &[0xC0] } else { &[] };
            writing(|bus| bus.text(first).commands(address).text(second))
        }
    };
    let fox = ["The quick brown fox", "jumps", "", ""];
    follow(
        "20x4",
        "off-screen",
        &["jumps", "row 3"],
        &fox,
        in_two("The quick brown fox ", "jumps"),
    );
    let long = ["Temperature: 21.", "5 C"];
    follow(
        "16x2",
        "off-screen",
        &["5 C", "does not wrap", "--size 20x2"],
        &long,
        in_two(long[0], long[1]),
    );
    follow(
        "16x1",
        "off-screen",
        &["0xC0"],
        &["Sixteen letters!"],
        in_two("Sixteen ", "letters!"),
    );
    follow(
        "16x2",
        "off-screen",
        &["0x14", "0x00 and 0x40", "20x4"],
        &["", "Two"],
        |is_fixed| {
            writing(|bus| {
                bus.commands(&[if is_fixed { 0xC0 } else { 0x94 }])
                    .text("Two")
            })
        },
    );
    follow(
        "20x4",
        "off-screen",
        &["0x28"],
        &["", "Two", "", "Four"],
        |is_fixed| {
            let mut bus = Bus::four_bit();
            bus.wake_up()
                .commands(&[if is_fixed { 0x28 } else { 0x20 }, 0x0C, 0x01, 0x06]);
            bus.commands(&[0xC0])
                .text("Two")
                .commands(&[0xD4])
                .text("Four")
                .clone()
        },
    );
}

#[test]
fn clear_in_a_fast_loop() {
    follow(
        "16x2",
        "flicker",
        &["Clear once"],
        &["Tank", ""],
        |is_fixed| {
            let opening = [if is_fixed { 0x80 } else { 0x01 }];
            writing(|bus| (0..8).fold(bus, |bus, _| bus.commands(&opening).text("Tank").gap(5e6)))
        },
    );
}

#[test]
fn nothing_to_see() {
    follow(
        "16x2",
        "blank",
        &["cleared", "clear first"],
        &["Hi", ""],
        |is_fixed| {
            writing(|bus| {
                (0..6).fold(bus, |bus, _| match is_fixed {
                    true => bus.commands(&[0x01]).text("Hi").gap(500e6),
                    false => bus.text("Hi").commands(&[0x01]).gap(500e6),
                })
            })
        },
    );
    follow(
        "16x2",
        "blank",
        &["0x0A turns it off", "0x0E"],
        &["Hi", ""],
        |is_fixed| {
            writing(|bus| {
                bus.commands(&[if is_fixed { 0x0E } else { 0x0A }])
                    .text("Hi")
            })
        },
    );
    follow(
        "16x2",
        "blank",
        &["Send display on"],
        &["Hi", ""],
        |is_fixed| {
            let on: &[u8] = if is_fixed { &[0x0C] } else { &[] };
            Bus::four_bit()
                .wake_up()
                .commands(&[0x28, 0x08, 0x01, 0x06])
                .commands(on)
                .text("Hi")
                .clone()
        },
    );
}

#[test]
fn a_start_up_is_asked_only_for_what_it_lacks() {
    let says = [r#"["Add to the start-up: entry mode (0x06)."]"#];
    follow("16x2", "init-sequence", &says, &["Hi", ""], |is_fixed| {
        let entry: &[u8] = if is_fixed { &[0x06] } else { &[] };
        Bus::four_bit()
            .wake_up()
            .commands(&[0x28, 0x0C, 0x01])
            .commands(entry)
            .text("Hi")
            .clone()
    });
}

#[test]
fn polling_is_advised_only_to_a_driver_that_reads() {
    let help = |bus: &mut Bus| {
        let report = check(
            &Checker::new(),
            bus.text("a").gap(10e3).text("b").wave().vcd(),
        );
        report["findings"][0]["help"].to_string()
    };
    assert!(!help(&mut started()).contains("poll"));
    assert!(help(started().text("c").poll(30e3, 1)).contains("poll"));
}
