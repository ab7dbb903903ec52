//! What Intel's manual says, where `s51` does not model it to the cycle.

use lcdscope_core::Span;
use lcdscope_mcs51::Mcs51;
use lcdscope_mcu::{BareBoard, Confidence, Drive, Family, Mcu, PinSet, State};

use crate::bench::{at_us, compile, image, run, run_on, said};

const STAY: [u8; 2] = [0x80, 0xFE];

/// Each value that P1 takes after reset, with its cycle.
fn port_1(board: &BareBoard) -> Vec<(i64, u8)> {
    let each = board
        .changes
        .iter()
        .map(|(at, high)| (at.ps() / 1_000_000, high.in_port(1)));
    let mut values: Vec<_> = each.collect();
    values.dedup_by_key(|&mut (_, value)| value);
    values.split_off(1)
}

fn pulled_low(port: usize, bits: u8) -> Drive {
    Drive::of_outputs(PinSet::of_port(port, bits), PinSet::NONE)
}

fn caveats(mcu: &dyn Mcu) -> String {
    format!("{:?}", mcu.observations().caveats)
}

#[test]
fn a_pin_moves_at_the_end_of_its_instruction_and_six_clocks_halve_the_time() {
    // `clr P1.0`, `mov P1, #0x55`, `mul ab` and `setb P1.1`.
    let flash = [&[0xC2, 0x90, 0x75, 0x90, 0x55, 0xA4, 0xD2, 0x91][..], &STAY].concat();
    assert_eq!(port_1(&run(&flash, 20)), [(1, 0xFE), (3, 0x55), (8, 0x57)]);
    let mut board = BareBoard::default();
    run_on("p89v51rd2-6t", &flash, &mut board, 20);
    assert_eq!(board.changes.last().unwrap().0, at_us(4));
}

#[test]
fn a_read_takes_the_pins_and_a_change_takes_the_latch() {
    let mut board = BareBoard::default();
    board.inputs.extend([
        (at_us(0), pulled_low(1, 0x81)),
        (at_us(5_000), Drive::default()),
    ]);
    let body = "say(P1); P1 &= 0xFD; P1_2 = 0; while (!P1_7) {} say(P1);";
    run_on("8052", &compile("", body), &mut board, 9_000);
    assert_eq!(said(&board), [0x7E, 0xF9]);
    assert!(board.accesses[1].address_at > at_us(5_000));
}

#[test]
fn a_handler_begins_three_cycles_after_its_flag_at_the_soonest() {
    let mut flash = vec![0x80, 0x1E];
    flash.resize(0x0B, 0);
    // The handler of timer 0: `cpl P1.0`, `reti`.
    flash.extend([0xB2, 0x90, 0x32]);
    flash.resize(0x20, 0);
    // Mode 2, with 100 cycles to each overflow. It counts from cycle 11.
    flash.extend([
        0x75, 0x89, 2, 0x75, 0x8C, 156, 0x75, 0x8A, 156, 0x75, 0xA8, 0x82, 0xD2, 0x8C,
    ]);
    flash.resize(0x200, 0);
    assert_eq!(port_1(&run(&flash, 300)), [(115, 0xFE), (215, 0xFF)]);
}

#[test]
fn only_a_higher_priority_interrupts_a_handler() {
    let outer = "
        void t0(void) __interrupt(1) { say(1); TF1 = 1; nop(); nop(); say(2); }
        void t1(void) __interrupt(3) { say(3); }";
    let body = "IE = 0x8A; TF0 = 1; nop(); nop(); nop(); PT1 = 1; TF0 = 1;";
    assert_eq!(said(&run(&compile(outer, body), 3_000)), [1, 2, 3, 1, 3, 2]);
}

#[test]
fn pins_gate_and_clock_the_timers_and_wake_the_chip() {
    let mut board = BareBoard::default();
    // INT0 and T1, low for 100 cycles, three times.
    for start in [2_000, 3_000, 4_000] {
        board.inputs.push_back((at_us(start), pulled_low(3, 0x24)));
        board
            .inputs
            .push_back((at_us(start + 100), Drive::default()));
    }
    let outer = "void int0(void) __interrupt(0) {}";
    let body = "
        TMOD = 0x59, IT0 = 1, TR1 = 1, IE = 0x81;
        PCON = 1; TR0 = 1; PCON = 1; PCON = 1;
        say(TL1), say(TH0), say(TL0);";
    run_on("8052", &compile(outer, body), &mut board, 5_000);
    let [high, low] = 1_800_u16.to_be_bytes();
    assert_eq!(said(&board), [3, high, low]);
}

#[test]
fn the_uart_takes_ten_bits_a_byte_each_way() {
    let mut board = BareBoard::default();
    board.text.extend(b"ab");
    let body = "
        TMOD = 0x20, TH1 = 0xFD, TR1 = 1, SCON = 0x50;
        for (char i = 0; i < 2; i++) { while (!RI) {} RI = 0; say(SBUF); }
        for (char i = 0; i < 2; i++) { SBUF = 0; while (!TI) {} TI = 0; say(0); }";
    run_on("8052", &compile("", body), &mut board, 9_000);
    assert_eq!(said(&board), b"ab\0\0");
    for pair in board.accesses.chunks(2) {
        let apart = pair[1].address_at - pair[0].address_at;
        assert!(
            (apart - Span::from_us(960)).abs() <= Span::from_us(2),
            "{apart}"
        );
    }
}

#[test]
fn the_watchdog_bites_unless_it_is_fed() {
    let outer = "__sfr __at(0xA6) WDTRST;\n#define feed() (WDTRST = 0x1E, WDTRST = 0xE1)";
    for (body, resets) in [("say(1); feed();", 2), ("say(1); for (;;) feed();", 0)] {
        let mut board = BareBoard::default();
        let mcu = run_on("at89s52", &compile(outer, body), &mut board, 40_000);
        assert_eq!(said(&board).len(), 1 + resets);
        assert_eq!(caveats(&*mcu).contains("WDTRST"), resets > 0);
    }
}

#[test]
fn a_one_clock_parts_registers_are_not_modelled() {
    for (body, name) in [
        ("AUXR |= 0x80;", "AUXR"),
        ("AUXR &= 0x7F;", "AUXR"),
        ("M = 0;", "P1's"),
    ] {
        let flash = compile("__sfr __at(0x8E) AUXR; __sfr __at(0x91) M;", body);
        let mcu = run_on("8052", &flash, &mut BareBoard::default(), 2_000);
        assert!(
            mcu.observations()
                .unmodelled
                .first()
                .unwrap()
                .starts_with(name)
        );
    }
}

#[test]
fn what_no_sound_program_does_is_named() {
    let run_bare = |flash: &[u8]| run_on("at89c51", flash, &mut BareBoard::default(), 2_000);
    assert!(caveats(&*run_bare(&[0x11, 0x00])).contains("stack overflows past 0x7F"));
    assert!(caveats(&*run_bare(&[0x00])).contains("runs off its end"));
    assert!(caveats(&*run_bare(&[0x00])).contains("a fetch from past the end"));
    assert!(matches!(run_bare(&[0xA5]).state(), State::Crashed(_)));
    assert!(matches!(run_bare(&STAY).state(), State::Idle));
}

#[test]
fn random_bytes_run_to_the_end_and_are_not_claimed() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut claimed = 0;
    for _ in 0..300 {
        let flash = Vec::from_iter((0..2_000).map(|_| random.u8(..)).filter(|&it| it != 0xA5));
        let mut board = BareBoard::default();
        let mcu = run_on("8052", &flash, &mut board, 5_000);
        assert!(mcu.now() >= at_us(5_000));
        claimed += usize::from(Mcs51.claims(&image(&flash)) > Confidence::Possible);
    }
    assert!(claimed <= 3, "{claimed}");
}
