//! Skipping through delays, waits and sleep must not change a thing.

use lcdscope_mcu::PinSet;

use crate::bench::{Bench, Program, UNO, pin, time_of};

const CYCLES: u64 = 150_000;

fn bench() -> Bench {
    let presses = [
        (33_333, pin("PC1")),
        (70_001, PinSet::NONE),
        (120_007, pin("PC1")),
    ];
    Bench {
        inputs: presses.into(),
        text: b"text".iter().copied().collect(),
        ..Bench::default()
    }
}

/// A run that is ended after every cycle has no room to skip anything.
#[test]
fn a_run_in_single_cycles_moves_the_pins_as_a_whole_run_does() {
    // The handler reports what a skip could get wrong: the flags, a counter and the place.
    let outer = "
        volatile uint8_t ticks;
        ISR(TIMER0_OVF_vect) { say(SREG); ticks++; }
        ISR(TIMER2_OVF_vect, ISR_NAKED) {
            asm volatile(\"out 5, r24\\n out 5, r25\\n out 5, r18\\n push r0\\n in r0, 0x3F\\n\"
                \"out 5, r0\\n pop r0\\n reti\");
        }
        __attribute__((noinline)) uint8_t is_pressed(void) { return PINC & 2; }";
    for body in [
        "for (;;) { _delay_us(3); mark(); _delay_us(700); mark(); cycles(300000); }",
        "for (;;) { _delay_loop_1(0); mark(); _delay_loop_2(777); }",
        "for (;;) { uint8_t seen = ticks; while (ticks == seen) {} mark(); }",
        "for (;;) { while (!is_pressed()) {} mark(); while (is_pressed()) {} mark(); }",
        "TCCR1B = 3; for (;;) { TCNT1 = -77; while (!(TIFR1 & 1)) {} TIFR1 = 1; mark(); }",
        "TCCR1B = 5; for (uint16_t n = 3;; n += 3) { while (TCNT1 < n) {} mark(); }",
        "UBRR0 = 99; UCSR0B = 0x18; for (;;) { while (!(UCSR0A & 0x20)) {} UDR0 = 1; mark(); }",
        "UBRR0 = 99; UCSR0B = 0x18; for (;;) { while (!(UCSR0A & 0x80)) {} say(UDR0); }",
        "for (;;) { ADCSRA = 0xC7; while (ADCSRA & 0x40) {} mark(); }",
        "DDRD = 0x40; TCCR0A = 0x40; for (;;) { while (PIND & 0x40) {} mark(); cycles(20000); }",
        "wdt_enable(WDTO_15MS); for (;;) { cli(); wdt_reset(); sei(); }",
        "for (;;) { sleep_mode(); mark(); }",
        "",
    ] {
        let body = format!("TIMSK0 = TIMSK2 = 1; TCCR0B = 3; TCCR2B = 3; sei(); {body}");
        let program = Program::c(UNO, outer, &body);
        let (whole, _) = program.run_on(bench(), CYCLES);
        let (mut singly, mut mcu) = (bench(), program.boot());
        for cycle in 1..=CYCLES {
            mcu.run_until(time_of(cycle), &mut singly);
        }
        assert!(whole.moments.len() > 20, "{body}");
        assert!(whole.moments == singly.moments, "{body}");
    }
}

/// Run in full, each of these would take the test many minutes.
#[test]
fn hours_of_waiting_are_skipped_to_the_cycle() {
    const HOUR: u64 = 36_000_000_000;

    let delay = "for (int n = 0; n < 27; n++) { mark(); cycles(4000000000); }";
    let gaps = Program::c(UNO, "", delay).run(3 * HOUR + 1_000).gaps();
    assert!(
        gaps.len() == 26 && gaps.iter().all(|it| it - 4_000_000_000 < 12),
        "{gaps:?}"
    );
    let bench = Bench {
        inputs: [(5 * HOUR, pin("PC1"))].into(),
        ..Bench::default()
    };
    let waits = Program::c(UNO, "", "while (!(PINC & 2)) {} mark();");
    let (bench, _) = waits.run_on(bench, 6 * HOUR);
    assert!(bench.port(b'B')[0].0 - 5 * HOUR < 8);
}
