//! The same programs here and on `s51` must write the same bytes, and take as many cycles.

use std::fs;

use crate::bench::{at_us, compile, run, said, shell};

const LONG_ENOUGH: i64 = 3_000_000;

/// Holds both to the same writes at the bottom of external memory, and to the same time for the
/// last. `s51` stops at the end of that `movx`, a cycle after its strobe began.
#[track_caller]
fn compare(flash: &[u8], name: &str) {
    let board = run(flash, LONG_ENOUGH);
    let (ours, last) = (said(&board), board.accesses.last().unwrap());
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.bin"), flash).unwrap();
    let end = last.address;
    let commands = format!(
        "fill iram 0 0xff 0\nbreak xram w {end}\nstep {LONG_ENOUGH}\nstate\n\
         dump /h xram 0 {end} 1\nquit\n"
    );
    fs::write(folder.path().join("commands"), commands).unwrap();
    let command = "objcopy -I binary -O ihex a.bin a.ihx && s51 -b -t 8052 a.ihx <commands";
    let output = shell(folder.path(), command);
    let (_, total) = output.split_once("Total time since last reset").unwrap();
    let clocks = total
        .split(['(', ' '])
        .find_map(|it| it.parse::<i64>().ok());
    let dumped = total.lines().filter(|line| line.starts_with("0x"));
    let byte = |line: &str| u8::from_str_radix(line.split_whitespace().nth(1)?, 16).ok();
    assert_eq!(ours, Vec::from_iter(dumped.filter_map(byte)), "{name}");
    assert_eq!(last.strobe_from, at_us(clocks.unwrap() / 12 - 1), "{name}");
}

/// An instruction that touches only the RAM and the processor's registers. One that branches skips
/// an `inc b`, or lands on it.
fn random_instruction(random: &mut fastrand::Rng, at: usize) -> Vec<u8> {
    const INC_B: [u8; 2] = [0x05, 0xF0];
    // ACC, B and PSW, and then DPL and DPH.
    const SPECIAL: [u8; 5] = [0xE0, 0xF0, 0xD0, 0x82, 0x83];

    let mut direct = || match random.u8(..3) {
        0 => SPECIAL[random.usize(..5)],
        _ => random.u8(..0x80),
    };
    let (direct, other) = (direct(), direct());
    let bit = match random.bool() {
        true => SPECIAL[random.usize(..3)] + random.u8(1..8),
        false => random.u8(..0x80),
    };
    let (opcode, constant) = (random.u8(..), random.u8(..));
    let branch = |bytes: &[u8]| [bytes, &[2], &INC_B].concat();
    let after = |bytes: usize| ((at + bytes) as u16).to_be_bytes();
    match opcode {
        // `movx` would be taken for a report, and the others leave the sequence.
        0xA5 | 0x22 | 0x32 | 0xE0 | 0xE2 | 0xE3 | 0xF0 | 0xF2 | 0xF3 => vec![0],
        0x73 => [&[0x90], &after(7)[..], &[0x54, 0x02, 0x00, 0x73], &INC_B].concat(),
        0x93 => vec![0x75, 0x83, 0x00, 0x93],
        // What `div` leaves after a division by 0 is not defined.
        0x84 => vec![0x43, 0xF0, constant | 1, opcode],
        0x02 | 0x12 => [&[opcode], &after(5)[..], &INC_B].concat(),
        _ if opcode & 0x0F == 1 => {
            let [page, low] = after(4);
            [[page << 5 | opcode & 0x1F, low], INC_B].concat()
        }
        0x10 | 0x20 | 0x30 => branch(&[opcode, bit]),
        0x40 | 0x50 | 0x60 | 0x70 | 0x80 | 0xD8..=0xDF => branch(&[opcode]),
        0xB5 | 0xD5 => branch(&[opcode, direct]),
        0xB4..=0xBF => branch(&[opcode, constant]),
        0x72 | 0x82 | 0x92 | 0xA0 | 0xA2 | 0xB0 | 0xB2 | 0xC2 | 0xD2 => vec![opcode, bit],
        0x43 | 0x53 | 0x63 | 0x75 => vec![opcode, direct, constant],
        0x85 | 0x90 => vec![opcode, direct, other],
        0x24 | 0x34 | 0x44 | 0x54 | 0x64 | 0x74 | 0x94 | 0x76..=0x7F => vec![opcode, constant],
        0x42 | 0x52 | 0x62 | 0xC0 | 0xD0 | 0x86..=0x8F | 0xA6..=0xAF => vec![opcode, direct],
        _ if opcode & 0x0F == 5 => vec![opcode, direct],
        _ => vec![opcode],
    }
}

/// It reports A, B and PSW after every few instructions, and then the RAM.
fn random_program(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut flash = vec![0x75, 0x81, 0x90];
    let mut reports = 0..;
    let mut report = |flash: &mut Vec<u8>, direct: u8| {
        let [high, low] = u16::to_be_bytes(reports.next().unwrap());
        flash.extend([0xC5, direct, 0x90, high, low, 0xF0, 0xC5, direct]);
    };
    // All of it lies in the first page, which `ajmp` cannot leave.
    while flash.len() < 0x7A0 {
        for _ in 0..8 {
            flash.extend(random_instruction(&mut random, flash.len()));
            // `orl PSW, #0` and `orl a, #0`. `s51` takes up a new bank only when PSW is written as
            // a byte, and puts the parity right only when A is written.
            flash.extend([0x43, 0xD0, 0x00, 0x44, 0x00]);
        }
        [0xE0, 0xF0]
            .into_iter()
            .for_each(|it| report(&mut flash, it));
        flash.extend([0x85, 0xD0, 0xF0]);
        report(&mut flash, 0xF0);
    }
    (0..0x80)
        .chain([0x81])
        .for_each(|it| report(&mut flash, it));
    flash.extend([0x80, 0xFE]);
    flash
}

#[test]
fn random_instructions_do_the_same() {
    for seed in 0..100 {
        compare(&random_program(seed), &format!("seed {seed}"));
    }
}

#[test]
fn compiled_arithmetic_does_the_same() {
    let outer = "#include <stdio.h>\nint putchar(int c) { say(c); return c; }";
    let body = "
        volatile long n = -123456789; volatile float f = 2.75;
        for (char i = 1; i < 9; i++) {
            printf(\"%ld %x %s\", n / i, (int)(f * i * i), \"text\");
            n = n * 7 + (n >> i);
        }";
    compare(&compile(outer, body), "arithmetic");
}

#[test]
fn timers_count_the_same_in_every_mode() {
    let body = "
        for (unsigned char mode = 0; mode < 3; mode++) {
            TMOD = mode * 0x11, TH0 = 0xF0, TL0 = 0x03, TH1 = 0xFD, TL1 = 0x11;
            TR0 = 1, TR1 = 1;
            for (volatile int i = 0; i < 90; i++) {}
            TR0 = 0, TR1 = 0;
            say(TL0 & (mode ? 0xFF : 0x1F)), say(TH0), say(TH1), say(TCON);
            TCON = 0;
        }
        RCAP2H = 0xFF, RCAP2L = 0x20, TH2 = 0xFF, TL2 = 0x80, TR2 = 1;
        for (volatile int i = 0; i < 90; i++) {}
        TR2 = 0;
        say(TL2), say(TH2), say(T2CON);";
    compare(&compile("", body), "timers");
}
