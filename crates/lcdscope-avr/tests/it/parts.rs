//! Every part, held to avr-libc's headers, which share nothing with our tables.

use lcdscope_avr::Avr;
use lcdscope_mcu::{Family, State};

use crate::bench::{Bench, Program};

/// Debian's avr-libc has no headers for this.
const TOO_NEW: &str = "atmega328pb";

/// Each peripheral that the part has raises its interrupt once. PB0 rises after the last.
const EACH_INTERRUPT: &str = "
#include <avr/interrupt.h>
#include <avr/io.h>
static volatile uint8_t taken, expected;
#define HANDLER(vector, stop) ISR(vector) { stop; taken++; }
#define AWAIT(start) start; expected++; while (taken != expected) {}
#if defined TIM0_OVF_vect && !defined TIMER0_OVF_vect
#define TIMER0_OVF_vect TIM0_OVF_vect
#endif
#if defined TIM1_COMPA_vect && !defined TIMER1_COMPA_vect
#define TIMER1_COMPA_vect TIM1_COMPA_vect
#endif
#if defined TCCR0B
#define CLOCK0 TCCR0B
#elif defined TCCR0A
#define CLOCK0 TCCR0A
#else
#define CLOCK0 TCCR0
#endif
#ifndef TIMSK0
#define TIMSK0 TIMSK
#endif
#ifndef TIMSK1
#define TIMSK1 TIMSK
#endif
#if defined TCCR1 && !defined TCCR1B
#define TCCR1B TCCR1
#endif
#if defined EE_READY_vect && !defined EE_RDY_vect
#define EE_RDY_vect EE_READY_vect
#elif defined EEPROM_Ready_vect && !defined EE_RDY_vect
#define EE_RDY_vect EEPROM_Ready_vect
#elif !defined EE_RDY_vect
#define EE_RDY_vect EEPROM_READY_vect
#endif
#if defined USART1_UDRE_vect && defined UCSR1B
#define EMPTY USART1_UDRE_vect
#define CONTROL UCSR1B
#elif defined UCSR0B && defined USART0_UDRE_vect
#define EMPTY USART0_UDRE_vect
#define CONTROL UCSR0B
#elif defined UCSR0B
#define EMPTY USART_UDRE_vect
#define CONTROL UCSR0B
#elif defined UCSRB && defined USART_UDRE_vect
#define EMPTY USART_UDRE_vect
#define CONTROL UCSRB
#endif

HANDLER(TIMER0_OVF_vect, CLOCK0 = 0)
HANDLER(EE_RDY_vect, EECR = 0)
#ifdef TIMER1_COMPA_vect
HANDLER(TIMER1_COMPA_vect, TCCR1B = 0)
#endif
#ifdef ADCSRA
HANDLER(ADC_vect, )
#endif
#ifdef EMPTY
HANDLER(EMPTY, CONTROL = 0)
#endif
#ifdef SPCR
HANDLER(SPI_STC_vect, SPCR = 0)
#endif
#ifdef TWBR
HANDLER(TWI_vect, TWCR = 0)
#endif

int main(void) {
    DDRB = 1;
    sei();
    AWAIT(TIMSK0 = 1 << TOIE0; CLOCK0 = 1)
    AWAIT(EECR = 1 << EERIE)
#ifdef TIMER1_COMPA_vect
    AWAIT(OCR1A = 99; TIMSK1 = 1 << OCIE1A; TCCR1B = 1)
#endif
#ifdef ADCSRA
    AWAIT(ADCSRA = 1 << ADEN | 1 << ADIE; ADCSRA |= 1 << ADSC)
#endif
#ifdef EMPTY
    AWAIT(CONTROL = 0x20)
#endif
#ifdef SPCR
    AWAIT(SPCR = 0xD0; SPDR = 0)
#endif
#ifdef TWBR
    AWAIT(TWCR = 0xA5)
#endif
    PORTB = 1;
    for (;;) {}
}
";

fn parts() -> impl Iterator<Item = &'static str> {
    let names = Avr.names().into_iter();
    names.filter(|name| name.starts_with("at") && *name != TOO_NEW)
}

#[test]
fn each_peripheral_of_each_part_interrupts_by_its_own_vector() {
    for part in parts() {
        let program = Program::build(part, EACH_INTERRUPT, "a.c");
        let (bench, mcu) = program.run_on(Bench::default(), 20_000);
        assert_eq!(bench.port(b'B').len(), 1, "{part}: {:?}", mcu.state());
        assert!(matches!(mcu.state(), State::Idle), "{part}");
        assert_eq!(
            Vec::from_iter(mcu.observations().unmodelled),
            [""; 0],
            "{part}"
        );
    }
}

fn told(program: &Program) -> String {
    let target = Avr.target(&program.image(), Default::default()).unwrap();
    target.fitted().part.name.clone()
}

#[test]
fn each_part_is_told_from_its_code_or_taken_for_its_twin() {
    // These differ from their twins in nothing that a small program shows.
    let twins = [
        ("atmega64", "atmega128"),
        ("atmega640", "atmega1280"),
        ("atmega16m1", "atmega164p"),
        ("atmega64m1", "atmega644p"),
    ];
    let mut wrong = Vec::new();
    for part in parts() {
        let twin = twins.iter().find(|(own, _)| *own == part);
        let program = Program::build(part, EACH_INTERRUPT, "a.c");
        if told(&program) != twin.map_or(part, |(_, twin)| twin) {
            wrong.push((part, told(&program)));
        }
    }
    assert_eq!(wrong, []);
}

#[test]
fn assembler_with_no_vector_table_is_told_by_its_ports_and_its_stack() {
    let stack = "ldi r16, hi8(RAMEND)\nout SPH, r16\nldi r16, lo8(RAMEND)\nout SPL, r16";
    for (part, text) in [
        (
            "atmega2560",
            "out DDRA, r16\nout DDRC, r16\nout PORTA, r16".to_owned(),
        ),
        (
            "atmega2560",
            "out DDRB, r16\nsts DDRL, r16\nsts PORTL, r16".to_owned(),
        ),
        ("atmega2560", format!("{stack}\nout DDRB, r16")),
        (
            "atmega328p",
            "out DDRB, r16\nout DDRD, r16\nsts 0x102, r16\nlds r16, 0x102".to_owned(),
        ),
        ("atmega32", format!("{stack}\nout DDRA, r16")),
        ("atmega8515", format!("{stack}\nsbi DDRE, 1")),
        ("atmega16", format!("{stack}\nout DDRA, r16")),
    ] {
        let program = Program::assembler(part, &format!("{text}\n1: rjmp 1b"));
        assert_eq!(told(&program), part, "{text}");
    }
}
