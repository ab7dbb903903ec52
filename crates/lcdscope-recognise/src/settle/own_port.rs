//! Tells a character controller on I²C from the graphic ones that share its addresses and its
//! control bytes.

use lcdscope_core::Change;
use lcdscope_hd44780::{Instruction, Pin, Width, masks};

use crate::inference::infer::is_convincing;
use crate::inference::start::KnownStart;
use crate::wiring::pins::Wiring;

/// An SSD1306's display off and on. To a character controller they are addresses outside its RAM.
const GRAPHIC_COMMANDS: [u8; 2] = [0xAE, 0xAF];
/// A start-up has its function set among so many commands.
const OPENING: usize = 3;
const FEWEST_CHARACTERS: usize = 4;

/// `changes` are those of the outputs that stand for its bytes, with the data on the first eight.
pub(super) fn is_character_lcd(wiring: &Wiring, changes: &[Change]) -> bool {
    let is_high = |pin, change: &Change| wiring.wire(pin).is_some_and(|wire| wire.is_high(change));
    let instruction =
        |change: &Change| Instruction::of(is_high(Pin::Rs, change), false, change.high as u8);
    let commands = changes
        .iter()
        .filter(|it| is_high(Pin::E, it) && !is_high(Pin::Rs, it));
    let has = |wanted| commands.clone().any(|it| instruction(it) == wanted);
    let mut opening = commands.clone().take(OPENING);
    if opening
        .clone()
        .any(|it| GRAPHIC_COMMANDS.contains(&(it.high as u8)))
    {
        return false;
    }
    // A dialect's start-up can read as nonsense.
    if opening.any(|it| instruction(it) == Instruction::FunctionSet)
        && has(Instruction::DisplayControl)
        && has(Instruction::Clear)
    {
        return true;
    }
    // Columns of dots are often blank, so they never pass for text.
    let mut data = changes
        .iter()
        .filter(|it| is_high(Pin::E, it) && is_high(Pin::Rs, it));
    if data.clone().count() >= FEWEST_CHARACTERS
        && data.all(|it| (b' '..=b'~').contains(&(it.high as u8)))
    {
        return true;
    }
    let keeping_width = |change: &Change| match instruction(change) {
        Instruction::FunctionSet => Change {
            high: change.high | u64::from(masks::EIGHT_BITS),
            ..*change
        },
        _ => *change,
    };
    let changes: Vec<Change> = changes.iter().map(keeping_width).collect();
    let known_start = KnownStart {
        width: Some(Width::Eight),
        ..KnownStart::default()
    };
    is_convincing(wiring, &changes, known_start)
}
