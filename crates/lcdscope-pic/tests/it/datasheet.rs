//! What the datasheets say, where `gpsim` is wrong or has no model.

use lcdscope_mcu::{BareBoard, Drive, PinSet};

use crate::bench::{Program, at_us, gaps, port_b, said};

fn caveats(program: &Program, microseconds: i64) -> String {
    let mcu = program.run_on(&mut BareBoard::default(), microseconds);
    format!("{:?}", mcu.observations().caveats)
}

#[test]
fn an_analogue_pin_reads_0_so_that_setting_its_neighbour_clears_it() {
    for (part, digital, named) in [
        ("16f877a", "put ADCON1, 6", "ADCON1"),
        ("16f628a", "put CMCON, 7", "CMCON"),
        ("16f887", "put ANSEL, 0", "ANSEL"),
        ("16f1827", "put ANSELA, 0", "ANSELA"),
        ("18f452", "put ADCON1, 6", "ADCON1"),
        ("18f4520", "put ADCON1, 15", "ADCON1"),
        ("18f4550", "put ADCON1, 15", "ADCON1"),
        ("18f45k22", "put ANSELA, 0", "ANSELA"),
    ] {
        for (setting, pins) in [("nop", 0b10), (digital, 0b11)] {
            let text = "put TRISA, 0; put PORTA, 0; bsf PORTA, 0; bsf PORTA, 1; stop";
            let program = Program::new(part, &format!("{setting}; {text}"));
            assert_eq!(
                program.run(100).changes.last().unwrap().1,
                PinSet(pins),
                "{part}"
            );
            assert_eq!(
                caveats(&program, 100).contains(named),
                pins == 0b10,
                "{part}"
            );
        }
    }
}

#[test]
fn the_configuration_and_the_program_choose_the_clock() {
    let enhanced = "__config 0x8007, 0x3FC4\n __config 0x8008, 0x1EFF";
    for (part, config, setting, nanoseconds) in [
        ("16f628a", "__config 0x3F70", "nop", 1_000),
        ("16f887", "__config 0x2007, 0x2FE4", "put OSCCON, 0x70", 500),
        (
            "16f887",
            "__config 0x2007, 0x2FE1",
            "put OSCCON, 0x70",
            1_000,
        ),
        (
            "16f887",
            "__config 0x2007, 0x2FE1",
            "put OSCCON, 0x51",
            2_000,
        ),
        ("16f1827", enhanced, "nop", 8_000),
        ("16f1827", enhanced, "put OSCCON, 0xF0", 125),
        ("16f1827", enhanced, "put OSCCON, 0xF2", 500),
        ("18f452", "config OSC = HSPLL", "nop", 250),
        ("18f4520", "config OSC = INTIO67", "nop", 4_000),
        (
            "18f4520",
            "config OSC = INTIO67",
            "put OSCCON, 0x70; put OSCTUNE, 0x40",
            125,
        ),
        (
            "18f4550",
            "config FOSC = HS, CPUDIV = OSC2_PLL3",
            "nop",
            2_000,
        ),
        (
            "18f4550",
            "config FOSC = HSPLL_HS, CPUDIV = OSC4_PLL6",
            "nop",
            250,
        ),
        ("18f45k22", "config FOSC = HSMP, PLLCFG = ON", "nop", 250),
        ("18f45k22", "config FOSC = INTIO67", "put OSCCON, 0x70", 250),
    ] {
        let text = format!("{setting}; put TRISB, 0; put PORTB, 1; movlw 2; movwf PORTB; stop");
        let changes = port_b(&Program::configured(part, config, &text).run(1_000));
        assert_eq!(
            (changes[1].0 - changes[0].0) / 2,
            nanoseconds,
            "{config}: {setting}"
        );
    }
}

#[test]
fn the_watchdog_resets_the_chip_unless_it_is_cleared_and_wakes_it_from_sleep() {
    let start = "put TRISB, 0; put OPTION_REG, 0x88; get STATUS; andlw 0x18; say";
    let program =
        |rest| Program::configured("16f877a", "__config 0x3F75", &format!("{start}; {rest}"));
    let board = program("stop").run(20_000);
    assert_eq!(said(&board)[0], 0x18);
    assert_eq!(port_b(&board).last().unwrap().0 / 1_000_000, 18);
    assert!(caveats(&program("stop"), 40_000).contains("watchdog reset the chip 2 times"));
    assert_eq!(
        caveats(&program(":again clrwdt; goto again"), 400_000),
        "[]"
    );
    let board = program("sleep; get STATUS; andlw 0x18; say; stop").run(30_000);
    assert_eq!(
        (said(&board), gaps(&board)[0] / 100),
        (vec![0x18, 0x00], 180)
    );
}

#[test]
fn the_stack_has_its_own_number_of_levels() {
    for (part, levels) in [("16f877a", 8), ("16f1827", 16), ("18f4520", 31)] {
        for depth in [levels, levels + 1] {
            let text = format!(
                "put 0x20, {depth}; call nest; stop; :nest decfsz 0x20, F; call nest; return"
            );
            let is_named = caveats(&Program::new(part, &text), 1_000).contains("stack overflows");
            assert_eq!(is_named, depth > levels, "{part}");
        }
    }
}

#[test]
fn a_timers_interrupt_comes_at_its_period() {
    for (part, setting, flag, period) in [
        (
            "16f877a",
            "put OPTION_REG, 0x81; put INTCON, 0xA0",
            "INTCON, 2",
            1_024,
        ),
        (
            "16f887",
            "put PR2, 99; put T2CON, 0x15; put PIE1, 2",
            "PIR1, 1",
            1_200,
        ),
        (
            "16f1827",
            "put CCPR1H, 3; put CCPR1L, 231; put CCP1CON, 11; put T1CON, 0x41; put PIE1, 4",
            "PIR1, 2",
            250,
        ),
        (
            "18f4520",
            "put T0CON, 0xC2; put INTCON, 0xA0",
            "INTCON, 2",
            2_048,
        ),
    ] {
        let vector = if part.starts_with("18") { 8 } else { 4 };
        let text = format!(
            "goto main; org {vector}; say; bcf {flag}; retfie; :main put TRISB, 0; {setting}; \
             bsf INTCON, 6; bsf INTCON, 7; stop"
        );
        assert_eq!(
            gaps(&Program::new(part, &text).run(9_000))[..3],
            [period; 3],
            "{part}"
        );
    }
}

#[test]
fn a_high_priority_interrupts_a_low_one() {
    let text = "goto main; org 8; bra urgent; org 0x18; movlw 1; say; bcf PIR1, 0; bsf INTCON, 2; \
        movlw 3; say; retfie; :urgent movlw 2; say; bcf INTCON, 2; retfie 1; :main put TRISB, 0; \
        bsf RCON, 7; clrf IPR1; put PIE1, 1; put INTCON, 0xE0; bsf PIR1, 0; movlw 4; say; stop";
    assert_eq!(said(&Program::new("18f4520", text).run(500)), [1, 2, 3, 4]);
}

#[test]
fn an_edge_wakes_the_chip_and_a_pin_clocks_a_timer() {
    let mut board = BareBoard::default();
    // RA2 is INT, and what timer 0 counts.
    for (at, level) in [(100, 4), (200, 0), (300, 4), (400, 0)] {
        board
            .inputs
            .push_back((at_us(at), Drive::of_outputs(PinSet(4), PinSet(level))));
    }
    let text = "put ANSEL, 0; put TRISC, 0; put OPTION_REG, 0xA8; put INTCON, 0x10; sleep; \
        bcf INTCON, 1; sleep; get TMR0; movwf PORTC; stop";
    Program::configured("16f690", "__config 0x3FE1", text).run_on(&mut board, 1_000);
    let (at, high) = *board.changes.last().unwrap();
    assert!(
        at > at_us(400) && high.in_port(2) == 2,
        "{:?}",
        board.changes
    );
}

#[test]
fn the_adc_gives_1024_steps_of_the_supply() {
    for (part, setting, go) in [
        ("16f877a", "put ADCON1, 0x80; put ADCON0, 0x41", 2),
        ("16f887", "put ADCON1, 0x80; put ADCON0, 0x41", 1),
        ("16f1827", "put ADCON1, 0x90; put ADCON0, 0x01", 1),
        ("18f4550", "put ADCON2, 0x81; put ADCON0, 0x01", 1),
    ] {
        let body =
            format!("{setting}; bsf ADCON0, {go}; await PIR1, 6; get ADRESH; say; get ADRESL; say");
        let mut board = BareBoard {
            millivolts: 3_000,
            ..BareBoard::default()
        };
        Program::saying(part, &body).run_on(&mut board, 200);
        assert_eq!(said(&board), 614_u16.to_be_bytes(), "{part}");
    }
}

#[test]
fn the_uart_takes_ten_bits_a_byte_each_way() {
    let hear = "await PIR1, 5; get RCREG; say; ".repeat(2);
    let send = "put TXREG, 0; await TXSTA, 1; movlw 0; say";
    let body = format!("put SPBRG, 25; put TXSTA, 0x24; put RCSTA, 0x90; {hear}{send}");
    let mut board = BareBoard::default();
    board.text.extend(b"ab");
    Program::saying("16f877a", &body).run_on(&mut board, 5_000);
    assert_eq!(said(&board), b"ab\0");
    assert!(
        gaps(&board).iter().all(|gap| (1_037..1_065).contains(gap)),
        "{:?}",
        gaps(&board)
    );
}

#[test]
fn the_eeprom_is_written_after_its_key_and_the_program_can_be_read() {
    let body = "put EEADR, 5; put EEDATA, 42; put EECON1, 4; put EECON2, 0x55; put EECON2, 0xAA; \
        bsf EECON1, 1; await PIR2, 4; put EEDATA, 0; put EECON1, 1; get EEDATA; say; \
        put EEADR, 0; put EEADRH, 1; put EECON1, 0x81; get EEDATH; say; stop; org 0x100; dw 0x1234";
    let board = Program::saying("16f877a", body).run(9_000);
    assert_eq!(
        (said(&board), port_b(&board)[0].0 / 1_000_000),
        (vec![42, 0x12], 4)
    );
}

#[test]
fn a_pointer_into_the_program_takes_a_cycle_more() {
    let body = "put FSR0H, 0x81; clrf FSR0L; say; moviw 0[FSR0]; say; stop; org 0x100; dt 42";
    let board = Program::saying("16f1827", body).run(200);
    assert_eq!((said(&board)[1], gaps(&board)[0]), (42, 9 + 2));
}

#[test]
fn what_is_not_modelled_is_named() {
    for (part, setting, name) in [
        ("16f877a", "put CMCON, 2", "CMCON"),
        ("16f877a", "put TXSTA, 0x30; put RCSTA, 0x80", "TXSTA"),
        ("16f887", "put OSCCON, 0x61; put OSCTUNE, 5", "OSCTUNE"),
        ("16f1827", "put T4CON, 4", "T4CON"),
        ("18f4550", "put UCON, 8", "UCON"),
        (
            "18f4520",
            "put EECON1, 0x84; put EECON2, 0x55; put EECON2, 0xAA; bsf EECON1, 1",
            "EECON1",
        ),
    ] {
        let mcu = Program::saying(part, setting).run_on(&mut BareBoard::default(), 200);
        assert_eq!(Vec::from_iter(mcu.observations().unmodelled), [name]);
    }
}

#[test]
fn a_write_holds_a_pic18s_timer_0_for_two_cycles() {
    let body = "put T0CON, 0x88; clrf TMR0L; nop; nop; nop; movf TMR0L, W; say";
    assert_eq!(said(&Program::saying("18f452", body).run(100)), [2]);
}

/// `gpsim` gives each only one.
#[test]
fn a_read_of_a_table_takes_two_cycles() {
    let body = "put TBLPTRH, 1; say; tblrd*+; tblrd+*; movf TABLAT, W; say; stop; org 0x100; \
        db 1, 2, 3, 4";
    let board = Program::saying("18f452", body).run(100);
    assert_eq!((said(&board)[1], gaps(&board)[0]), (3, 9 + 5));
}

#[test]
fn a_sum_overflows_only_if_its_operands_have_one_sign_and_it_has_the_other() {
    let add = |(one, other)| {
        format!("movlw {one}; addlw {other}; movlw 0; btfsc STATUS, OV; movlw 1; say")
    };
    let body = [(127, 1), (1, 226), (128, 255), (255, 255)]
        .map(add)
        .join("; ");
    assert_eq!(
        said(&Program::saying("18f452", &body).run(100)),
        [1, 0, 1, 0]
    );
}

/// `gpsim` leaves out one of the two cycles in which the processor calls the vector.
#[test]
fn a_handler_begins_three_cycles_after_a_timer_overflows() {
    let text = "goto main; org 4; incf PORTB, F; stop; :main put TRISB, 0; put OPTION_REG, 0x88; \
        put INTCON, 0xA0; movlw 246; movwf TMR0; incf PORTB, F; fill 0, 30";
    let changes = port_b(&Program::new("16f877a", text).run(100));
    // The timer waits for 2 cycles, and then counts 10. Each `incf` takes 1.
    assert_eq!((changes[1].0 - changes[0].0) / 1_000, 2 + 10 + 3);
}
