//! How long a run lasts, and what keeps it from a verdict.

use super::{UNO, compile, desk, notes, run};
use crate::support::{Desk, rules_at};

/// `body` follows the start-up.
pub fn compile_main(desk: &Desk, outer: &str, body: &str, flags: &str) {
    let text = format!(
        "#include \"lcd.h\"\n{outer}\nint main(void) {{\nstart();\n{body}\nfor (;;) {{}}\n}}\n"
    );
    desk.write("src/own.c", text);
    compile(desk, "own", flags);
}

#[test]
fn a_fault_after_a_splash_screen_is_seen_and_each_screen_is_listed() {
    let desk = desk();
    let body = r#"print("Splash"); _delay_ms(1500); put(0, 0x80); print("Second"); _delay_ms(30);
        nibble(0, 0); nibble(0, 1); _delay_us(70); print("Last");"#;
    compile_main(&desk, "", body, UNO);
    let report = run(&desk, "a.elf --clock 16MHz", 1);
    assert_eq!(rules_at(&report, "fail"), ["exec"]);
    assert_eq!(report["capture"]["end_ns"], 5_000_000_000u64);
    let screens = report["screens"].as_array().unwrap();
    let texts = screens
        .iter()
        .map(|it| it["rows"][0].as_str().unwrap().trim_end());
    assert_eq!(Vec::from_iter(texts), ["Splash", "Second", "Last"]);
    assert!((1.5e9..1.6e9).contains(&screens[1]["at_ns"].as_f64().unwrap()));

    let recorded = run(
        &desk,
        "a.elf --clock 16MHz --baseline b --update-baseline",
        0,
    );
    assert_eq!(recorded["capture"]["end_ns"], 1_000_000_000);

    for (version, code, score) in [(1, 0, 5.0), (2, 1, 0.0)] {
        let criterion = "[[criterion]]\nname = 'Waits'\npoints = 5\nrules = ['exec']";
        desk.write("lab.toml", format!("version = {version}\n{criterion}"));
        let marked = run(&desk, "a.elf --clock 16MHz --rubric lab.toml", code);
        assert_eq!(marked["grade"]["score"], score);
    }
}

#[test]
fn no_more_than_200_screens_and_the_last_are_listed() {
    let desk = desk();
    let body = "for (uint8_t n = 0;; n++) put(0, 0x80), put(1, 'a' + n % 26), _delay_ms(21);";
    compile_main(&desk, "", body, UNO);
    let report = run(&desk, "a.elf --clock 16MHz", 0);
    let screens = report["screens"].as_array().unwrap();
    assert_eq!(
        (screens.len(), &screens[200]["rows"]),
        (201, &report["screen"]["rows"])
    );
}

#[test]
fn a_wait_on_a_preloaded_timer_is_as_long_as_its_count() {
    let desk = desk();
    let wait = "static void wait(uint16_t us) {
        TCNT1 = -us; TCCR1B = 2; while (!(TIFR & 4)) {} TCCR1B = 0; TIFR = 4; }";
    for (microseconds, code) in [(10, 1), (60, 0)] {
        let send = format!("nibble(1, *c >> 4), nibble(1, *c & 15), wait({microseconds});");
        let body = format!(r#"for (const char *c = "Timer"; *c; c++) {send}"#);
        compile_main(&desk, wait, &body, "-mmcu=atmega32 -DF_CPU=8000000");
        run(&desk, "a.elf --clock 8MHz", code);
    }
}

#[test]
fn a_register_that_is_not_modelled_keeps_a_run_from_passing() {
    let desk = desk();
    compile_main(
        &desk,
        "",
        r#"XDIV = 0xFF; print("Slow");"#,
        "-mmcu=atmega128 -DF_CPU=8000000",
    );
    let report = run(&desk, "a.elf --clock 8MHz", 3);
    assert_eq!(rules_at(&report, "inconclusive"), ["probe"]);
    assert!(
        report["findings"][0]["message"]
            .to_string()
            .contains("XDIV")
    );
    desk.write(
        "lab.toml",
        "[[criterion]]\nname = 'Text'\npoints = 5\nscreen = ['Slow']\n",
    );
    let marked = run(&desk, "a.elf --clock 8MHz --rubric lab.toml", 3);
    assert!(marked["grade"]["score"].is_null() && marked["grade"]["score_range"].is_array());
}

#[test]
fn a_stack_that_overflows_is_refused_with_its_address_and_its_line() {
    let desk = desk();
    let endless =
        "volatile int depth;\n__attribute__((noinline)) void dive(void) { dive(); depth++; }";
    compile_main(&desk, endless, r#"print("Diving"); dive();"#, UNO);
    desk.run("run --firmware a.elf --clock 16MHz").refuses(&[
        "stack overflowed",
        "address 0x",
        "own.c:3 in dive",
    ]);
}

#[test]
fn the_time_of_power_on_overrules_a_reset_delay_and_the_report_says_so() {
    let desk = desk();
    compile(&desk, "hello", &format!("{UNO} -DBOOT_MS=0"));
    let report = run(
        &desk,
        "a.elf --mcu uno --reset-delay 65ms --power-on=-1ms",
        1,
    );
    assert!(notes(&report).contains("overrules --reset-delay"));
}

#[test]
fn a_boards_name_overrules_a_benchs_clock() {
    let desk = desk();
    compile(&desk, "hello", UNO);
    desk.write("b.toml", "version = 1\n[target]\nclock = \"8MHz\"\n");
    for (mcu, hertz) in [("uno", 16_000_000), ("atmega328p", 8_000_000)] {
        let report = run(&desk, &format!("a.elf --bench b.toml --mcu {mcu}"), 0);
        assert_eq!(report["target"]["clock_hz"], hertz);
    }
}

#[test]
fn init_writes_all_that_its_verdict_rests_on_and_refuses_the_flags_that_run_does() {
    let desk = desk();
    compile(&desk, "hello", &format!("{UNO} -DBOOT_MS=0"));
    desk.run("init a.elf --mcu uno --power-on=-1ms --map e2=none")
        .exits(0);
    assert!(desk.read("bench.toml").contains(",e2=none\""));
    let report = desk.run("run --bench bench.toml --save a.vcd --format json");
    assert_eq!(report.exits(1).json()["findings"][0]["rule"], "power-on");
    desk.run("init a.elf --bus 4 --out other")
        .refuses(&["--bus"]);
    desk.run("init a.vcd --mcu uno --out other")
        .refuses(&["--mcu"]);
}

#[test]
fn a_second_module_that_shares_the_start_up_and_then_gets_only_text_is_seen() {
    let desk = desk();
    let program = r#"#include <avr/io.h>
        #include <util/delay.h>
        static void half(char e, char rs, char nibble) {
            PORTD = nibble << 4; PORTB = rs; _delay_us(2);
            PORTB = rs | e; _delay_us(2); PORTB = rs; _delay_us(2);
        }
        static void send(char e, char rs, char c) { half(e, rs, c >> 4); half(e, rs, c & 15); }
        int main(void) {
            DDRB = 13; DDRD = 0xF0; _delay_ms(50);
            for (char step = 0; step < 4; step++) half(12, 0, step < 3 ? 3 : 2), _delay_ms(5);
            for (char *c = "\x28\x08\x01\x06\x0C"; *c; c++) send(12, 0, *c), _delay_ms(3);
            for (char *c = "The first module"; *c; c++) send(4, 1, *c), _delay_us(70);
            for (char *c = "Second one"; *c; c++) send(8, 1, *c);
            for (;;) {}
        }
    "#;
    desk.write("src/own.c", program);
    compile(&desk, "own", UNO);
    desk.run("run --firmware a.elf --clock 16MHz")
        .refuses(&["PB3 strobes as E does"]);
}
