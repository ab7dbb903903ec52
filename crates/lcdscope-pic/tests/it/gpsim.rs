//! The same programs here and on `gpsim` must write the same bytes to port B, in the same cycles.

use std::fs;

use crate::bench::{Program, port_b, shell};

const CYCLES: i64 = 40_000;

/// Each value that port B takes but 0, with its time in nanoseconds. `gpsim` stamps an instruction
/// with the cycle before that in which it begins.
fn on_gpsim(program: &Program) -> Vec<(i64, u8)> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.hex"), &program.hex).unwrap();
    let script = format!("log on a.log\nlog w portb\nbreak c {CYCLES}\nrun\nlog off\nquit\n");
    fs::write(folder.path().join("a.stc"), script).unwrap();
    // It lacks the 16F1827, and the 16F1788 has the same core and port B.
    let part = program.part.replace("1827", "1788");
    let command = format!("gpsim -i -S disable -p p{part} -c a.stc a.hex </dev/null");
    shell(folder.path(), &command);
    let log = fs::read_to_string(folder.path().join("a.log")).unwrap();
    let hexadecimal = |word: &str| i64::from_str_radix(word.strip_prefix("0x")?, 16).ok();
    let (mut writes, mut cycle) = (Vec::new(), 0);
    for line in log.lines() {
        match *Vec::from_iter(line.split_whitespace()) {
            ["Wrote:", value, "to", name, ..] if name.starts_with("portb") => {
                writes.push((1_000 * (cycle + 2), hexadecimal(value).unwrap() as u8));
            }
            [first, ..] => cycle = hexadecimal(first).unwrap_or(cycle),
            [] => {}
        }
    }
    writes.retain(|&(_, value)| value != 0);
    writes.dedup_by_key(|&mut (_, value)| value);
    writes
}

#[track_caller]
fn compare(program: &Program, name: &str) {
    let (ours, theirs) = (port_b(&program.run(CYCLES)), on_gpsim(program));
    assert!(ours.len() >= 4, "{name}");
    for (index, (own, other)) in ours.iter().zip(&theirs).enumerate() {
        assert_eq!(own, other, "{name}, on the {}: write {index}", program.part);
    }
    assert_eq!(ours.len(), theirs.len(), "{name}");
}

/// `F` stands for a file, `D` for a destination, `K` for a literal, `B` for a bit and `L` for a
/// label of its own.
const COMMON: &str = "addwf F, D|subwf F, D|andwf F, D|iorwf F, D|xorwf F, D|comf F, D|incf F, D|\
    decf F, D|movf F, D|swapf F, D|movwf F|clrf F|bsf F, B|bcf F, B|movlw K|movlw K|addlw K|\
    sublw K|andlw K|iorlw K|xorlw K|nop|bsf STATUS, 0|bcf STATUS, 0|btfss F, B; incf F, D|\
    btfsc F, B; incf F, D|btfss STATUS, 1; comf F, D|btfsc STATUS, 2; comf F, D|\
    decfsz F, D; comf F, D|incfsz F, D; comf F, D|call twice|goto L; nop; :L|wait 3";
const MID_RANGE: &str = "rlf F, D|rrf F, D|clrw|movlw F; movwf FSR; addwf INDF, D";
const ENHANCED: &str = "rlf F, D|rrf F, D|lslf F, D|lsrf F, D|asrf F, D|addwfc F, D|subwfb F, D|\
    bra L; nop; :L|andlw 1; brw; incf F, D|addwf WREG, D|\
    movlw F; movwf FSR0L; clrf FSR0H; moviw FSR0++; movwi 1[FSR0]; addfsr FSR0, -1; moviw --FSR0|\
    movlw 3; movwf FSR1L; movlw 0x20; movwf FSR1H; movwi FSR1--; comf INDF1, D";
/// `gpsim` leaves the pointer of an `addwf` to W where it was, so that is not among them.
const PIC18: &str = "rlcf F, D|rrcf F, D|rlncf F, D|rrncf F, D|addwfc F, D|subwfb F, D|\
    subfwb F, D|negf F|setf F|btg F, B|movff F, F|mulwf F; movf PRODH, W|mullw K; movf PRODL, W|\
    cpfseq F; movff F, F|cpfsgt F; comf F, D|cpfslt F; comf F, D|tstfsz F; comf F, D|\
    dcfsnz F, D; comf F, D|infsnz F, D; comf F, D|rcall L; bra $ + 4; :L return|\
    bz L; comf F, D; :L|\
    bnc L; comf F, D; :L|subwf F, W; bov L; comf F, D; :L|bnn L; comf F, D; :L|addwf WREG, D|\
    lfsr 0, F; addwf POSTINC0, 1; movf POSTDEC0, W; comf PREINC0, D|\
    lfsr 2, F; movlw 2; movf PLUSW2, W";

/// It reports W and the flags after every few instructions, and then the files. The report leaves
/// out OV, which `gpsim` sets after any sum whose sign differs from an operand's.
fn random_program(part: &'static str, own: &str, seed: u64) -> Program {
    let mut random = fastrand::Rng::with_seed(seed);
    let patterns = Vec::from_iter(COMMON.split('|').chain(own.split('|')));
    let files = 0x20..0x30;
    let mut lines = Vec::from_iter(
        files
            .clone()
            .map(|at| format!("put {at}, {}", random.u8(..))),
    );
    for number in 0..150 {
        let pattern = patterns[random.usize(..patterns.len())];
        let word = |word: &str| match word.trim_matches([',', ';', ':']) {
            "F" => word.replace('F', &random.u8(0x21..0x2D).to_string()),
            "D" => word.replace('D', &random.u8(..2).to_string()),
            "K" => word.replace('K', &random.u8(..).to_string()),
            "B" => word.replace('B', &random.u8(..8).to_string()),
            "L" => word.replace('L', &format!("label{number}")),
            _ => word.to_owned(),
        };
        lines.push(Vec::from_iter(pattern.split(' ').map(word)).join(" "));
        if number % 3 == 0 {
            lines.push(
                "movwf 0x31; swapf STATUS, W; andlw 0x7F; say; movf 0x31, W; say; movf 0x31, W"
                    .to_owned(),
            );
        }
    }
    lines.extend(files.map(|at| format!("movf {at}, W; say")));
    let start = "goto main; :twice incf 0x22, F; retlw 7; :main";
    Program::saying(part, &format!("{start} {}", lines.join("; ")))
}

#[test]
fn random_instructions_do_the_same() {
    for (part, own) in [
        ("16f877a", MID_RANGE),
        ("16f1827", ENHANCED),
        ("18f452", PIC18),
    ] {
        for seed in 0..12 {
            compare(&random_program(part, own, seed), &format!("seed {seed}"));
        }
    }
}

#[test]
fn tables_and_pages_do_the_same() {
    let body = "clrf 0x20; :next pagesel table; movf 0x20, W; call table; pagesel next; say; \
        incf 0x20, F; btfss 0x20, 2; goto next; stop; org 0x900; :table addwf PCL, F; \
        dt 3, 1, 4, 15";
    let body = body.replace("pagesel table", "movlw 9; movwf PCLATH");
    compare(&Program::saying("16f877a", &body), "a table");
}

#[test]
fn timers_count_the_same() {
    let read = |register: &str| format!("wait 77; get {register}; say; ").repeat(5);
    for (part, setting, register) in [
        ("16f877a", "put OPTION_REG, 0xC8; put TMR0, 3", "TMR0"),
        (
            "16f877a",
            "put TMR1H, 0; put TMR1L, 0; put T1CON, 0x31",
            "TMR1L",
        ),
        ("16f877a", "put PR2, 41; put T2CON, 0x05", "TMR2"),
        (
            "18f452",
            "put T0CON, 0x08; put TMR0L, 3; wait 2; put T0CON, 0x88",
            "TMR0L",
        ),
    ] {
        compare(
            &Program::saying(part, &format!("{setting}; {}nop", read(register))),
            setting,
        );
    }
}

#[test]
fn a_whole_driver_does_the_same() {
    let source = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../lcdscope/tests/fixtures/pic.asm"
    );
    for part in ["16f887", "18f4520"] {
        let folder = tempfile::tempdir().unwrap();
        shell(
            folder.path(),
            &format!("gpasm -p {part} '{source}' -o a.hex"),
        );
        let hex = fs::read_to_string(folder.path().join("a.hex")).unwrap();
        compare(&Program { part, hex }, "the driver");
    }
}
