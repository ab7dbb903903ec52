//! Text that goes into the custom characters, because no address was set after defining one.

use lcdscope_core::Time;
use lcdscope_hd44780::{CUSTOM_CHARACTER_ROWS, Correction, Instruction, PairedByte, masks};

use crate::lookahead::seen::{PULSES_HELD, SeenPulse};

/// Some tables of dots set the three bits that count for nothing, so one letter is no proof.
const FEWEST_CHARACTERS: u8 = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct CgramWatch {
    in_cgram: bool,
    /// Bytes since the address was set that hold five dots and nothing else.
    rows: u8,
    /// The letters, digits and spaces since then.
    characters: u8,
    /// The last fall of the first byte that may be text, and the rows before it.
    first: Option<(Time, u8)>,
}

impl CgramWatch {
    /// Takes a write that ends with the pulse at `index`.
    #[inline]
    pub fn follow(&mut self, paired: &PairedByte<()>, pulses: &mut [SeenPulse], index: usize) {
        match paired.meaning.instruction {
            Instruction::SetCgramAddress => {
                *self = Self {
                    in_cgram: true,
                    ..Self::default()
                }
            }
            Instruction::Clear | Instruction::Home | Instruction::SetDdramAddress => {
                self.in_cgram = false
            }
            Instruction::WriteData if self.in_cgram => self.write(paired.byte, pulses, index),
            _ => {}
        }
    }

    #[cold]
    fn write(&mut self, byte: u8, pulses: &mut [SeenPulse], index: usize) {
        if byte <= masks::DOTS {
            self.rows = self.rows.saturating_add(1);
        }
        if !matches!(byte, b' '..=b'~') {
            return;
        }
        let controller = pulses[index].controller;
        let (fall, rows) = *self.first.get_or_insert((pulses[index].fall, self.rows));
        self.characters += u8::from(byte.is_ascii_alphanumeric() || byte == b' ');
        if rows < CUSTOM_CHARACTER_ROWS && self.characters < FEWEST_CHARACTERS {
            return;
        }
        self.in_cgram = false;
        let held = &mut pulses[index.saturating_sub(PULSES_HELD - 1)..=index];
        let is_first =
            |pulse: &&mut SeenPulse| pulse.controller == controller && pulse.fall >= fall;
        if let Some(first) = held.iter_mut().find(is_first) {
            first.marks.correction = Some(Correction::Text {
                lacks_db7: rows == 0,
            });
        }
    }
}
