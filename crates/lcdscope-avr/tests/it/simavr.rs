//! Holds the simulator to simavr, which runs as a separate program. Where the two differ, the
//! datasheet decides, and the last test records it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::bench::{Bench, CLOCK, Program, UNO, changes, gaps, pin, shell};
use crate::random_code;

/// simavr's VCD counts in 10 ns.
const STEPS_PER_CYCLE: u64 = 10;

/// Addresses of an ATmega328P's registers.
const DDRD: u8 = 0x2A;
const SPDR: u8 = 0x4E;
const TWDR: u8 = 0xBB;

/// Each change of the PORT register of the port with this `letter`, with the cycle in which its
/// instruction began.
fn by_simavr(program: &Program, letter: u8, cycles: u64) -> Vec<(u64, u8)> {
    let place = 3 * (letter - b'A');
    let address = if program.part == "atmega32" {
        0x3B - place
    } else {
        0x22 + place
    };
    register_by_simavr(program, address, cycles)
}

/// The same for the register at any `address`.
fn register_by_simavr(program: &Program, address: u8, cycles: u64) -> Vec<(u64, u8)> {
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
    assert_same_changes(&program.run(cycles).port(letter), &theirs, longest, name)
}

#[track_caller]
fn assert_same_changes(ours: &[(u64, u8)], theirs: &[(u64, u8)], lag: u64, name: &str) -> usize {
    for (number, (&ours, &theirs)) in ours.iter().zip(theirs).enumerate() {
        let is_alike = ours.1 == theirs.1 && (theirs.0 + 1..=theirs.0 + lag).contains(&ours.0);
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
            "hex" if path.display().to_string().contains("/edupic") => continue,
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

const FIXTURES: &str = "crates/lcdscope/tests/fixtures/firmware";

fn fixture(part: &'static str, name: &str, flags: &str) -> Program {
    let source = root().join(FIXTURES).join(name);
    Program::build(part, "", &format!("{flags} '{}'", source.display()))
}

/// The programs that only use the ports, with their flags and their ports.
const ON_PORTS: [(&str, &str, &str); 10] = [
    ("compute.c", "", "BD"),
    ("hello.c", "-DREDRAW_MS=1", "BD"),
    ("keypad.c", "", "BD"),
    ("poll.c", "-DCYCLES=8", "BD"),
    ("shift-register.c", "", "B"),
    ("short-strobe.c", "", "BD"),
    ("silicon.c", "", "BD"),
    ("../../../../lcdscope-web/tests/keyed.c", "", "BD"),
    (C_DRIVER, "-DLCD_POLLED=0 -DLCD_BUS_BITS=4", "BD"),
    (C_DRIVER, "-DLCD_POLLED=1 -DLCD_BUS_BITS=8", "BD"),
];
const C_DRIVER: &str = "../../../../../drivers/c/conformance.c";
/// Each of these has a test of its own below.
const ON_PERIPHERALS: [&str; 5] = [
    "backpack.c",
    "expander.c",
    "inputs.c",
    "memory-bus.c",
    "soft-i2c.c",
];

#[test]
fn no_program_in_c_is_left_out() {
    for entry in fs::read_dir(root().join(FIXTURES)).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let mut compared = ON_PORTS.iter().map(|it| it.0).chain(ON_PERIPHERALS);
        let is_compared = compared.any(|it| it == name);
        assert!(is_compared || !name.ends_with(".c"), "{name}");
    }
}

#[test]
fn the_programs_in_c_move_their_pins_alike() {
    for (name, flags, ports) in ON_PORTS {
        let program = fixture(UNO, name, flags);
        for letter in ports.bytes() {
            let compared = assert_alike(&program, letter, 1_000_000, 2, name);
            assert!(compared > 0, "{name}");
        }
    }
}

#[test]
fn an_open_drain_bus_that_is_worked_by_hand_moves_alike() {
    let program = fixture(UNO, "soft-i2c.c", "");
    let theirs = register_by_simavr(&program, DDRD, 1_000_000);
    let ours = program.run(1_000_000).directions(b'D');
    assert!(assert_same_changes(&ours, &theirs, 2, "soft-i2c.c") > 1_000);
}

fn values(changes: &[(u64, u8)]) -> Vec<u8> {
    changes.iter().map(|&(_, value)| value).collect()
}

/// All that follows the conversion comes later by the same few cycles, since simavr does not wait
/// for the ADC's clock.
#[test]
fn a_conversion_only_delays_the_pins() {
    let program = fixture(UNO, "inputs.c", "");
    let ours = program.run(1_000_000).port(b'D');
    let theirs = by_simavr(&program, b'D', 1_000_000);
    assert_eq!(values(&ours), values(&theirs));
    let mut lags = Vec::from_iter(ours.iter().zip(&theirs).map(|(ours, it)| ours.0 - it.0));
    lags.dedup();
    assert!(matches!(lags[..], [2, 3..=140]), "{lags:?}");
}

/// simavr does not move the pins of the SPI or the TWI, so ours are held to what it has in their
/// data registers. It also takes other times over a byte.
#[test]
fn the_serial_buses_carry_the_same_bytes() {
    const EXPANDER: &str = "-DLATCH=10 -DDIRECTION=0";
    for (name, flags, register, fewest) in [
        ("expander.c", format!("{EXPANDER} -DSPI"), SPDR, 100),
        ("shift-register.c", "-DSPI".to_owned(), SPDR, 50),
        ("expander.c", EXPANDER.to_owned(), TWDR, 100),
        ("expander.c", "-DOWN_PORT".to_owned(), TWDR, 20),
        // Nothing acknowledges it, so it stops after the address.
        ("backpack.c", "-DADDRESS=0x27".to_owned(), TWDR, 1),
    ] {
        let program = fixture(UNO, name, &flags);
        let bench = Bench {
            pulled_up: pin("PC4") | pin("PC5"),
            ..Bench::default()
        };
        let (bench, _) = program.run_on(bench, 2_000_000);
        let byte = |bits: &[bool]| bits[..8].iter().fold(0, |all, &it| all << 1 | u8::from(it));
        let ours: Vec<u8> = if register == SPDR {
            bench.clocked("PB3", "PB5").chunks(8).map(byte).collect()
        } else {
            // Three bytes with their acknowledges, and the clock of a stop.
            let bits = bench.clocked("PC4", "PC5");
            let bytes = bits.chunks(28).flat_map(|frame| frame.chunks_exact(9));
            bytes.map(byte).collect()
        };
        // A trace has only changes, and SPDR also takes the zero that each exchange brings back.
        let theirs = values(&register_by_simavr(&program, register, 2_000_000));
        let [ours, theirs] = [ours, theirs].map(|mut bytes| {
            bytes.retain(|&byte| byte != 0);
            bytes.dedup();
            bytes
        });
        assert_eq!(ours, theirs, "{name} {flags}");
        assert!(ours.len() >= fewest, "{name} {flags}");
    }
}

/// simavr has no memory bus, and takes a store beyond the SRAM for a crash. The datasheet has a
/// strobe of one cycle, and one more for the wait state.
#[test]
fn the_memory_bus_is_held_to_the_datasheet() {
    let accesses = fixture("atmega128", "memory-bus.c", "")
        .run(1_000_000)
        .accesses;
    let stores = |address| {
        let there = accesses.iter().filter(move |it| it.address == address);
        Vec::from_iter(there.filter_map(|it| it.written))
    };
    assert_eq!(stores(0x8000), [0x38, 0x38, 0x38, 0x38, 8, 1, 6, 0x0C]);
    assert_eq!(stores(0xC000), b"On the bus");
    for access in &accesses {
        let strobe = access.strobe_to - access.strobe_from;
        assert_eq!(CLOCK.nearest_cycles(strobe), 2);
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
