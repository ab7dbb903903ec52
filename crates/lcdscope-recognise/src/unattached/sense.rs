//! How much the first writes of a program look like a driver's, in bits above random bytes.
//!
//! Each different byte counts once, so a screen that is sent again is no new evidence.

use lcdscope_hd44780::{Instruction, Pin, Pins, Width};

// What a byte is worth: about log2 of 256 over the number of bytes like it.
const START_UP_COMMAND: f32 = 5.0;
const USUAL_COMMAND: f32 = 3.0;
const PLACE_ON_GLASS: f32 = 1.5;
const LETTER_OR_DIGIT: f32 = 1.75;
const PUNCTUATION: f32 = 0.5;
const ODD_BYTE: f32 = -1.0;
const SENSELESS_BYTE: f32 = -4.0;
/// Three commands of a start-up, or two and some text.
const CONVINCING_BITS: f32 = 13.0;
/// One may be a command, read with the wrong line for RS.
const FEWEST_LETTERS: u32 = 2;
/// A start-up and a word.
const FLAWLESS_BITS: f32 = 28.0;

/// What one strobe latches.
#[derive(Debug, Clone, Copy)]
pub(super) struct Write {
    pub is_data: bool,
    /// A nibble is in the low half.
    pub value: u8,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sense {
    pub bits: f32,
    has_data: bool,
    /// The different ones, with the digits.
    letters: u32,
    /// A function set or a display control comes before any text.
    is_started: bool,
    senseless_bytes: u32,
}

impl Sense {
    pub fn has_text(&self) -> bool {
        self.letters >= FEWEST_LETTERS
    }

    pub fn is_convincing(&self) -> bool {
        self.is_started && self.bits >= CONVINCING_BITS
    }

    /// A start-up and some text, with nothing senseless in them.
    pub fn is_clean(&self) -> bool {
        self.is_started && self.has_text() && self.senseless_bytes == 0
    }

    pub fn is_flawless(&self) -> bool {
        self.is_clean() && self.bits >= FLAWLESS_BITS
    }

    /// As the driver meant them: a change of RS ends a byte, wherever the module stands.
    pub fn of(writes: &[Write], width: Width) -> Self {
        // The first may be a pulse from setting up the port.
        let opens_with_data = writes.first().is_some_and(|write| write.is_data);
        let writes = &writes[usize::from(opens_with_data)..];
        let mut reader = Reader {
            function_set: if width == Width::Four { 0x28 } else { 0x38 },
            ..Reader::default()
        };
        for run in writes.chunk_by(|one, next| one.is_data == next.is_data) {
            if width == Width::Eight {
                run.iter().for_each(|write| reader.take(*write));
                continue;
            }
            // A wake-up leaves a nibble over at the start, and the last run may be cut short.
            let paired = |skipped: usize| {
                let mut reader = reader;
                for [high, low] in run[skipped..].as_chunks().0 {
                    let value = high.value << 4 | low.value;
                    reader.take(Write { value, ..*high });
                }
                reader
            };
            let may_skip = run.len() % 2 == 1 || !reader.sense.has_data && !run[0].is_data;
            reader = match may_skip.then(|| paired(1)) {
                Some(skipping) if skipping.sense.bits > paired(0).sense.bits => skipping,
                _ => paired(0),
            };
        }
        reader.sense
    }
}

/// Whether writes that `latched` these lines of a bus of this `width` are a start-up and more.
pub fn reads_as_driver(latched: &[Pins], width: Width) -> bool {
    let write = |lines: &Pins| Write {
        is_data: lines.has(Pin::Rs),
        value: lines.data() >> if width == Width::Four { 4 } else { 0 },
    };
    Sense::of(&Vec::from_iter(latched.iter().map(write)), width).is_convincing()
}

#[derive(Clone, Copy, Default)]
struct Reader {
    sense: Sense,
    in_cgram: bool,
    last_command: u8,
    is_past_start_up: bool,
    /// The usual one for the width of the bus.
    function_set: u8,
    /// A bit for each command, and each character.
    seen: [[u128; 2]; 2],
}

impl Reader {
    fn take(&mut self, Write { is_data, value }: Write) {
        let bits = if is_data {
            self.data(value)
        } else {
            self.command(value)
        };
        let seen = &mut self.seen[usize::from(is_data)][usize::from(value >> 7)];
        let mark = 1 << (value & 0x7F);
        if *seen & mark == 0 {
            *seen |= mark;
            self.sense.bits += bits;
            self.sense.letters += u32::from(bits == LETTER_OR_DIGIT);
            self.sense.senseless_bytes += u32::from(bits == SENSELESS_BYTE);
        }
    }

    fn command(&mut self, byte: u8) -> f32 {
        use Instruction::*;
        let instruction = Instruction::of(false, false, byte);
        let is_next = std::mem::replace(&mut self.last_command, byte).wrapping_add(1) == byte;
        // Read as commands, digits are function sets.
        if instruction == FunctionSet && self.is_past_start_up && byte != self.function_set {
            return ODD_BYTE;
        }
        self.is_past_start_up |= matches!(instruction, DisplayControl | Clear);
        match instruction {
            FunctionSet | DisplayControl => self.sense.is_started |= !self.sense.has_data,
            SetCgramAddress => self.in_cgram = true,
            SetDdramAddress | Clear | Home => self.in_cgram = false,
            _ => {}
        }
        match byte {
            0x01 | 0x06 | 0x0C | 0x0E | 0x0F | 0x28 | 0x38 => START_UP_COMMAND,
            0x02 | 0x08 | 0x20 | 0x30 | 0x32 | 0x33 | 0x40 | 0x80 | 0xC0 => USUAL_COMMAND,
            0x81..=0xA7 | 0xC1..=0xE7 => PLACE_ON_GLASS,
            0x03..=0x07 | 0x0D | 0x22 | 0x2C | 0x3C | 0x10 | 0x14 | 0x18 | 0x1C => 0.0,
            // Some drivers address each row of a custom character.
            0x41..0x80 if byte.is_multiple_of(8) || is_next => 0.0,
            0x00 => ODD_BYTE,
            _ => SENSELESS_BYTE,
        }
    }

    fn data(&mut self, byte: u8) -> f32 {
        self.sense.has_data = true;
        match byte {
            0x00..=0x1F if self.in_cgram => PUNCTUATION,
            b' ' => LETTER_OR_DIGIT,
            _ if byte.is_ascii_alphanumeric() => LETTER_OR_DIGIT,
            // With the degree sign and the full block.
            b'!'..=b'~' | 0xDF | 0xFF => PUNCTUATION,
            0x00..=0x0D | 0xA0.. => ODD_BYTE,
            _ => SENSELESS_BYTE,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_read_better_as_text_than_as_function_sets() {
        for text in ["818", "8", "88", "28", "0"] {
            let bits_with_rs = |is_data: bool| {
                let commands = [0x33, 0x32, 0x28, 0x0C, 0x01, 0x06].map(|byte| (false, byte));
                let bytes = commands
                    .into_iter()
                    .chain(text.bytes().map(|it| (is_data, it)));
                let nibbles = bytes.flat_map(|(is_data, byte): (bool, u8)| {
                    [byte >> 4, byte & 0x0F].map(|value| Write { is_data, value })
                });
                Sense::of(&nibbles.collect::<Vec<_>>(), Width::Four).bits
            };
            assert!(bits_with_rs(true) > bits_with_rs(false), "{text}");
        }
    }
}
