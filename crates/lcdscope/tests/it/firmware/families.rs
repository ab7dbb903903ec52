//! Files that are for other processors, or in other forms.

use super::{HELLO, UNO, compile, desk, run};
use crate::support::rows;

/// Intel HEX of each piece at its address.
fn hex(pieces: &[(u32, &[u8])]) -> Vec<u8> {
    let record = |kind: u8, offset: u16, data: &[u8]| {
        let [high, low] = offset.to_be_bytes();
        let bytes = [&[data.len() as u8, high, low, kind], data].concat();
        let sum = bytes.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
        let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
        format!(":{digits}{sum:02X}\r\n")
    };
    let lines = pieces.iter().map(|&(address, data)| {
        record(4, 0, &address.to_be_bytes()[..2]) + &record(0, address as u16, data)
    });
    (lines.collect::<String>() + &record(1, 0, &[])).into_bytes()
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn another_familys_file_is_refused_by_its_name() {
    let desk = desk();
    let stm32 = words(&[0x2000_5000, 0x0800_0101]);
    // `movlw 1` and `movwf PORTB`, over and over.
    let baseline = [0x01, 0x0C, 0x26, 0x00].repeat(8);
    let mut uf2 = words(&[
        0x0A32_4655,
        0x9E5D_5157,
        0x2000,
        0x1000_0000,
        256,
        0,
        1,
        0xE48B_FF56,
    ]);
    uf2.resize(512, 0);
    for (name, file, family) in [
        (
            "a.hex",
            hex(&[(0, &baseline), (0x1FFE, &[0xEA, 0x0F])]),
            "a baseline PIC",
        ),
        (
            "a.hex",
            hex(&[(0x1FC0_0000, &words(&[0x0B40_0000]))]),
            "a PIC32",
        ),
        ("a.hex", hex(&[(0x0800_0000, &stm32)]), "an STM32"),
        ("a.bin", stm32.clone(), "an STM32"),
        (
            "a.hex",
            hex(&[(0, &words(&[0x1000_0268, 0x169]))]),
            "an NXP LPC",
        ),
        (
            "a.hex",
            hex(&[(0, &words(&[0x2000_8000, 0x169]))]),
            "an ARM Cortex-M",
        ),
        ("a.hex", hex(&[(0, &words(&[0xE59F_F018; 8]))]), "an ARM7"),
        (
            "a.hex",
            hex(&[(0xC000, &[0x31, 0x40]), (0xFFFE, &[0, 0xC0])]),
            "an MSP430",
        ),
        ("a.uf2", uf2.clone(), "an RP2040"),
    ] {
        desk.write(name, file);
        for flags in ["", "--mcu uno"] {
            desk.run(&format!("run --firmware {name} {flags}"))
                .refuses(&[name, family, "not simulated", "real board"]);
        }
    }
    desk.write("a.uf2", &uf2[..500]);
    desk.run("run --firmware a.uf2").refuses(&["cut short"]);
}

#[test]
fn an_avrs_program_runs_as_a_bin_and_as_a_hex_with_comments() {
    let desk = desk();
    compile(&desk, "hello", UNO);
    desk.sh("avr-objcopy -O binary a.elf a.bin && (echo '; lab 3'; cat a.hex) >b.hex")
        .exits(0);
    for name in ["a.bin", "b.hex"] {
        assert_eq!(
            rows(&run(&desk, &format!("{name} --clock 16MHz"), 0)),
            HELLO
        );
    }
}

#[test]
fn a_newer_avr_is_refused_by_its_name() {
    let desk = desk();
    desk.write("src/empty.c", "int main(void) { for (;;) {} }");
    compile(&desk, "empty", "-mmcu=atxmega128a1");
    desk.run("run --firmware a.elf")
        .refuses(&["atxmega128a1", "analyser"]);
}
