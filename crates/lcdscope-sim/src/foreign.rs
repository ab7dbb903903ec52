//! The families that are not simulated, and the signs by which their files are told, so that each
//! is refused by its name.

use std::ops::Range;

use lcdscope_mcu::{Confidence, Image};

/// Enough of a program to tell its processor.
const OPENING: Range<u64> = 0..0x1_0000;

// Where parts have their flash.
const STM32_FLASH: Range<u64> = 0x0800_0000..0x0820_0000;
const RP2040_FLASH: Range<u64> = 0x1000_0000..0x1100_0000;
const PIC32_FLASH: Range<u64> = 0x1D00_0000..0x2000_0000;
/// The LPC11, 13 and 17 have their main RAM here, where other Cortex-M parts have it in the next.
const LPC_RAM: Range<u64> = 0x1000_0000..0x1010_0000;
const CORTEX_M_RAM: Range<u64> = 0x1FFF_0000..0x2500_0000;
/// Where a PIC with 12-bit instructions has its configuration, in the last word that it can reach.
const BASELINE_CONFIGURATION: Range<u64> = 0x1FFE..0x2000;

const ARM_MACHINE: u16 = 40;
const RP2040_FAMILY: u32 = 0xE48B_FF56;

/// One family.
struct Foreign {
    /// With its article.
    name: &'static str,
    /// The values of an ELF's `e_machine` that say so by themselves.
    machines: &'static [u16],
    /// For any other file. It is given the image, and the [`OPENING`] of its memory.
    claims: fn(&Image, &[u8]) -> Confidence,
}

const fn by_machine(name: &'static str, machines: &'static [u16]) -> Foreign {
    by_signs(name, machines, |_, _| Confidence::None)
}

const fn by_signs(
    name: &'static str,
    machines: &'static [u16],
    claims: fn(&Image, &[u8]) -> Confidence,
) -> Foreign {
    Foreign {
        name,
        machines,
        claims,
    }
}

/// Of two that are as sure, the earlier is named.
const FOREIGN: &[Foreign] = &[
    by_signs("an RP2040", &[], rp2040),
    by_signs("an STM32", &[], stm32),
    by_signs("an NXP LPC, with an ARM Cortex-M core", &[], lpc),
    by_signs("an ARM Cortex-M", &[], cortex_m),
    by_signs("an ARM7, such as an NXP LPC21xx", &[], arm7),
    by_signs("an ARM processor", &[], any_arm),
    by_signs("a PIC32", &[8], pic32),
    by_signs("a PIC24 or a dsPIC", &[118], pic24),
    by_signs(
        "a baseline PIC, with 12-bit instructions",
        &[],
        baseline_pic,
    ),
    by_signs("an MSP430", &[105], msp430),
    by_signs("an ESP32 or an ESP8266", &[94], espressif),
    by_machine("an STM8", &[186]),
    by_machine("a TI C2000", &[141]),
    by_machine("a RISC-V processor", &[243]),
    by_machine("a PC", &[3, 62, 183]),
];

/// The likeliest, with how sure that is.
pub(crate) fn likeliest(image: &Image) -> (Confidence, &'static str) {
    let opening = image.memory(OPENING);
    let confidence = |family: &Foreign| match image.machine {
        Some(machine) if family.machines.contains(&machine) => Confidence::Sure,
        _ => (family.claims)(image, &opening),
    };
    let all = FOREIGN.iter().rev().map(|it| (confidence(it), it.name));
    let best = all.max_by_key(|&(confidence, _)| confidence);
    best.filter(|&(confidence, _)| confidence > Confidence::None)
        .unwrap_or((Confidence::None, "an unknown processor"))
}

fn when(is_shown: bool, confidence: Confidence) -> Confidence {
    if is_shown {
        confidence
    } else {
        Confidence::None
    }
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u64> {
    let words = bytes.as_chunks().0.iter();
    words.map(|&word| u32::from_le_bytes(word).into())
}

/// A Cortex-M's table opens with its stack pointer, and then the odd address of its first code.
fn vector_table(memory: &[u8]) -> Option<(u64, u64)> {
    let mut words = words(memory);
    let (stack, reset) = words.next().zip(words.next())?;
    let is_in_ram = LPC_RAM.contains(&stack) || CORTEX_M_RAM.contains(&stack);
    (is_in_ram && stack % 4 == 0 && reset % 2 == 1).then_some((stack, reset))
}

/// A BIN has no addresses, so there the table, after 256 bytes of boot code, must show them.
fn rp2040(image: &Image, opening: &[u8]) -> Confidence {
    let table = vector_table(opening.get(0x100..).unwrap_or_default());
    let is_placed = image.has_bytes_in(RP2040_FLASH) && opening.is_empty();
    let points_there = table.is_some_and(|(_, reset)| RP2040_FLASH.contains(&reset));
    let is_named = image.uf2_family == Some(RP2040_FAMILY);
    when(is_named || is_placed || points_there, Confidence::Sure)
}

fn stm32(image: &Image, opening: &[u8]) -> Confidence {
    let points_there = vector_table(opening).is_some_and(|(_, it)| STM32_FLASH.contains(&it));
    when(
        image.has_bytes_in(STM32_FLASH) || points_there,
        Confidence::Sure,
    )
}

fn lpc(_: &Image, opening: &[u8]) -> Confidence {
    let table = vector_table(opening);
    when(
        table.is_some_and(|(stack, _)| LPC_RAM.contains(&stack)),
        Confidence::Strong,
    )
}

/// Its program may lie above a boot loader.
fn cortex_m(image: &Image, _: &[u8]) -> Confidence {
    let first = image.segments.iter().min_by_key(|segment| segment.address);
    let table = first.and_then(|it| Some((it.address, vector_table(&it.bytes)?.1)));
    let is_near = |(start, reset): (u32, u64)| reset.wrapping_sub(start.into()) < 4 << 20;
    when(table.is_some_and(is_near), Confidence::Strong)
}

/// Each of its instructions opens with a condition, and that is nearly always "always".
fn arm7(_: &Image, opening: &[u8]) -> Confidence {
    const ALWAYS: u64 = 0xE;

    let unconditional = words(opening).take(8).filter(|word| word >> 28 == ALWAYS);
    let is_jump =
        |word: u64| matches!(word >> 24, 0xEA | 0xEB) || matches!(word >> 12, 0xE_59FF | 0xE_51FF);
    let opens_with_jump = words(opening).next().is_some_and(is_jump);
    when(
        opens_with_jump && unconditional.count() >= 6,
        Confidence::Likely,
    )
}

fn any_arm(image: &Image, _: &[u8]) -> Confidence {
    when(image.machine == Some(ARM_MACHINE), Confidence::Strong)
}

fn pic32(image: &Image, _: &[u8]) -> Confidence {
    when(image.has_bytes_in(PIC32_FLASH), Confidence::Sure)
}

/// An instruction has 24 bits, and the file pads each with a byte of 0.
fn pic24(_: &Image, opening: &[u8]) -> Confidence {
    let opens_with_goto = matches!(opening, [_, _, 0x04, 0, _, 0, 0, 0, ..]);
    let is_padded = words(opening).all(|word| matches!(word >> 24, 0x00 | 0xFF));
    when(opens_with_goto && is_padded, Confidence::Strong)
}

/// An instruction has 12 bits, and no program is long enough to reach the configuration.
fn baseline_pic(image: &Image, opening: &[u8]) -> Confidence {
    let mut high_bytes = opening.iter().skip(1).step_by(2);
    let is_narrow = high_bytes.all(|&byte| byte < 0x10 || byte == u8::MAX);
    let is_last = opening.len() as u64 == BASELINE_CONFIGURATION.end;
    when(
        is_narrow && is_last && !image.has_bytes_in(0x1000..BASELINE_CONFIGURATION.start),
        Confidence::Sure,
    )
}

/// Its flash ends with the address of its first instruction, and it has none at 0.
fn msp430(image: &Image, opening: &[u8]) -> Confidence {
    let reset = opening.get(0xFFFE..).and_then(<[u8]>::first_chunk);
    let reset = reset.map(|&bytes| u64::from(u16::from_le_bytes(bytes)));
    let is_code = reset.is_some_and(|at| at % 2 == 0 && image.has_bytes_in(at..at + 1));
    when(is_code && !image.has_bytes_in(0..0x200), Confidence::Strong)
}

/// An image opens with a mark, the number of its segments and the mode of its flash.
fn espressif(_: &Image, opening: &[u8]) -> Confidence {
    let is_marked = matches!(opening, [0xE9, 1..=16, 0..=5, _, _, _, _, 0x40 | 0x42, ..]);
    when(is_marked, Confidence::Strong)
}
