//! What drivers tend to do, as numbers.
//!
//! They are judgement, not measurements: drivers send a few set-up commands in a usual order,
//! address the starts of rows and write characters that the ROM has. They rank readings of a
//! capture and can put a line in doubt, but never make a rule pass or fail.

use lcdscope_hd44780::Instruction;

/// Surprises in bits. One bit halves a reading's odds.
pub(super) mod bits {
    /// On a 4-bit bus DB0–3 are open or tied, and so stay still.
    pub const LOW_LINES_MOVE: f32 = 6.5;
    /// An 8-bit bus with only four lines probed is rare.
    pub const BYTE_WITHOUT_LOW_LINES: f32 = 6.0;
    /// The halves of a byte differ in RS or R/W only after a slip, which costs half a byte too.
    pub const HALVES_DIFFER: f32 = 15.0;
    /// Drivers wait between bytes, not inside them.
    pub const PAUSE_INSIDE_BYTE: f32 = 2.0;
    /// A byte with neither a wait nor a poll before it.
    pub const FIRST_HURRIED_BYTE: f32 = 1.5;
    /// A driver that skips one wait tends to skip the next, whereas nibbles misread as bytes
    /// alternate.
    pub const NEXT_HURRIED_BYTE: f32 = 0.3;
    /// Home is rare, and rarer without its long wait. Entry mode reads so with one line low.
    pub const HOME_WITHOUT_WAIT: f32 = 5.0;
    /// Five lines of anything.
    pub const STRAY: f32 = 5.0;
    /// Five lines of anything, and four bits more, since few captures begin or end inside a byte.
    pub const HALF_BYTE: f32 = 9.0;

    /// Given back for a whole start-up. No other traffic holds one by chance, however regular its
    /// lines are.
    pub const WHOLE_START_UP: f32 = 16.0;

    /// Polls come in runs of about four.
    pub const POLL_GOES_ON: f32 = 0.4;
    pub const POLL_ENDS: f32 = 2.0;
    /// Few drivers read the flag and then ignore it.
    pub const POLL_ENDS_BUSY: f32 = 5.0;
    /// Few drivers poll at all.
    pub const FIRST_POLL: f32 = 5.0;
    /// One that does, does so nearly every time.
    pub const POLLER_POLLS: f32 = 0.2;
    pub const POLLER_SKIPS_POLL: f32 = 3.0;

    /// Seven lines of anything.
    pub const STATUS_OF_UNKNOWN_ADDRESS: f32 = 7.0;
    /// Not nothing, since the counter may lag.
    pub const STATUS_AS_EXPECTED: f32 = 0.8;
    pub const STATUS_UNEXPECTED: f32 = 10.0;
    /// In a read that no module answers.
    pub const LINES_LEFT_AS_THEY_WERE: f32 = 2.0;

    /// A custom character's row that is blank, full or symmetric.
    pub const COMMON_DOTS: f32 = 3.3;
    pub const OTHER_DOTS: f32 = 6.0;
    /// A row that is the same as the one above, as in a bar.
    pub const SAME_DOTS: f32 = 2.0;
    /// Bits beyond the five dots.
    pub const NOT_DOTS: f32 = 13.0;
    /// Text straight after a custom character. It is one common mistake, however long the text.
    pub const TEXT_WITHOUT_ADDRESS: f32 = 3.0;

    /// From a driver that draws, as for a bar graph or big digits: a custom character or the full
    /// block, a space, and either of them again at once.
    pub const NEXT_SYMBOL: f32 = 4.5;
    pub const SPACE_IN_DRAWING: f32 = 2.5;
    pub const DRAWN_AGAIN: f32 = 1.5;
}

/// How often one instruction follows another. Only the ratios after one instruction matter.
pub(super) fn order_weight(last: Option<Instruction>, next: Instruction) -> f32 {
    use Instruction::*;

    const TEXT_GOES_ON: f32 = 250.0;
    const TEXT_AT_NEW_ADDRESS: f32 = 200.0;
    const READING_GOES_ON: f32 = 80.0;
    const WAKE_UP: f32 = 60.0;
    const START_UP_GOES_ON: f32 = 30.0;
    const WAKE_UP_ENDS: f32 = 25.0;
    const ORDINARY_OUTPUT: f32 = 25.0;
    const READ_BACK_OR_SCROLL: f32 = 10.0;
    const SET_UP_OUT_OF_TURN: f32 = 3.0;
    /// Output with no start-up, or an address that is never used.
    const SKIPS_A_STEP: f32 = 2.0;
    const RARE_COMMAND: f32 = 1.0;
    const READ_WITHOUT_ADDRESS: f32 = 0.2;
    const NO_INSTRUCTION: f32 = 0.1;
    /// Polls are scored by their rhythm, and dialects not at all, so this is only kept above zero.
    const NOT_SCORED_HERE: f32 = 0.001;

    match (last, next) {
        (_, ReadStatus | Extended) => NOT_SCORED_HERE,
        (_, Nop) => NO_INSTRUCTION,
        (None | Some(FunctionSet), FunctionSet) => WAKE_UP,
        (Some(FunctionSet), DisplayControl) => WAKE_UP_ENDS,
        (Some(DisplayControl), Clear | EntryMode)
        | (Some(Clear), EntryMode)
        | (Some(EntryMode), Clear | DisplayControl) => START_UP_GOES_ON,
        (Some(WriteData), WriteData) => TEXT_GOES_ON,
        (Some(SetDdramAddress | SetCgramAddress), WriteData) => TEXT_AT_NEW_ADDRESS,
        (Some(ReadData), ReadData) => READING_GOES_ON,
        (Some(SetDdramAddress | SetCgramAddress), ReadData) | (Some(Shift), Shift) => {
            READ_BACK_OR_SCROLL
        }
        (Some(FunctionSet), WriteData | SetDdramAddress)
        | (Some(SetDdramAddress), SetDdramAddress) => SKIPS_A_STEP,
        (_, WriteData | SetDdramAddress) => ORDINARY_OUTPUT,
        (_, Clear | DisplayControl | EntryMode | SetCgramAddress) => SET_UP_OUT_OF_TURN,
        (_, Home | Shift | FunctionSet) => RARE_COMMAND,
        (_, ReadData) => READ_WITHOUT_ADDRESS,
    }
}

/// How often a command is this byte. Only the ratios within one instruction matter.
pub(super) fn command_weight(byte: u8) -> f32 {
    const START_OF_ROW_1_OR_2: f32 = 400.0;
    /// The form that every tutorial gives.
    const USUAL_FORM: f32 = 100.0;
    /// Display off, the switch to 4 bits, and the starts of rows 3 and 4.
    const SECOND_FORM: f32 = 50.0;
    const START_OF_CUSTOM_CHARACTER: f32 = 30.0;
    const CURSOR_OR_SHIFT: f32 = 25.0;
    const PLACE_ON_16X2: f32 = 15.0;
    /// Other modes, a wake-up sent as bytes, and places on larger glass.
    const UNUSUAL_FORM: f32 = 4.0;
    const POINTLESS_FORM: f32 = 0.4;

    match byte {
        0x80 | 0xC0 => START_OF_ROW_1_OR_2,
        0x02 | 0x06 | 0x0C | 0x30 | 0x38 | 0x28 | 0x40 => USUAL_FORM,
        0x08 | 0x20 | 0x94 | 0xD4 => SECOND_FORM,
        0x0E | 0x0F | 0x10 | 0x14 | 0x18 | 0x1C => CURSOR_OR_SHIFT,
        0x81..=0x90 | 0xC1..=0xD0 => PLACE_ON_16X2,
        0x48..0x80 if byte.is_multiple_of(8) => START_OF_CUSTOM_CHARACTER,
        0x04..=0x07 | 0x0D | 0x32 | 0x33 | 0x2C | 0x3C | 0x91..=0xA8 | 0xD1..=0xE7 => UNUSUAL_FORM,
        _ => POINTLESS_FORM,
    }
}

/// Within a class every character is as likely as any other, so no language or format is favoured.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum CharacterClass {
    Lower,
    Upper,
    /// Digits, and the signs that go with them in times, dates and readings.
    Numeric,
    Space,
    Other,
    /// Katakana, or the accented letters of ROM A02.
    BeyondAscii,
}

impl CharacterClass {
    pub const COUNT: usize = 6;

    pub fn of(code: u8) -> Self {
        match code {
            b'a'..=b'z' => Self::Lower,
            b'A'..=b'Z' => Self::Upper,
            b'0'..=b'9' | b':' | b'.' | b',' | b'-' | b'/' => Self::Numeric,
            b' ' => Self::Space,
            0xA1..=0xDE | 0xE0..=0xFE => Self::BeyondAscii,
            _ => Self::Other,
        }
    }
}

/// Roughly the per cent of each class that comes next, in the classes' order. Characters come in
/// runs of one class, and a hex dump mixes digits with letters.
const AFTER_LOWER: [f32; 6] = [64.0, 2.0, 12.0, 17.0, 4.5, 0.5];
const AFTER_UPPER: [f32; 6] = [32.0, 34.0, 17.0, 12.0, 4.5, 0.5];
const AFTER_NUMERIC: [f32; 6] = [8.0, 10.0, 58.0, 19.0, 4.5, 0.5];
const AFTER_SPACE: [f32; 6] = [22.0, 22.0, 22.0, 30.0, 3.5, 0.5];
const AFTER_OTHER: [f32; 6] = [12.0, 14.0, 28.0, 28.0, 17.5, 0.5];
const AFTER_BEYOND_ASCII: [f32; 6] = [12.0, 4.0, 5.0, 15.0, 4.0, 60.0];

/// By the class of the last character, and then of the next.
pub(super) const NEXT_CLASS_WEIGHTS: [[f32; CharacterClass::COUNT]; CharacterClass::COUNT] = [
    AFTER_LOWER,
    AFTER_UPPER,
    AFTER_NUMERIC,
    AFTER_SPACE,
    AFTER_OTHER,
    AFTER_BEYOND_ASCII,
];

/// How often a character is written. Only the ratios within one class matter.
pub(super) fn character_weight(code: u8) -> f32 {
    const ANY: f32 = 1.0;
    const COMMON_SIGN: f32 = 35.0;
    /// Custom characters, the degree sign and the full block.
    const SYMBOL: f32 = 6.0;
    const RARE_SIGN: f32 = 5.0;
    const BLANK_IN_ROM: f32 = 0.05;

    match code {
        _ if CharacterClass::of(code) != CharacterClass::Other => ANY,
        b'!' | b'%' | b'=' | b'+' | b'?' => COMMON_SIGN,
        0x00..=0x07 | 0xDF | 0xFF => SYMBOL,
        0x21..=0x7F => RARE_SIGN,
        _ => BLANK_IN_ROM,
    }
}

/// The surprise of a character, where all that matters is whether anyone would show it.
pub(super) fn lenient_bits(code: u8) -> f32 {
    /// Of any character. It keeps text from being cheaper than every command.
    const CHARACTER: f32 = 3.0;
    const BEYOND_ASCII: f32 = 1.0;
    const RARE_SIGN: f32 = 2.5;
    const CUSTOM: f32 = 2.5;
    /// These are far more often meant as the addresses of rows 1 and 2.
    const CODE_80: f32 = 13.0;
    const CODE_C0: f32 = 6.0;
    const BLANK_IN_ROM: f32 = 9.0;

    let oddness = match (CharacterClass::of(code), code) {
        (_, 0x80) => CODE_80,
        (_, 0xC0) => CODE_C0,
        (CharacterClass::BeyondAscii, _) | (_, 0xDF | 0xFF) => BEYOND_ASCII,
        (CharacterClass::Other, b'!' | b'%' | b'=' | b'+' | b'?') => 0.0,
        (CharacterClass::Other, 0x00..=0x07) => CUSTOM,
        (CharacterClass::Other, 0x21..=0x7F) => RARE_SIGN,
        (CharacterClass::Other, _) => BLANK_IN_ROM,
        _ => 0.0,
    };
    CHARACTER + oddness
}
