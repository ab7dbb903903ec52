//! An interrupt's handler that uses the display.

use super::{UNO, compile, desk, run};
use crate::support::{rows, rules_at};

/// A timer's handler and the main loop share the display, in the way that `STYLE` names.
const PROGRAM: &str = r#"
#include <avr/interrupt.h>

#include "lcd.h"

#define CARELESS 0
#define FLAG 1
#define LOCKED 2
#define HANDLER_ALONE 3
#define EACH_BYTE 4

static volatile uint8_t is_due;

static void tick(void) { put(0, 0xC0), print("Tick"); }

ISR(TIMER0_OVF_vect) {
    if (STYLE == FLAG) is_due = 1;
    else tick();
}

int main(void) {
    start(), print("Main");
    TCCR0B = 1 << CS02, TIMSK0 = 1 << TOIE0;
    for (uint8_t round = 0; round < 100; round++) {
        if (STYLE == LOCKED) cli();
        if (STYLE == EACH_BYTE) for (const char *at = "\x80Main"; *at; at++) {
            cli(); put(*at > 0, *at); sei(); _delay_us(5);
        }
        else if (STYLE != HANDLER_ALONE) put(0, 0x80), print("Main");
        if (is_due) is_due = 0, tick();
        sei();
        _delay_us(90);
    }
    cli();
    for (;;) {}
}
"#;

#[test]
fn a_handler_that_breaks_in_is_the_one_cause_and_is_named() {
    let desk = desk();
    desk.write("src/interrupts.c", PROGRAM);
    // Each wait has the handler arrive at another point of a transfer.
    for wait in [53, 60, 70] {
        compile(
            &desk,
            "interrupts",
            &format!("{UNO} -DSTYLE=CARELESS -DWAIT_US={wait}"),
        );
        let report = run(&desk, "a.hex --mcu uno --duration 150ms", 1);
        let findings = report["findings"].as_array().unwrap();
        assert!(
            findings[0]["message"].to_string().contains("TIMER0_OVF"),
            "{findings:?}"
        );
        assert!(
            findings[1..]
                .iter()
                .all(|it| it["caused_by"] == "reentry" || it["rule"] == "slow-module"),
            "{findings:?}"
        );
    }
}

#[test]
fn a_handler_that_sets_a_flag_or_takes_its_turn_passes() {
    let desk = desk();
    desk.write("src/interrupts.c", PROGRAM);
    for style in ["FLAG", "LOCKED", "HANDLER_ALONE"] {
        compile(&desk, "interrupts", &format!("{UNO} -DSTYLE={style}"));
        let report = run(&desk, "a.elf --clock 16MHz --duration 200ms", 0);
        assert_eq!(report["rules"]["reentry"]["verdict"], "pass", "{style}");
        assert_eq!(rows(&report), ["Main", "Tick"], "{style}");
    }
}

#[test]
fn a_handler_that_moves_the_cursor_inside_a_string_fails_on_a_legal_bus() {
    let desk = desk();
    desk.write("src/interrupts.c", PROGRAM);
    compile(&desk, "interrupts", &format!("{UNO} -DSTYLE=EACH_BYTE"));
    let report = run(&desk, "a.elf --clock 16MHz --duration 200ms", 1);
    assert_eq!(rules_at(&report, "fail"), ["reentry"]);
}
