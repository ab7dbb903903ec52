//! Interrupts, sleep and resets.

use lcdscope_mcu::State;

use crate::bench::{Bench, Program, UNO, differences, pin};

/// A program whose handler of timer 0's overflow writes 2 to port B. `body` has written 1 there
/// last, with that interrupt enabled.
fn with_handler(part: &'static str, body: &str) -> Vec<(u64, u8)> {
    let text = format!(
        "rjmp 1f\n.org 4 * TIMER0_OVF_vect_num\nout PORTB, r18\n2: rjmp 2b
        1: ldi r17, 1\nldi r18, 2\nldi r19, 3\nsts TIMSK0 + 0, r17\n{body}\n3: rjmp 3b"
    );
    Program::assembler(part, &text).run(2_000).port(b'B')
}

const RAISE: &str = "ldi r16, 255\nout TCNT0, r16\nout TCCR0B, r17\nnop\nnop";

#[test]
fn one_instruction_follows_sei_and_entry_takes_four_cycles_or_five() {
    for (part, entry) in [(UNO, 4), ("atmega2560", 5)] {
        let port = with_handler(
            part,
            &format!("{RAISE}\nsei\nout PORTB, r17\nout PORTB, r19"),
        );
        assert_eq!([port[0].1, port[1].1], [1, 2], "{part}");
        assert_eq!(port[1].0 - port[0].0, entry + 1, "{part}");
    }
}

#[test]
fn waking_takes_as_long_again() {
    let start = "out SMCR, r17\nsei\nout TCCR0B, r17\nout PORTB, r17\nsleep";
    let port = with_handler(UNO, start);
    // From a cycle after the timer's start, to its overflow, the waking, the entry and the `out`.
    assert_eq!(port[1].0 - port[0].0, 255 + 4 + 4 + 1);
}

#[test]
fn the_lowest_vector_goes_first_and_the_program_gets_an_instruction_between() {
    let handlers = "ISR(TIMER0_OVF_vect) { say(16); } ISR(TIMER2_OVF_vect) { say(9); }";
    let body = "TIMSK0 = TIMSK2 = 1; TCCR0B = TCCR2B = 1; cycles(300); TCCR0B = TCCR2B = 0; sei();";
    assert_eq!(Program::c(UNO, handlers, body).run(2_000).said(), [9, 16]);
}

#[test]
fn pins_raise_their_interrupts() {
    for (part, vector, set_up, name, times) in [
        (UNO, "INT0", "EICRA = 3; EIMSK = 1;", "PD2", 2),
        (UNO, "INT1", "EICRA = 4; EIMSK = 2;", "PD3", 4),
        (UNO, "PCINT1", "PCMSK1 = 2; PCICR = 2;", "PC1", 4),
        (UNO, "PCINT1", "PCMSK1 = 1; PCICR = 2;", "PC1", 0),
        ("atmega32", "INT1", "MCUCR = 8; GICR = 0x80;", "PD3", 2),
        ("atmega8", "INT0", "MCUCR = 1; GICR = 0x40;", "PD2", 4),
        ("atmega162", "INT2", "EMCUCR = 1; GICR = 0x20;", "PE0", 2),
        ("atmega2560", "INT5", "EICRB = 8; EIMSK = 0x20;", "PE5", 2),
        ("atmega2560", "PCINT1", "PCMSK1 = 2; PCICR = 2;", "PJ0", 4),
        (
            "attiny4313",
            "PCINT2",
            "PCMSK2 = 2; GIMSK = 0x10;",
            "PD1",
            4,
        ),
    ] {
        let (high, low) = (pin(name), pin("PL0"));
        let bench = Bench {
            inputs: [(1_000, high), (2_000, low), (3_000, high), (4_000, low)].into(),
            ..Bench::default()
        };
        let handler = format!("ISR({vector}_vect) {{ mark(); }}");
        let program = Program::c(part, &handler, &format!("{set_up} sei();"));
        let said = program.run_on(bench, 5_000).0.said();
        assert_eq!(said.len(), times, "{part}: {set_up}");
    }
}

#[test]
fn power_down_stops_the_timers_and_a_pin_ends_it() {
    let body = "PCMSK1 = 2; PCICR = 2; sei(); TCCR1B = 1; set_sleep_mode(SLEEP_MODE_PWR_DOWN);
        sleep_mode(); uint16_t count = TCNT1; say(count >> 8);";
    let bench = Bench {
        inputs: [(50_000, pin("PC1"))].into(),
        ..Bench::default()
    };
    let program = Program::c(UNO, "EMPTY_INTERRUPT(PCINT1_vect)", body);
    let (bench, _) = program.run_on(bench, 60_000);
    assert_eq!(bench.said(), [0]);
    assert!(bench.port(b'B')[0].0 > 50_000);
}

#[test]
fn the_watchdog_interrupts_resets_and_is_fed() {
    // 16 ms, and the bench's reset of 1 ms.
    let starts = |part, body| {
        let port = Program::c(part, "", body).run(600_000).port(b'B');
        differences(&Vec::from_iter(
            port.iter().filter(|it| it.1 == 1).map(|it| it.0),
        ))
    };
    let hangs = "PORTB = 1; wdt_enable(WDTO_15MS);";
    assert!(starts(UNO, hangs)[0].abs_diff(170_000) < 50);
    assert!(starts("atmega32", hangs)[0].abs_diff(173_840) < 50);
    assert_eq!(
        starts(
            UNO,
            "PORTB = 1; wdt_enable(WDTO_15MS); for (;;) wdt_reset();"
        ),
        []
    );
    assert_eq!(
        starts(UNO, "PORTB = 1; wdt_enable(WDTO_15MS); wdt_disable();"),
        []
    );
    assert_ne!(
        starts(
            UNO,
            "PORTB = 1; wdt_enable(WDTO_15MS); cycles(9); WDTCSR = 0;"
        ),
        []
    );

    let ticks = Program::c(
        UNO,
        "ISR(WDT_vect) { mark(); }",
        "WDTCSR = 1 << WDIE; sei();",
    );
    assert!(
        ticks
            .run(600_000)
            .gaps()
            .iter()
            .all(|it| it.abs_diff(160_000) < 3)
    );
    assert_eq!(ticks.run(600_000).said().len(), 3);
}

#[test]
fn a_program_that_runs_off_its_flash_or_its_stack_stops_at_the_instruction() {
    for (text, words, address) in [
        ("nop\nnop", "ran off the end", 2),
        ("nop\nldi r31, 9\nijmp", "ran off the end", 4),
        ("nop\n.word 1", "invalid instruction", 2),
        ("nop\n1: rcall 1b", "overflowed", 2),
        ("nop\nnop\nret", "more off its stack", 4),
        ("ldi r16, 0x21\nout SPH, r16\npush r0", "beyond the RAM", 4),
    ] {
        let (_, mcu) = Program::assembler(UNO, text).run_on(Bench::default(), 10_000);
        let State::Crashed(crash) = mcu.state() else {
            panic!("{text} goes on");
        };
        assert!(crash.cause.contains(words), "{}", crash.cause);
        assert_eq!(crash.address, address, "{text}");
    }
}
