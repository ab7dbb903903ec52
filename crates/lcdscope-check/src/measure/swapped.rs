//! A 4-bit driver that sends the low nibble of each byte first.
//!
//! Its bus is legal, so only the meaning shows it: the opening bytes make a start-up or read as
//! text with their halves *swapped*, and not as they were sent.

use lcdscope_hd44780::{Instruction, Transfer, Width};

use super::subject::Subject;

/// Enough for a start-up, eight custom characters and a screen.
const MOST_KEPT: usize = 160;
/// Fewer different bytes may be symbols of the ROM's upper half.
const FEWEST_ODD_CHARACTERS: usize = 3;

/// The first writes on a 4-bit bus.
#[derive(Clone, Default)]
pub(crate) struct OpeningBytes(Vec<(Transfer, Subject)>);

/// What shows the swap.
#[derive(Debug, Clone)]
pub(crate) struct Swap {
    /// The first byte that does.
    pub first: (Transfer, Subject),
    /// The commands are swapped, and not only the characters.
    pub has_commands: bool,
    /// The start of the text as it was meant. Empty if there is none.
    pub text: String,
}

fn swapped(transfer: &Transfer) -> u8 {
    transfer.byte.rotate_left(4)
}

impl OpeningBytes {
    #[inline]
    pub fn transfer(&mut self, transfer: &Transfer, last: &Subject) {
        if self.0.len() < MOST_KEPT && transfer.width == Width::Four && !transfer.rw {
            self.0.push((*transfer, *last));
        }
    }

    pub fn swap(&self) -> Option<Swap> {
        let is_sound = |it: &Transfer| it.doubt.is_none() && it.halves_differ.is_empty();
        if !self.0.iter().all(|(it, _)| is_sound(it)) {
            return None;
        }
        let by_commands = self.swapped_start_up();
        // Swapped commands leave the address anywhere.
        let is_text = |it: &Transfer| it.rs && (by_commands.is_some() || !it.cursor.in_cgram);
        let characters: Vec<_> = self.0.iter().filter(|(it, _)| is_text(it)).collect();
        let first = by_commands.or_else(|| swapped_text(&characters))?;
        let meant = characters.iter().map(|(it, _)| char::from(swapped(it)));
        Some(Swap {
            first,
            has_commands: by_commands.is_some(),
            text: meant
                .filter(|it| matches!(it, ' '..='~'))
                .take(16)
                .collect(),
        })
    }

    /// The function set of a start-up that is there only with the halves swapped.
    fn swapped_start_up(&self) -> Option<(Transfer, Subject)> {
        let commands = || self.0.iter().take_while(|(it, _)| !it.rs);
        let has = |wanted: fn(u8) -> bool| commands().find(|(it, _)| wanted(swapped(it)));
        has(|byte| matches!(byte, 0x0C..=0x0F))?;
        has(|byte| matches!(byte, 0x01 | 0x06))?;
        let is_set_up = |it: &Transfer| {
            it.instruction == Instruction::FunctionSet && it.byte != 0x20
                || it.instruction == Instruction::Clear
        };
        let function_set = has(|byte| matches!(byte, 0x28 | 0x2C))?;
        (!commands().any(|(it, _)| is_set_up(it))).then_some(*function_set)
    }
}

/// The first of some characters that are words when swapped, and hold codes that no text does.
fn swapped_text(characters: &[&(Transfer, Subject)]) -> Option<(Transfer, Subject)> {
    let bytes = || characters.iter().map(|(it, _)| it);
    let count = |wanted: fn(&Transfer) -> bool| bytes().filter(|it| wanted(it)).count();
    let is_printable = bytes().all(|it| matches!(swapped(it), b' '..=b'~'));
    let in_words = count(|it| swapped(it).is_ascii_alphanumeric() || swapped(it) == b' ');
    // Katakana swapped are capitals and marks, and so are the dots of a custom character.
    let lower_case = count(|it| swapped(it).is_ascii_lowercase() && it.byte >= 0x10);
    let blank_codes = count(|it| matches!(it.byte, 0x10..=0x1F | 0x80..=0x9F));
    let mut odd: Vec<u8> = bytes()
        .map(|it| it.byte)
        .filter(|it| *it >= 0x80 || *it >> 4 == 1)
        .collect();
    odd.sort_unstable();
    odd.dedup();
    let is_swapped = is_printable
        && in_words * 4 >= characters.len() * 3
        && odd.len() >= FEWEST_ODD_CHARACTERS
        && (blank_codes > 0 || lower_case * 2 > characters.len())
        && bytes().any(|it| it.byte >= 0x80);
    characters.first().filter(|_| is_swapped).map(|it| **it)
}
