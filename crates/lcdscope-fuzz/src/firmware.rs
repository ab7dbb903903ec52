//! Firmware: its files, and the processor that runs it.

use lcdscope_check::TargetSettings;
use lcdscope_check::toml_text::Parsed;
use lcdscope_core::{Rate, Span};

use crate::captures::{explain, usual_options};

/// A whole file, with nothing said of it. The run is long enough for a start-up.
pub fn file(bytes: &[u8]) {
    run(bytes, None, Span::from_ms(80));
}

/// The first byte chooses a part, and the rest is its flash.
pub fn program(bytes: &[u8]) {
    let names = lcdscope_sim::mcu_names();
    if let Some((&choice, flash)) = bytes.split_first() {
        let part = names[usize::from(choice) % names.len()];
        run(flash, Some(part), Span::from_ms(20));
    }
}

fn run(bytes: &[u8], part: Option<&str>, duration: Span) {
    let settings = TargetSettings {
        mcu: part.map(str::to_owned),
        clock: Some(Parsed(Rate::from_khz(1_000))),
        duration: Some(Parsed(duration)),
        reset_delay: part.map(|_| Parsed(Span::from_ms(1))),
        inputs: Vec::from_iter(part.map(|_| "PB2=0@5ms".to_owned())),
        ..TargetSettings::default()
    };
    let options = usual_options();
    let report = lcdscope_sim::judge("fuzz.bin", bytes.to_vec(), &settings, &options);
    report.inspect_err(explain).ok();
}

/// For each part: a loop that writes every one of its I/O registers, with interrupts on.
pub fn programs() -> Vec<Vec<u8>> {
    const VECTOR_WORDS: u16 = 160;
    const RJMP: u16 = 0xC000;
    const RETI: u16 = 0x9518;
    const SEI: u16 = 0x9478;
    const SLEEP: u16 = 0x9588;
    const LDI_R16: u16 = 0xE000;
    const STS_R16: u16 = 0x9300;
    const STACK_AND_STATUS: std::ops::Range<u16> = 0x5D..0x60;

    let program = |choice: usize| {
        let mut words = vec![RJMP | (VECTOR_WORDS - 1)];
        words.resize(VECTOR_WORDS.into(), RETI);
        // The stack pointer's low byte, where the smallest parts have their RAM.
        words.extend([LDI_R16 | 0x090F, STS_R16, STACK_AND_STATUS.start]);
        for address in (0x20..0x88).filter(|it| !STACK_AND_STATUS.contains(it)) {
            let value = (address * 37 + choice as u16 * 11) & 0xFF;
            words.extend([
                LDI_R16 | value << 4 & 0x0F00 | value & 0x0F,
                STS_R16,
                address,
            ]);
        }
        words.extend([SEI, SLEEP, RJMP | 0x0FFE]);
        let bytes = words.into_iter().flat_map(u16::to_le_bytes);
        [choice as u8].into_iter().chain(bytes).collect()
    };
    (0..lcdscope_sim::mcu_names().len()).map(program).collect()
}
