//! The frequencies of the table of weights, as bits.

use std::array;
use std::sync::LazyLock;

use lcdscope_hd44780::Instruction;
use strum::VariantArray;

use crate::weights::{
    Bits, CharacterClass, NEXT_CLASS, character_frequency, command_frequency, order_frequency,
};

pub(super) struct Tables {
    /// By the last instruction. The last row is for the first instruction of all.
    pub order: [[Bits; Instruction::COUNT]; Instruction::COUNT + 1],
    /// Within the byte's own instruction.
    pub command: [Bits; 256],
    /// By the class of the last character.
    pub text: [[Bits; 256]; CharacterClass::COUNT],
}

pub(super) static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let one_group = |_| 0;
    let instruction_of = |byte: usize| Instruction::of(false, false, byte as u8) as usize;
    let class_of = |code: usize| CharacterClass::of(code as u8) as usize;
    let within_class: [f32; 256] = to_bits(|code| character_frequency(code as u8), class_of);
    Tables {
        order: array::from_fn(|last| {
            let last = Instruction::VARIANTS.get(last).copied();
            to_bits(
                |next| order_frequency(last, Instruction::VARIANTS[next]),
                one_group,
            )
        }),
        command: to_bits(|byte| command_frequency(byte as u8), instruction_of),
        text: NEXT_CLASS.map(|weights| {
            let of_class: [f32; CharacterClass::COUNT] = to_bits(|class| weights[class], one_group);
            array::from_fn(|code| of_class[class_of(code)] + within_class[code])
        }),
    }
});

/// Turns frequencies into bits, within each group. There are no more groups than instructions.
fn to_bits<const N: usize>(
    weight: impl Fn(usize) -> f32,
    group: impl Fn(usize) -> usize,
) -> [f32; N] {
    let mut totals = [0.0; Instruction::COUNT];
    for index in 0..N {
        totals[group(index)] += weight(index);
    }
    array::from_fn(|index| (totals[group(index)] / weight(index)).log2())
}
