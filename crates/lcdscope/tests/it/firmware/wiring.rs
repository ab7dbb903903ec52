//! The search for the wiring, which stops early, and what the user says of it.

use super::runs::compile_main;
use super::{UNO, compile, desk, run};
use crate::support::rows;

#[test]
fn a_read_line_that_is_first_used_late_is_found() {
    let desk = desk();
    let read = "SET(EN, 1), _delay_us(1), (void)PIND, SET(EN, 0), _delay_us(1);";
    let body = format!(
        r#"print("Hello, world!"); _delay_ms(2000); DDRD = 0; SET(RS, 0); SET(RW, 1); _delay_us(1);
        {read} {read} SET(RW, 0); DDRD = 0xF0; print(" ok");"#
    );
    compile_main(&desk, "", &body, UNO);
    let report = run(&desk, "a.elf --mcu uno", 0);
    assert_eq!(rows(&report)[0], "Hello, world! ok");
    assert_eq!(report["instructions"]["counts"]["read-status"], 1);
}

#[test]
fn digits_alone_and_custom_characters_row_by_row_show_the_wiring() {
    let desk = desk();
    let rows_of_dots =
        "for (uint8_t row = 0; row < 64; row++) put(0, 0x40 + row), put(1, row & 31);";
    for (before, text) in [("", "819"), (rows_of_dots, "Bars")] {
        compile_main(
            &desk,
            "",
            &format!(r#"{before} put(0, 0x80); print("{text}");"#),
            UNO,
        );
        assert_eq!(rows(&run(&desk, "a.elf --mcu uno", 0))[0], text);
    }
}

#[test]
fn a_second_module_on_the_same_lines_is_not_passed_over() {
    let desk = desk();
    let link = "static uint8_t enable = 4;
        static void connect(void) { DDRB = 0x0D; DDRD = 0xF0; }
        static void nibble(uint8_t rs, uint8_t n) {
            PORTB = rs; PORTD = n << 4; _delay_us(1);
            PORTB |= enable; _delay_us(1); PORTB &= ~enable; _delay_us(1);
        }";
    let body = r#"print("First one"); _delay_ms(2000); enable = 8; start(); print("Second one");"#;
    compile_main(&desk, link, body, &format!("{UNO} -DOWN_LINK"));
    let lines = "--map rs=PB0,db4=PD4,db5=PD5,db6=PD6,db7=PD7";
    for flags in [String::new(), format!("{lines},e=PB2")] {
        desk.run(&format!("run --firmware a.elf --mcu uno {flags}"))
            .refuses(&["PB3", "PB2", "two modules", "e2=none"]);
    }
    for (wires, text) in [
        ("e=PB2,e2=none", "First one"),
        ("e=PB3,e2=none", "Second one"),
        ("e=PB2,e2=PB3", "First one"),
    ] {
        let report = run(&desk, &format!("a.elf --mcu uno {lines},{wires}"), 0);
        assert_eq!(rows(&report)[0], text);
    }
}

#[test]
fn a_backpack_is_where_the_user_puts_it() {
    let desk = desk();
    for (program, flags, address) in [
        ("backpack", "-DADDRESS=0x3F", "0x3F"),
        ("soft-i2c", "", "0x3F"),
    ] {
        compile(&desk, program, &format!("{UNO} {flags}"));
        run(
            &desk,
            &format!("a.elf --mcu uno --i2c-address {address}"),
            0,
        );
        for via in ["", "--via pcf8574"] {
            desk.run(&format!(
                "run --firmware a.elf --mcu uno --i2c-address 0x21 {via}"
            ))
            .refuses(&[&format!("talks to the I²C address {address}"), "is at 0x21"]);
        }
    }
    compile(&desk, "hello", UNO);
    desk.run("run --firmware a.elf --mcu uno --i2c-address 0x27")
        .refuses(&["not on I²C", "--i2c-address"]);
}
