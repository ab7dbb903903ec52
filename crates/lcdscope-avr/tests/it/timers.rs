//! Timers, through their registers.

use crate::bench::{Bench, Program, UNO, differences, pin};

fn edges(program: &Program, name: &str, cycles: u64) -> Vec<u64> {
    let bench = Bench {
        heeded: pin(name),
        ..Bench::default()
    };
    differences(&program.run_on(bench, cycles).0.edges(name))
}

#[test]
fn a_compare_output_has_the_waveform_of_its_mode() {
    // With the cycles for which the pin is high and low, in either order.
    for (part, set_up, name, halves) in [
        (
            UNO,
            "DDRD = 0x40; OCR0A = 9; TCCR0A = 0x42; TCCR0B = 2;",
            "PD6",
            [80, 80],
        ),
        (
            UNO,
            "DDRD = 0x20; OCR0B = 63; TCCR0A = 0x23; TCCR0B = 1;",
            "PD5",
            [64, 192],
        ),
        (
            UNO,
            "DDRD = 0x08; OCR2B = 55; TCCR2A = 0x21; TCCR2B = 3;",
            "PD3",
            [3_520, 12_800],
        ),
        (
            UNO,
            "DDRB = 4; ICR1 = 999; OCR1B = 99; TCCR1A = 0x22; TCCR1B = 0x19;",
            "PB2",
            [100, 900],
        ),
        (
            UNO,
            "DDRB = 2; ICR1 = 500; OCR1A = 20; TCCR1A = 0x80; TCCR1B = 0x11;",
            "PB1",
            [40, 960],
        ),
        (
            "atmega32",
            "DDRB = 8; OCR0 = 15; TCCR0 = 0x69;",
            "PB3",
            [16, 240],
        ),
        (
            "atmega128",
            "DDRB = 0x10; OCR0 = 1; TCCR0 = 0x1B;",
            "PB4",
            [64, 64],
        ),
        (
            "atmega2560",
            "DDRL = 0x20; OCR5C = 7; TCCR5A = 0x09; TCCR5B = 9;",
            "PL5",
            [8, 248],
        ),
        (
            "attiny85",
            "DDRB = 2; OCR1C = 99; OCR1A = 9; TCCR1 = 0x63;",
            "PB1",
            [40, 360],
        ),
    ] {
        let lengths = edges(&Program::c(part, "", set_up), name, 100_000);
        let mut last = *lengths.last_chunk::<2>().unwrap();
        last.sort_unstable();
        assert_eq!(last, halves, "{part}: {set_up}");
    }
}

#[test]
fn a_count_follows_the_cycles_and_a_wide_one_is_read_whole() {
    let program = Program::assembler(
        UNO,
        "ldi r16, 0x12\nsts TCNT1H, r16\nldi r16, 0xFD\nsts TCNT1L, r16\nldi r16, 1
        sts TCCR1B, r16\nlds r17, TCNT1L\nnop\nnop\nlds r18, TCNT1H\nlds r19, TCNT1L
        lds r20, TCNT1H\nout PORTB, r17\nout PORTB, r18\nout PORTB, r19\nout PORTB, r20
        1: rjmp 1b",
    );
    let read = Vec::from_iter(program.run(100).port(b'B').into_iter().map(|it| it.1));
    assert_eq!(read, [0xFE, 0x12, 0x04, 0x13]);
}

#[test]
fn the_prescaler_runs_on_unless_it_is_reset() {
    let wait = |reset: &str| {
        let body = format!(
            "cycles(600); TCNT0 = 255; mark(); {reset} TCCR0B = 5;
            while (!(TIFR0 & 1)) {{}} mark();"
        );
        Program::c(UNO, "", &body).run(5_000).gaps()[0]
    };
    assert!((380..430).contains(&wait("")), "{}", wait(""));
    assert!((1_024..1_040).contains(&wait("GTCCR = 1;")));
}

#[test]
fn a_pin_is_counted_and_captured() {
    let rises = (1..=5).flat_map(|n| [(1_000 * n, pin("PD4")), (1_000 * n + 500, pin("PD0"))]);
    let bench = Bench {
        inputs: rises.collect(),
        ..Bench::default()
    };
    let counts = Program::c(UNO, "", "TCCR0B = 7; cycles(9000); say(TCNT0);");
    assert_eq!(counts.run_on(bench, 10_000).0.said(), [5]);

    let bench = Bench {
        inputs: [
            (1_000, pin("PD6")),
            (1_050, pin("PD0")),
            (1_123, pin("PD6")),
        ]
        .into(),
        ..Bench::default()
    };
    let next = "({ while (!(TIFR & 1 << ICF1)) {} TIFR = 1 << ICF1; ICR1; })";
    let body = format!("TCCR1B = 0x41; uint16_t first = {next}; say({next} - first);");
    let captures = Program::c("atmega32", "", &body);
    assert_eq!(captures.run_on(bench, 2_000).0.said(), [123]);
}

#[test]
fn a_watch_crystal_wakes_the_chip_from_power_save_each_second() {
    let body = "ASSR = 1 << AS2; TCCR2B = 5; while (ASSR & 1 << TCR2BUB) {} TIMSK2 = 1; sei();
        set_sleep_mode(SLEEP_MODE_PWR_SAVE); for (;;) { sleep_mode(); mark(); }";
    let program = Program::c(UNO, "EMPTY_INTERRUPT(TIMER2_OVF_vect)", body);
    assert_eq!(program.run(35_000_000).gaps(), [10_000_000; 2]);
}

#[test]
fn a_timer_stands_still_while_it_is_powered_down() {
    let body = "PRR = 1 << PRTIM0; TCCR0B = 1; cycles(100); say(TCNT0);";
    assert_eq!(Program::c(UNO, "", body).run(1_000).said(), [0]);
}
