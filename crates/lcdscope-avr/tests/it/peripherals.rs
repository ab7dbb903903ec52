//! The serial ports, the ADC, the EEPROM and the memory bus, and what is not modelled.

use crate::bench::{Bench, Program, UNO, cycle_of, differences, pin};

#[test]
fn a_uart_sends_its_frames_back_to_back() {
    let send = "for (uint8_t n = 0; n < 5; n++) { while (!(UCSRA & 0x20)) {} UDR = 0; }";
    // With the cycles for which a frame of zeros is low, and then high.
    for (part, set_up, low, high) in [
        ("atmega32", "UBRRL = 9;", 9 * 160, 160),
        ("atmega32", "UBRRL = 9; UCSRA = 2;", 9 * 80, 80),
        ("atmega32", "UBRRL = 9; UCSRC = 0xAC;", 9 * 160, 2 * 160),
        (
            "atmega32",
            "UBRRH = 1; UBRRL = 0; UCSRC = 0x86;",
            9 * 4_112,
            4_112,
        ),
        ("attiny2313", "UBRRL = 0; UCSRC = 0x36;", 9 * 16, 2 * 16),
    ] {
        let bench = Bench {
            heeded: pin("PD1"),
            ..Bench::default()
        };
        let program = Program::c(part, "", &format!("{set_up} UCSRB = 8; {send}"));
        let lengths = differences(&program.run_on(bench, 300_000).0.edges("PD1"));
        assert_eq!(lengths[1..], [low, high].repeat(5)[..9], "{set_up}");
    }
}

#[test]
fn a_uart_receives_a_byte_a_frame_and_overruns_at_the_fourth() {
    let run = |outer, body: &str| {
        let bench = Bench {
            text: b"abcd".iter().copied().collect(),
            ..Bench::default()
        };
        let body = format!("UBRR0 = 9; sei(); {body}");
        Program::c(UNO, outer, &body).run_on(bench, 100_000)
    };
    let (prompt, _) = run("ISR(USART_RX_vect) { say(UDR0); }", "UCSR0B = 0x90;");
    assert_eq!(prompt.said(), b"abcd");
    assert!(prompt.gaps().iter().all(|it| it.abs_diff(1_600) < 3));
    let poll = "UCSR0B = 0x10; cycles(20000); for (;;) if (UCSR0A & 0x80)
        say(UCSR0A & 1 << DOR0 ? '!' : ' '), say(UDR0);";
    let (late, mcu) = run("", poll);
    assert_eq!(late.said(), b" a b!d");
    assert_eq!(Vec::from_iter(mcu.observations().awaited_uarts), [0]);
}

#[test]
fn the_adc_gives_the_datasheets_count() {
    // Each channel is 0.1 V above the one before it.
    for (part, set_up, millivolts, count) in [
        (UNO, "ADMUX = 0x40;", 2_500, 512),
        (UNO, "ADMUX = 0x45;", 2_000, 512),
        (UNO, "ADMUX = 0x40;", 5_000, 1_023),
        (UNO, "ADMUX = 0xC0;", 550, 512),
        (UNO, "ADMUX = 0x60;", 2_500, 512 << 6),
        (UNO, "ADMUX = 0x4E;", 0, 225),
        ("atmega32", "ADMUX = 0xC0;", 640, 256),
        ("atmega2560", "ADMUX = 0x42; ADCSRB = 8;", 1_500, 512),
        ("attiny85", "ADMUX = 0x90;", 640, 256),
    ] {
        let bench = Bench {
            millivolts,
            ..Bench::default()
        };
        let body =
            format!("{set_up} ADCSRA = 0xC7; while (ADCSRA & 0x40) {{}} say(ADCL); say(ADCH);");
        let (bench, _) = Program::c(part, "", &body).run_on(bench, 10_000);
        assert_eq!(bench.said(), u16::to_le_bytes(count), "{part}: {set_up}");
    }
}

#[test]
fn the_adc_takes_25_clocks_and_then_13_or_follows_its_trigger() {
    let gaps = |set_up: &str| {
        let body = format!("sei(); mark(); {set_up}");
        let handler = "ISR(ADC_vect) { mark(); TIFR0 = 1; }";
        Program::c(UNO, handler, &body).run(20_000).gaps()
    };
    let free = gaps("ADCSRA = 0xEF;");
    assert!((25 * 128..27 * 128).contains(&free[0]), "{free:?}");
    assert!(
        free[1..].iter().all(|it| it.abs_diff(13 * 128) < 2),
        "{free:?}"
    );
    let timed = gaps("ADCSRB = 4; TCCR0B = 2; ADCSRA = 0xAB;");
    assert!(
        timed[2..].iter().all(|it| it.abs_diff(2_048) < 2) && timed.len() > 5,
        "{timed:?}"
    );
}

#[test]
fn the_eeprom_keeps_what_is_written_in_time() {
    let body = "say(eeprom_read_byte(5)); eeprom_write_byte(5, 42); say(eeprom_read_byte(5));
        EEDR = 7; EECR = 4; cycles(5); EECR |= 2; say(eeprom_read_byte(5));";
    for (part, write_cycles) in [(UNO, 32_960), ("atmega16", 84_480)] {
        let bench = Program::c(part, "", body).run(200_000);
        assert_eq!(bench.said(), [0xFF, 42, 42], "{part}");
        assert!(bench.gaps()[0].abs_diff(write_cycles) < 80, "{part}");
    }
}

#[test]
fn the_spi_shifts_in_what_is_on_miso() {
    let bench = Bench {
        inputs: [(0, pin("PB6"))].into(),
        ..Bench::default()
    };
    let body = "DDRB = 0xB0; SPCR = 0x51; SPDR = 0; SPDR = 0; while (!(SPSR & 0x80)) {}
        uint8_t status = SPSR, data = SPDR, after = SPSR; SPCR = 0;
        say(status); say(data); say(after);";
    let (bench, _) = Program::c("atmega32", "", body).run_on(bench, 1_000);
    assert_eq!(bench.said(), [0xC0, 0xFF, 0]);
    assert_eq!(differences(&bench.edges("PB7")), [8; 15]);
}

#[test]
fn the_twi_is_not_acknowledged_on_an_empty_bus() {
    let wait = "while (!(TWCR & 0x80)) {} say(TWSR);";
    let body = format!("TWBR = 42; TWCR = 0xA4; {wait} TWDR = 0x4E; TWCR = 0x84; {wait}");
    let (bench, mcu) = Program::c(UNO, "", &body).run_on(Bench::default(), 5_000);
    assert_eq!(bench.said(), [0x08, 0x20]);
    assert!(bench.gaps()[0].abs_diff(900) < 24);
    assert_eq!(Vec::from_iter(mcu.observations().refused_addresses), [0x27]);
}

#[test]
fn the_memory_bus_adds_its_wait_states() {
    for (part, set_up, strobe_cycles) in [
        ("atmega128", "MCUCR = 0x80;", 1),
        ("atmega128", "MCUCR = 0xC0; XMCRA = 2;", 3),
        ("atmega2560", "XMCRA = 0x84;", 2),
        ("atmega2560", "XMCRA = 0xD6;", 3),
        ("atmega8515", "MCUCR = 0xC0;", 2),
        ("atmega162", "MCUCR = 0x80; EMCUCR = 2;", 3),
    ] {
        let body =
            format!("{set_up} volatile uint8_t *cell = (void *)0x8000; *cell = 9; say(*cell);");
        let bench = Program::c(part, "", &body).run(1_000);
        let access = bench.accesses[0];
        let length = cycle_of(access.strobe_to) - cycle_of(access.strobe_from);
        assert_eq!(
            (bench.said(), length),
            (vec![9], strobe_cycles),
            "{part}: {set_up}"
        );
    }
}

#[test]
fn what_is_not_modelled_is_named_and_what_is_harmless_is_not() {
    for (part, body, name) in [
        ("attiny85", "USICR = 0x2A;", "USICR"),
        ("attiny85", "PLLCSR = 6;", "PLLCSR"),
        ("atmega128", "XDIV = 0xFF;", "XDIV"),
        ("atmega32u4", "say(TCNT4);", "TCNT4"),
        (UNO, "OSCCAL = 0x90;", "OSCCAL"),
        (UNO, "ACSR = 1 << ACIE;", "ACSR"),
        (UNO, "while (!(ACSR & 1 << ACO)) {}", "ACSR"),
        (UNO, "UCSR0C = 0xC0; UCSR0B = 8;", "UCSR0C"),
        (UNO, "ADMUX = 0xC8; ADCSRA = 0xC7;", "ADMUX"),
        (UNO, "SPMCSR = 3;", "SPMCSR"),
        (
            UNO,
            "ACSR |= 0x80; DIDR0 = 1; TWAR = 2; GPIOR1 = 3; MCUCR = 0x10; SPMCSR = 0;",
            "",
        ),
        (
            "atmega32u4",
            "USBCON = 0x90; TCCR4B = 7; PLLCSR = 2; while (!(PLLCSR & 1)) {}",
            "",
        ),
    ] {
        let (_, mcu) = Program::c(part, "", body).run_on(Bench::default(), 1_000);
        let named = Vec::from_iter(mcu.observations().unmodelled);
        assert_eq!(named.concat(), name, "{part}: {body}");
    }
}
