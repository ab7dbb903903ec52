//! Holds the simulator to simavr, which runs as a separate program. Where the two differ, the
//! datasheet decides, and the last test records it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::bench::{CLOCK, Program, UNO, changes, gaps, shell};
use crate::random_code;

/// simavr's VCD counts in 10 ns.
const STEPS_PER_CYCLE: u64 = 10;

/// Each change of the PORT register of the port with this `letter`, with the cycle in which its
/// instruction began.
fn by_simavr(program: &Program, letter: u8, cycles: u64) -> Vec<(u64, u8)> {
    let place = 3 * (letter - b'A');
    let address = if program.part == "atmega32" {
        0x3B - place
    } else {
        0x22 + place
    };
    // The section asks for a file and for a trace of one register. With several, simavr 1.6 mixes
    // their names up. It stops at the end of its input.
    let wrapper = format!(
        ".incbin \"flash.bin\"\n.section .mmcu, \"a\"\n.byte 12, 8\n.asciz \"out.vcd\"\n\
         .byte 14, 8, 0xFF, {address}, 0\n.asciz \"PORT\"\n"
    );
    let end = cycles * 1_000_000 / CLOCK.hz();
    let input = format!(
        "$timescale 1us $end\n$scope module logic $end\n$var wire 1 ! iogC_6 $end\n$upscope $end\n\
         $enddefinitions $end\n#0\n0!\n#1\n0!\n#{}\n0!\n#{}\n0!\n",
        end + 100,
        end + 101
    );
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    write("flash.bin", &program.flash);
    write("a.S", wrapper.as_bytes());
    write("in.vcd", input.as_bytes());
    let (part, hz) = (program.part, CLOCK.hz());
    let command = format!(
        "avr-gcc -mmcu={part} -nostdlib a.S -Wl,--section-start=.mmcu=0x910000 -o a.elf && \
         simavr -m {part} -f {hz} -i in.vcd a.elf"
    );
    shell(folder.path(), &command);
    let mut cycle = 0;
    let trace = fs::read_to_string(folder.path().join("out.vcd")).unwrap();
    let values = trace.lines().filter_map(|line| {
        if let Some(steps) = line.strip_prefix('#') {
            cycle = steps.parse::<u64>().unwrap() / STEPS_PER_CYCLE;
        }
        let value = u8::from_str_radix(line.strip_prefix('b')?.get(..8)?, 2).ok()?;
        Some((cycle, value))
    });
    changes(values.filter(|&(cycle, _)| cycle < cycles))
}

/// Returns how many changes were compared. A pin of ours moves as its instruction ends, which is
/// one cycle or two after it began.
#[track_caller]
fn assert_alike(program: &Program, letter: u8, cycles: u64, longest: u64, name: &str) -> usize {
    let theirs = by_simavr(program, letter, cycles);
    let ours = program.run(cycles).port(letter);
    for (number, (&ours, &theirs)) in ours.iter().zip(&theirs).enumerate() {
        let is_alike = ours.1 == theirs.1 && (theirs.0 + 1..=theirs.0 + longest).contains(&ours.0);
        assert!(is_alike, "{name}, change {number}: {ours:?} and {theirs:?}");
    }
    assert_eq!(ours.len(), theirs.len(), "{name}");
    ours.len()
}

#[test]
fn random_instructions_give_the_same_results_in_the_same_cycles() {
    for seed in 0..24 {
        let part = [UNO, "atmega2560"][seed as usize % 2];
        let text = random_code::program(seed, 1_500, part != UNO);
        let program = Program::assembler(part, &text);
        let compared = assert_alike(&program, b'B', 30_000, 1, &format!("seed {seed}"));
        assert!(compared > 2_000, "{compared}");
    }
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

#[test]
fn the_built_firmware_moves_its_pins_alike() {
    let folder = tempfile::tempdir().unwrap();
    let mut programs = 0;
    for entry in fs::read_dir(root().join("captures/firmware")).unwrap() {
        let path = entry.unwrap().path();
        let (part, format, ports) = match path.extension().unwrap().to_str().unwrap() {
            "hex" => (UNO, "-I ihex", *b"BD"),
            "elf" => ("atmega32", "", *b"AC"),
            _ => continue,
        };
        let name = path.display().to_string();
        shell(
            folder.path(),
            &format!("avr-objcopy {format} -O binary '{name}' a.bin"),
        );
        let flash = fs::read(folder.path().join("a.bin")).unwrap();
        let program = Program { part, flash };
        let compared = ports.map(|letter| assert_alike(&program, letter, 2_000_000, 2, &name));
        assert!(compared[0] + compared[1] > 20, "{name}: {compared:?}");
        programs += 1;
    }
    assert!(programs > 20, "{programs}");
}

/// Those that use the TWI, the SPI, the ADC or the memory bus are left out: simavr times those
/// otherwise.
#[test]
fn the_programs_in_c_move_their_pins_alike() {
    let fixtures = "crates/lcdscope/tests/fixtures/firmware";
    for (source, flags, ports) in [
        (format!("{fixtures}/compute.c"), "", "BD"),
        (format!("{fixtures}/hello.c"), "-DREDRAW_MS=1", "BD"),
        (format!("{fixtures}/keypad.c"), "", "BD"),
        (format!("{fixtures}/poll.c"), "-DCYCLES=8", "BD"),
        (format!("{fixtures}/shift-register.c"), "", "B"),
        (format!("{fixtures}/short-strobe.c"), "", "BD"),
        (format!("{fixtures}/silicon.c"), "", "BD"),
        (
            "drivers/c/conformance.c".to_owned(),
            "-DLCD_POLLED=0 -DLCD_BUS_BITS=4",
            "BD",
        ),
        (
            "drivers/c/conformance.c".to_owned(),
            "-DLCD_POLLED=1 -DLCD_BUS_BITS=8",
            "BD",
        ),
    ] {
        let arguments = format!("{flags} '{}'", root().join(&source).display());
        let program = Program::build(UNO, "", &arguments);
        for letter in ports.bytes() {
            let compared = assert_alike(&program, letter, 1_000_000, 2, &source);
            assert!(compared > 0, "{source}");
        }
    }
}

#[test]
fn where_simavr_differs_the_datasheet_decides() {
    let await_overflow = "while (!(TIFR1 & 1 << TOV1)) {} TIFR1 = 1 << TOV1;";
    let await_capture = "for (uint16_t n = 0; !(TIFR1 & 1 << ICF1) && n < 999; n++) {}";
    // Each with the cycles between its last two reports, give or take the turn of a polling loop.
    for (what, body, cycles) in [
        (
            "a timer starts from the count that it was given",
            format!("TCNT1 = -1000; mark(); TCCR1B = 1; {await_overflow} mark();"),
            1_000,
        ),
        (
            "phase-correct PWM counts up and down",
            format!(
                "TCCR1A = 1; TCCR1B = 1; for (int n = 0; n < 3; n++) {{ {await_overflow} mark(); }}"
            ),
            510,
        ),
        (
            "CTC on ICR1 sets ICF1",
            format!("ICR1 = 499; mark(); TCCR1B = 0x19; {await_capture} mark();"),
            500,
        ),
        (
            "a conversion starts at the next edge of the ADC's clock",
            "mark(); ADCSRA = 0xC7; while (ADCSRA & 0x40) {} mark();".to_owned(),
            26 * 128,
        ),
        (
            "an EEPROM write takes 3.3 ms",
            "EECR = 4; EECR = 6; mark(); eeprom_busy_wait(); mark();".to_owned(),
            32_960,
        ),
        (
            "a TWI start takes a clock of its bus",
            "TWBR = 255; TWSR = 1; mark(); TWCR = 0xA4; while (!(TWCR & 0x80)) {} mark();"
                .to_owned(),
            2_056,
        ),
        (
            "an SPI byte takes eight clocks of its bus",
            "DDRB |= 4; SPCR = 0x52; mark(); SPDR = 0; while (!(SPSR & 0x80)) {} mark();"
                .to_owned(),
            512,
        ),
    ] {
        let program = Program::c(UNO, "", &body);
        let is_right =
            |port: &[(u64, u8)]| gaps(port).last().is_some_and(|it| it.abs_diff(cycles) < 24);
        assert!(is_right(&program.run(100_000).port(b'B')), "{what}");
        assert!(!is_right(&by_simavr(&program, b'B', 100_000)), "{what}");
    }
}
