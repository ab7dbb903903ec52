use lcdscope_hd44780::{Rom, masks};

use super::prelude::*;

pub(super) const RULE: Rule = Rule {
    id: "encoding",
    level: Level::Warning,
    group: None,
    traits: Traits::NEEDS_BYTES.union(Traits::JUDGES_TEXT),
    title: "no UTF-8",
    checks: "That no text holds a UTF-8 sequence. Katakana and Cyrillic in a ROM's own codes can \
             look like one, so a sequence that could be either does not count in a capture that \
             has other such letters.",
    why: "Editors save a character such as ° as two or three bytes, and the module shows each \
          byte as a symbol of its own.",
    fix: "Send the ROM's own code for the character, or define a custom character for it.",
    unexercised: "no text was written",
    unit: "character",
    pins: Pins::empty(),
    timing: None,
};

/// Longer stretches are judged in parts.
const MOST_BYTES: usize = 240;
/// Its text has two bytes for each Chinese character.
const DOUBLE_BYTE_DIALECT: &str = "st7920";

/// Characters in a row whose codes are all above ASCII's.
#[derive(Clone)]
struct Stretch {
    first: (Time, Subject),
    bytes: Vec<u8>,
    is_beside_letter: bool,
}

/// The first character of a stretch that is UTF-8.
#[derive(Clone, Copy)]
struct Sequence {
    first: (Time, Subject),
    character: char,
}

#[derive(Clone, Default)]
pub(super) struct State {
    stretch: Option<Stretch>,
    follows_letter: bool,
    /// The first with a byte that no text in the ROM's codes has.
    sure: Option<Sequence>,
    /// The first that could be such text too.
    likely: Option<Sequence>,
    /// Some letters came in the ROM's own codes.
    has_rom_letters: bool,
    /// Some byte of the text is neither printable ASCII nor part of a sequence.
    has_other_codes: bool,
}

impl Check for State {
    #[inline(always)]
    fn transfer(&mut self, transfer: &Transfer, last: &Subject, _: &Context, tally: &mut Tally) {
        let Transfer {
            instruction,
            byte,
            cursor,
            ..
        } = *transfer;
        let is_text =
            instruction == Instruction::WriteData && !cursor.in_cgram && transfer.doubt.is_none();
        // Some drivers set the address before every character.
        let stays =
            instruction == Instruction::SetDdramAddress && byte & masks::ADDRESS == cursor.address;
        if transfer.rw || stays {
            return;
        }
        if is_text {
            tally.satisfied();
            self.has_other_codes |= byte < b' ';
        }
        let is_letter = is_text && byte.is_ascii_alphabetic();
        if is_text && !byte.is_ascii() {
            self.extend_stretch(transfer.rise, byte, last);
        } else if self.stretch.is_some() {
            self.end_stretch(is_letter);
        }
        self.follows_letter = is_letter;
    }

    fn landmarks(&self) -> impl IntoIterator<Item = Time> {
        self.sure.iter().chain(&self.likely).map(|it| it.first.0)
    }

    fn finish(&mut self, end: &End<'_>, context: &Context, tally: &mut Tally) {
        self.end_stretch(false);
        let is_double_byte = context
            .profile
            .dialect
            .is_some_and(|it| it.id() == DOUBLE_BYTE_DIALECT);
        let likely = self.likely.filter(|_| !self.has_rom_letters);
        let found = self
            .sure
            .into_iter()
            .chain(likely)
            .min_by_key(|it| it.first.0);
        if let Some(Sequence {
            first: (at, subject),
            character,
        }) = found.filter(|_| !is_double_byte)
        {
            tally.fault_with_help(at, Some(subject), || words(character, end.module.rom));
        }
    }
}

impl State {
    pub fn is_all_utf_8(&self) -> bool {
        let mut ended = self.clone();
        ended.end_stretch(false);
        !ended.has_other_codes && ended.sure.or(ended.likely).is_some()
    }

    #[cold]
    fn extend_stretch(&mut self, at: Time, byte: u8, last: &Subject) {
        if self
            .stretch
            .as_ref()
            .is_some_and(|it| it.bytes.len() == MOST_BYTES)
        {
            self.end_stretch(false);
        }
        let stretch = self.stretch.get_or_insert_with(|| Stretch {
            first: (at, *last),
            bytes: Vec::new(),
            is_beside_letter: self.follows_letter,
        });
        stretch.bytes.push(byte);
    }

    #[cold]
    fn end_stretch(&mut self, precedes_letter: bool) {
        let Some(Stretch {
            first,
            bytes,
            is_beside_letter,
        }) = self.stretch.take()
        else {
            return;
        };
        let has_blank_code = |text: &str| text.bytes().any(|byte| byte <= 0xA0);
        let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        // The end of a row may cut the last character short.
        let is_whole = match str::from_utf8(&bytes) {
            Ok(_) => true,
            Err(error) => error.error_len().is_none() && has_blank_code(text),
        };
        let Some(character) = text
            .chars()
            .next()
            .filter(|&it| is_whole && is_in_common_use(it))
        else {
            self.has_other_codes = true;
            // 0xA5 and 0xDF are the dot and the degree sign, and above them come only symbols.
            self.has_rom_letters |= bytes
                .iter()
                .any(|it| matches!(it, 0xA0..=0xA4 | 0xA6..=0xDE));
            return;
        };
        let sequence = Sequence { first, character };
        let is_symbol = !character.is_alphabetic() || matches!(character, 'µ' | 'μ' | 'Ω' | 'º');
        if has_blank_code(text) {
            self.sure.get_or_insert(sequence);
        } else if is_symbol || is_beside_letter || precedes_letter || text.chars().count() > 1 {
            self.likely.get_or_insert(sequence);
        }
    }
}

/// Latin, Greek, Cyrillic, Hebrew and Arabic letters; then all the longer sequences.
fn is_in_common_use(character: char) -> bool {
    matches!(u32::from(character), 0xA0..=0x21B | 0x386..=0x491 | 0x5D0..=0x6FF | 0x900..)
}

fn words(character: char, rom: Rom) -> Words {
    let bytes = character.to_string().into_bytes();
    let shown: String = bytes.iter().map(|&byte| rom.char(byte)).collect();
    let finding = format!(
        "'{character}' was sent as UTF-8, whose {} bytes show as \"{shown}\"",
        bytes.len()
    );
    let wanted = rom.respell(character);
    let help = match (0x10..=u8::MAX).rfind(|&code| rom.char(code) == wanted) {
        Some(code) => {
            format!("Send the module's own code for it, 0x{code:02X}: in C, \"\\{code:03o}\".")
        }
        None => "The module's ROM lacks it. Define a custom character for it, or use another."
            .to_owned(),
    };
    Words::new(finding, help)
}
