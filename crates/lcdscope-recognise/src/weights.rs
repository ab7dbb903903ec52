//! The one table of weights and thresholds.
//!
//! They are judgement, not measurements: drivers send a few set-up commands in a usual order,
//! address the starts of rows and write characters that the ROM has, and people clip their probes
//! on in a row. They rank readings and can put a line in doubt, but never make a rule pass or fail.
//!
//! All are in *bits*, of which one halves or doubles a reading's odds, or are *frequencies*, of
//! which only the ratios matter.

use lcdscope_hd44780::Instruction;

pub(crate) type Bits = f32;

/// What a gain, or a lead over another reading, must come to.
pub(crate) mod threshold {
    use super::Bits;

    /// Enough where there are few wirings to choose from. A wake-up alone gains less than nothing.
    pub const PLAUSIBLE: Bits = -4.0;
    /// Enough for a wiring that was searched for.
    pub const CONVINCING: Bits = 6.0;
    /// A start-up and a word. There is no need to look further.
    pub const DECISIVE: Bits = 24.0;
    /// Odds of 16 to 1. A reading that is less far behind the best is its rival.
    pub const CLEAR_LEAD: Bits = 4.0;
    /// A reading that is this far behind another is nonsense beside it.
    pub const FAR_BETTER: Bits = 20.0;
    /// What an edit must gain to be believed, and what it must gain to be hinted at.
    pub const SUSPICIOUS: Bits = 8.0;
    pub const HINT: Bits = 2.75;
}

/// What speaks for a reading, before its traffic is looked at.
pub(crate) mod prior {
    use super::Bits;

    /// The user, the channels' names or a design's structure. No traffic outweighs it.
    pub const STATED: Bits = 1e4;
    /// An analyser's default names, such as `D4`.
    pub const DEFAULT_NAMES: Bits = 8.0;
    /// For each two data lines on neighbouring channels, and more if they all are.
    pub const NEIGHBOURS: Bits = 2.25;
    pub const WHOLE_ROW: Bits = 4.0;
    /// RS is on the same port of a microcontroller as E.
    pub const SAME_PORT: Bits = 3.0;
    /// The program lets go of some of its pins just while this R/W is high.
    pub const TURNS_BUS_ROUND: Bits = 16.0;
    /// The wiring of a board that the chip is sold on.
    pub const KNOWN_BOARD: Bits = 16.0;
    /// The frames suit the chip: they set its pins' directions, or each has a control byte.
    pub const SUITS_CHIP: Bits = 16.0;
    /// Against a driver that raises R/W and never RS. Its text may be all blanks or all blocks.
    pub const ONLY_READS: Bits = 6.0;
    /// It only settles a tie.
    pub const SLIGHT: Bits = 0.01;
}

/// What surprises the model.
pub(crate) mod surprise {
    use super::Bits;

    /// On a 4-bit bus DB0–3 are open or tied, and on an 8-bit one they are probed.
    pub const LOW_LINES_MISUSED: Bits = 6.25;
    /// The halves of a byte differ in RS or R/W only after a slip, which costs half a byte too.
    pub const HALVES_DIFFER: Bits = 15.0;
    /// Five lines of anything, and four bits more, since few captures begin or end inside a byte.
    pub const HALF_BYTE: Bits = 9.0;
    /// Five lines of anything, as in a dialect's own command.
    pub const ANYTHING: Bits = 5.0;
    /// The driver makes a mistake, after which the module reads nonsense.
    pub const MISTAKE: Bits = 8.0;
    /// Given back for each step of a start-up, in a usual form. No other traffic holds them by
    /// chance. It is doubled for a program that is seen from reset, and so must have them.
    pub const START_UP_STEP: Bits = 4.0;
    /// At most, for an instruction that has followed this kind before.
    pub const USUAL_SEQUENCE: Bits = 2.0;
    /// Drivers wait between bytes, not inside them. Where a slip is looked for, this is for each
    /// doubling of the pause.
    pub const PAUSE_INSIDE_BYTE: Bits = 2.5;
    /// A byte with neither a wait nor a poll before it, and the next such byte. A driver that skips
    /// one wait tends to skip the next, whereas nibbles misread as bytes alternate.
    pub const HURRIED: [Bits; 2] = [1.5, 0.3];
    /// Home is rare, and rarer without its long wait. Entry mode reads so with one line low.
    pub const HOME_WITHOUT_WAIT: Bits = 5.0;
    /// Text straight after a custom character. It is one common mistake, however long the text.
    pub const TEXT_WITHOUT_ADDRESS: Bits = 3.0;
    /// For each strobe in which a line that may be loose is given the other level.
    pub const EDIT: Bits = 1.0;
    /// Against a line of the characters' low halves that keeps still: for each different character.
    pub const STILL_LINE: Bits = 0.75;
    /// Given back for leaving out a pulse that looks like no strobe of the driver's.
    pub const ODD_PULSE: Bits = 30.0;
}

/// Where a driver stands with the busy flag.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Polling {
    Never,
    Earlier,
    FoundBusy,
    FoundReady,
}

/// The surprise of the next transfer's being a poll, or being none.
pub(crate) fn polling_bits(so_far: Polling, is_poll: bool) -> Bits {
    match (so_far, is_poll) {
        // Few drivers poll at all, and one that does, does so nearly every time.
        (Polling::Never, true) => 5.0,
        (Polling::Never, false) => 0.0,
        (Polling::Earlier, true) => 0.2,
        (Polling::Earlier, false) => 3.0,
        // Polls come in runs of about four, and few drivers read the flag and then ignore it.
        (Polling::FoundBusy | Polling::FoundReady, true) => 0.4,
        (Polling::FoundBusy, false) => 5.0,
        (Polling::FoundReady, false) => 2.0,
    }
}

/// What a read shows.
#[derive(Clone, Copy)]
pub(crate) enum Answer {
    AsExpected,
    UnknownAddress,
    Unexpected,
    /// No module answers, and the lines stay as the host left them.
    LinesLeft,
    /// No module answers, and the host itself puts something new on the lines.
    Driven,
}

pub(crate) fn answer_bits(answer: Answer) -> Bits {
    match answer {
        // The address counter may lag.
        Answer::AsExpected => 0.8,
        Answer::UnknownAddress => 7.0,
        Answer::Unexpected => 10.0,
        Answer::LinesLeft => 2.5,
        Answer::Driven => 26.0,
    }
}

/// The surprise of a row of a custom character.
pub(crate) fn dots_bits(row: u8, is_as_above: bool) -> Bits {
    match row {
        0x20.. => 13.0,
        _ if is_as_above => 2.0,
        // Blank, full or symmetric.
        0x00 | 0x04 | 0x0A | 0x0E | 0x11 | 0x1F => 3.3,
        _ => 5.5,
    }
}

/// What the text so far has shown of a driver's habits.
#[derive(Clone, Copy)]
pub(crate) struct Habits {
    /// It draws with custom characters or full blocks, as for a bar graph or big digits.
    pub draws: bool,
    /// It writes in a script beyond ASCII.
    pub has_other_script: bool,
    /// How often it has just written this character in a row.
    pub times_in_a_row: u8,
}

/// The surprise of a character that follows from a habit. Infinite if it follows from none.
pub(crate) fn habit_bits(code: u8, habits: Habits) -> Bits {
    let is_symbol = matches!(code, 0x00..=0x07 | 0xFF);
    match (code, habits.times_in_a_row) {
        (_, 2..) => 1.0,
        (_, 1) if is_symbol || (habits.draws && code == b' ') => 1.5,
        (_, 1) => 4.0,
        (b' ', _) if habits.draws => 2.5,
        _ if habits.draws && is_symbol => 4.5,
        (0xA0..=0xE6, _) if habits.has_other_script => 6.5,
        (b'A'..=b'Z' | b'a'..=b'z', _) if habits.has_other_script => 6.5,
        _ => Bits::INFINITY,
    }
}

/// The frequency with which one instruction follows another.
pub(crate) fn order_frequency(last: Option<Instruction>, next: Instruction) -> f32 {
    use Instruction::*;

    match (last, next) {
        // These are scored apart.
        (_, ReadStatus | Extended) => 0.001,
        // Many 4-bit drivers open with the byte 0x02, whose first half is no instruction.
        (None, Nop | Home) => 10.0,
        (_, Nop) => 0.1,
        // A start-up goes on.
        (None | Some(FunctionSet | Nop), FunctionSet) => 60.0,
        (Some(Home), FunctionSet) => 10.0,
        (Some(FunctionSet), DisplayControl) => 25.0,
        (Some(DisplayControl), Clear | EntryMode)
        | (Some(Clear), EntryMode)
        | (Some(EntryMode), Clear | DisplayControl) => 30.0,
        (Some(WriteData), WriteData) => 250.0,
        (Some(SetDdramAddress | SetCgramAddress), WriteData) => 200.0,
        (Some(ReadData), ReadData) => 80.0,
        (Some(SetDdramAddress | SetCgramAddress), ReadData) | (Some(Shift), Shift) => 10.0,
        // Output with no start-up, or an address that is never used.
        (Some(FunctionSet), WriteData | SetDdramAddress)
        | (Some(SetDdramAddress), SetDdramAddress) => 2.0,
        (_, WriteData | SetDdramAddress) => 25.0,
        (_, Clear | DisplayControl | EntryMode | SetCgramAddress) => 3.0,
        (_, Home | Shift | FunctionSet) => 1.0,
        (_, ReadData) => 0.2,
    }
}

/// The frequency of a command's byte, among those of its instruction.
pub(crate) fn command_frequency(byte: u8) -> f32 {
    match byte {
        // The starts of rows 1 and 2.
        0x80 | 0xC0 => 400.0,
        // The forms that every tutorial gives.
        0x02 | 0x06 | 0x0C | 0x30 | 0x38 | 0x28 | 0x40 => 100.0,
        // Display off, the switch to 4 bits, and the starts of rows 3 and 4.
        0x08 | 0x20 | 0x90 | 0x94 | 0xD0 | 0xD4 => 50.0,
        // The start of a custom character.
        0x48..0x80 if byte.is_multiple_of(8) => 30.0,
        // A cursor or a shift.
        0x0E | 0x0F | 0x10 | 0x14 | 0x18 | 0x1C => 25.0,
        // A place on a 16x2.
        0x81..=0x8F | 0xC1..=0xCF => 15.0,
        // Other modes, a wake-up sent as bytes, and places on larger displays.
        0x03..=0x07 | 0x0D | 0x22 | 0x32 | 0x33 | 0x2C | 0x3C | 0x91..=0xA8 | 0xD1..=0xE7 => 4.0,
        _ => 0.4,
    }
}

/// Whether a command is one of the four that set a display up, in a form that drivers use.
pub(crate) fn is_start_up_step(byte: u8) -> bool {
    matches!(
        byte,
        0x01 | 0x06 | 0x08 | 0x0C | 0x0E | 0x0F | 0x20 | 0x28 | 0x30 | 0x38
    )
}

/// Within a class every character is as likely as any other, so no language or format is favoured.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum CharacterClass {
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

/// Roughly the per cent of each class that comes next, by the class of the last character. Both are
/// in the classes' order. Characters come in runs of one class, and a hex dump mixes digits with
/// letters.
pub(crate) const NEXT_CLASS: [[f32; CharacterClass::COUNT]; CharacterClass::COUNT] = [
    [64.0, 2.0, 12.0, 17.0, 4.5, 0.5],
    [32.0, 34.0, 17.0, 12.0, 4.5, 0.5],
    [8.0, 10.0, 58.0, 19.0, 4.5, 0.5],
    [22.0, 22.0, 22.0, 30.0, 3.5, 0.5],
    [12.0, 14.0, 28.0, 28.0, 17.5, 0.5],
    [12.0, 4.0, 5.0, 15.0, 4.0, 60.0],
];

/// The frequency of a character, among those of its class.
pub(crate) fn character_frequency(code: u8) -> f32 {
    match code {
        _ if CharacterClass::of(code) != CharacterClass::Other => 1.0,
        b'!' | b'%' | b'=' | b'+' | b'?' => 35.0,
        // Custom characters, the degree sign and the full block.
        0x00..=0x07 | 0xDF | 0xFF => 6.0,
        0x21..=0x7F => 5.0,
        // Blank in most ROMs.
        _ => 0.05,
    }
}

/// The surprise of a character, where all that matters is whether anyone would show it. The least
/// keeps text from being cheaper than every command.
pub(crate) fn lenient_bits(code: u8) -> Bits {
    match (CharacterClass::of(code), code) {
        // These are far more often meant as the addresses of rows 1 and 2.
        (_, 0x80) => 16.0,
        (_, 0xC0) => 9.0,
        (CharacterClass::BeyondAscii, _) | (_, 0xA0 | 0xDF | 0xFF) => 4.0,
        (CharacterClass::Other, b'!' | b'%' | b'=' | b'+' | b'?') => 3.0,
        (CharacterClass::Other, 0x00..=0x07 | 0x21..=0x7F) => 5.5,
        (CharacterClass::Other, _) => 12.0,
        _ => 3.0,
    }
}
