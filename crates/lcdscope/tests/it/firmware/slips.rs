//! Mistakes in the use of the chip, and what the user is told of each.

use super::runs::compile_main;
use super::{UNO, desk, notes, run};

const BRIEFLY: &str = "--clock 16MHz --duration 200ms";

#[test]
fn a_uart_that_is_read_too_slowly_loses_text() {
    let desk = desk();
    let body = "UBRR0 = 103; UCSR0B = 0x10;
        for (;;) if (UCSR0A & 0x80) put(1, UDR0), _delay_ms(10);";
    compile_main(&desk, "", body, UNO);
    let inputs = "--input UART0=HelloWorld --input PC0=1@1s";
    let report = run(
        &desk,
        &format!("a.elf {BRIEFLY} {inputs} --expect HelloWorld"),
        1,
    );
    for words in ["UART0 overran", "was held back", "comes after the end"] {
        assert!(notes(&report).contains(words), "{words}");
    }
}

#[test]
fn ss_as_an_input_can_make_a_slave_of_the_spi() {
    let desk = desk();
    let body = r#"DDRB |= 0x28; SPCR = 0x50; SPDR = 0; _delay_ms(50);
        print(SPCR & 0x10 ? "master" : "slave");"#;
    let flags = format!("{UNO} {}", super::wired("C0 C1 D4 D5 D6 D7"));
    compile_main(&desk, "", body, &flags);
    for (rest, note) in [
        ("--expect master", "PB2, floats"),
        (
            "--expect slave --input PB2=0",
            "PB2, is an input and is held low",
        ),
        (
            "--expect slave --input PB2=0@80ms",
            "PB2, is an input and is held low",
        ),
    ] {
        let report = run(&desk, &format!("a.elf {BRIEFLY} {rest}"), 0);
        assert!(notes(&report).contains(note), "{rest}");
    }
}

#[test]
fn an_interrupt_with_no_handler_is_named() {
    let desk = desk();
    let body = r#"print("Hi"); TCCR0B = 5; TIMSK0 = 1; SREG |= 0x80;"#;
    compile_main(&desk, "", body, UNO);
    let output = desk.run(&format!("run --firmware a.elf {BRIEFLY} --format json"));
    assert!(notes(&output.json()).contains("TIM0_OVF, vector 16, has no handler"));
}

#[test]
fn a_stack_among_the_variables_is_noted() {
    let desk = desk();
    for (bytes, is_noted) in [(100, false), (300, true)] {
        let outer = format!(
            "volatile char all[1800];
            __attribute__((noinline)) void deep(void) {{ volatile char own[{bytes}]; own[0] = 1; }}"
        );
        compile_main(&desk, &outer, r#"print("Hi"); all[0] = 1; deep();"#, UNO);
        let report = run(&desk, &format!("a.elf {BRIEFLY}"), 0);
        assert_eq!(notes(&report).contains("among the variables"), is_noted);
    }
}

#[test]
fn a_hex_that_stalls_on_a_guessed_part_gets_no_verdict() {
    let desk = desk();
    let outer = "#include <avr/interrupt.h>\nvolatile char n; ISR(TIMER1_OVF_vect) { n++; }";
    let body = r#"TCCR1B = 1; TIMSK1 = 1; sei(); while (!n) {} print("Hi");"#;
    compile_main(
        &desk,
        outer,
        body,
        "-mmcu=atmega16m1 -DF_CPU=16000000 -DWAIT_US=5",
    );
    run(&desk, &format!("a.hex {BRIEFLY}"), 1);
    compile_main(&desk, outer, body, "-mmcu=atmega16m1 -DF_CPU=16000000");
    desk.run(&format!("run --firmware a.hex {BRIEFLY}"))
        .refuses(&["only a guess", "--mcu"]);
    run(
        &desk,
        &format!("a.hex {BRIEFLY} --mcu atmega16m1 --expect Hi"),
        0,
    );
}

#[test]
fn a_wrong_address_byte_is_explained() {
    let desk = desk();
    for (byte, advice) in [("0x27", "0x4E"), ("0x4F", "bit 0")] {
        let text = format!(
            "#include <avr/io.h>
            static void act(char control) {{ TWCR = control; while (!(TWCR & 0x80)) {{}} }}
            int main(void) {{ TWBR = 72; act(0xA4); TWDR = {byte}; act(0x84); for (;;) {{}} }}"
        );
        desk.write("src/own.c", text);
        super::compile(&desk, "own", UNO);
        desk.run(&format!(
            "run --firmware a.elf {BRIEFLY} --i2c-address 0x27"
        ))
        .refuses(&[advice]);
    }
}

#[test]
fn a_pin_that_is_written_as_an_input_is_named() {
    let desk = desk();
    let text = "#define OWN_LINK\n#include \"lcd.h\"
        static void connect(void) { DDRC = 0x1F; }
        static void nibble(uint8_t rs, uint8_t n) {
            PORTC = rs << 4 | n; _delay_us(1); PORTC |= 0x20; _delay_us(1); PORTC &= ~0x20; }
        int main(void) { start(); print(\"Hello\"); for (;;) {} }";
    desk.write("src/own.c", text);
    super::compile(&desk, "own", UNO);
    desk.run(&format!("run --firmware a.elf {BRIEFLY}"))
        .refuses(&["keeps writing to PC5"]);
}

#[test]
fn a_c_function_keeps_a_name_that_reads_as_a_mangled_type() {
    let desk = desk();
    let outer = "__attribute__((noinline)) void f(void) { PORTB |= 4; PORTB &= ~4; }";
    compile_main(&desk, outer, r#"print("Hello"); f(); f();"#, UNO);
    let report = run(&desk, &format!("a.elf {BRIEFLY}"), 1);
    assert!(report["findings"].to_string().contains(r#""function":"f""#));
}

#[test]
fn a_run_through_erased_flash_is_noted() {
    let desk = desk();
    let body = r#"__asm__(".word 0xFFFF\n nop"); print("Hi");"#;
    compile_main(&desk, "", body, UNO);
    let report = run(&desk, &format!("a.hex {BRIEFLY} --expect Hi"), 0);
    assert!(notes(&report).contains("erased flash at 0x"));
}
