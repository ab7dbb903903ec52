//! Firmware: its files, and the processor that runs it.

use lcdscope_bench::TargetSettings;
use lcdscope_check::toml_text::Parsed;
use lcdscope_core::{Rate, Span};

use crate::captures::{explain, usual_options};

/// A whole file, with nothing said of it. The run is long enough for a start-up.
pub fn file(bytes: &[u8]) {
    run(bytes, None, Span::from_ms(80));
}

/// The parts of one family, and how to try them.
pub struct Core {
    /// As the simulator calls the family.
    family: &'static str,
    /// A pin that each of its parts has.
    pin: &'static str,
    /// For a part and its number: a program that writes every one of its registers.
    seed: fn(&str, u8) -> Vec<u8>,
}

pub const AVR: Core = Core {
    family: "an AVR",
    pin: "PB2",
    seed: |_, choice| avr_program(choice),
};
pub const MCS51: Core = Core {
    family: "an 8051",
    pin: "P3.2",
    seed: |_, choice| mcs51_program(choice),
};
pub const PIC: Core = Core {
    family: "a PIC",
    pin: "RB4",
    seed: |part, choice| pic_program(part.starts_with("pic18"), choice),
};

impl Core {
    fn parts(&self) -> Vec<&'static str> {
        let mut names = lcdscope_sim::mcu_names();
        names.retain(|name| lcdscope_sim::family_of(name) == Some(self.family));
        names
    }

    /// The first byte chooses a part, and the rest is its flash.
    pub fn program(&self, bytes: &[u8]) {
        let parts = self.parts();
        if let Some((&choice, flash)) = bytes.split_first() {
            let part = parts[usize::from(choice) % parts.len()];
            run(flash, Some((part, self.pin)), Span::from_ms(20));
        }
    }

    /// One for each part.
    pub fn programs(&self) -> Vec<Vec<u8>> {
        let program = |(part, choice)| [vec![choice], (self.seed)(part, choice)].concat();
        self.parts().into_iter().zip(0..).map(program).collect()
    }
}

/// With a `part`, its pin is pulled low after a while.
fn run(bytes: &[u8], part: Option<(&str, &str)>, duration: Span) {
    let settings = TargetSettings {
        mcu: part.map(|(name, _)| name.to_owned()),
        clock: Some(Parsed(Rate::from_khz(1_000))),
        duration: Some(Parsed(duration)),
        reset_delay: part.map(|_| Parsed(Span::from_ms(1))),
        inputs: Vec::from_iter(part.map(|(_, pin)| format!("{pin}=0@5ms"))),
        ..TargetSettings::default()
    };
    let options = usual_options();
    let report = lcdscope_sim::judge("fuzz.bin", bytes.to_vec(), &settings, &options);
    report.inspect_err(explain).ok();
}

fn mcs51_program(choice: u8) -> Vec<u8> {
    const VECTOR_BYTES: u8 = 0x30;
    const SJMP: u8 = 0x80;
    const RETI: u8 = 0x32;
    const MOV_DIRECT: u8 = 0x75;
    const LJMP: u8 = 0x02;
    /// It would send the chip to sleep.
    const PCON: u8 = 0x87;

    let mut flash = vec![SJMP, VECTOR_BYTES - 2];
    flash.resize(VECTOR_BYTES.into(), RETI);
    for address in (0x80..=0xFF_u8).filter(|&it| it != PCON) {
        flash.extend([MOV_DIRECT, address, address.wrapping_mul(37) ^ choice]);
    }
    flash.extend([LJMP, 0, 0]);
    flash
}

fn pic_program(is_pic18: bool, choice: u8) -> Vec<u8> {
    /// Below this in each bank of a PIC16 are the processor's own registers.
    const FIRST_PORT: u16 = 0x05;

    // `movlw`, `movwf`, and the addresses of the registers.
    let (load, store, addresses) = match is_pic18 {
        true => (0x0E00, 0x6E00, 0x80..0xD8),
        false => (0x3000, 0x0080, FIRST_PORT..0x20),
    };
    let write = |address: u16| {
        [
            load | (address * 37 + u16::from(choice)) & 0xFF,
            store | address,
        ]
    };
    let once = Vec::from_iter(addresses.flat_map(write));
    // `bsf STATUS, RP0` and `movlb 1`, of which each core of a PIC16 heeds one.
    let second_bank = if is_pic18 {
        0
    } else if choice.is_multiple_of(2) {
        0x1683
    } else {
        0x0021
    };
    let words = [&once[..], &[second_bank], &once].concat();
    words.into_iter().flat_map(u16::to_le_bytes).collect()
}

fn avr_program(choice: u8) -> Vec<u8> {
    const VECTOR_WORDS: u16 = 160;
    const RJMP: u16 = 0xC000;
    const RETI: u16 = 0x9518;
    const SEI: u16 = 0x9478;
    const SLEEP: u16 = 0x9588;
    const LDI_R16: u16 = 0xE000;
    const STS_R16: u16 = 0x9300;
    const STACK_AND_STATUS: std::ops::Range<u16> = 0x5D..0x60;

    let mut words = vec![RJMP | (VECTOR_WORDS - 1)];
    words.resize(VECTOR_WORDS.into(), RETI);
    // The stack pointer's low byte, where the smallest parts have their RAM.
    words.extend([LDI_R16 | 0x090F, STS_R16, STACK_AND_STATUS.start]);
    for address in (0x20..0x88).filter(|it| !STACK_AND_STATUS.contains(it)) {
        let value = (address * 37 + u16::from(choice) * 11) & 0xFF;
        words.extend([
            LDI_R16 | value << 4 & 0x0F00 | value & 0x0F,
            STS_R16,
            address,
        ]);
    }
    words.extend([SEI, SLEEP, RJMP | 0x0FFE]);
    words.into_iter().flat_map(u16::to_le_bytes).collect()
}
