//! What the instructions so far lead one to expect, and so how surprising the next is.

use lcdscope_core::Span;
use lcdscope_hd44780::{Controller, Instruction, Meaning, masks};

use super::tables::{TABLES, Tables};
use crate::weights::{
    Answer, Bits, CharacterClass, Habits, Polling, answer_bits, dots_bits, habit_bits,
    is_start_up_step, lenient_bits, polling_bits, surprise,
};

/// Far shorter than any execution time, and longer than the time from one nibble to the next.
const HURRIED_GAP: Span = Span::from_us(10);
/// Any driver that means to wait for Home waits longer.
const WAIT_AFTER_HOME: Span = Span::from_ms(1);
/// A thing that a driver has done this often is its habit.
const HABIT: u8 = 2;

/// How much a reading cares what the text says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TextPrior {
    /// Letters follow letters and digits follow digits, in any language and any order.
    Plain,
    /// Any character that the ROM has will do.
    Lenient,
}

/// What a reading has found in the traffic.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Summary {
    /// A function set or a display control comes before any text.
    pub is_started: bool,
    /// One for each poll that found the module ready after being busy, and one for each that found
    /// the address moved on as was due.
    pub signs_of_polling: u32,
    /// It ends in 8-bit mode.
    pub is_wide: bool,
    /// A bit for each instruction that was sent, and for each that was a step of a start-up.
    sent: u16,
    steps: u16,
    /// A bit for each ASCII code that was written, but for the space.
    characters: u128,
    /// How many characters were ASCII, and how many were not.
    counts: [u32; 2],
}

impl Summary {
    fn has_sent(&self, instructions: &[Instruction]) -> bool {
        (instructions.iter()).all(|&instruction| self.sent >> instruction as u16 & 1 == 1)
    }

    /// Whether there is all that a display needs before it can show anything.
    pub fn has_start_up(&self) -> bool {
        use Instruction::{Clear, DisplayControl, FunctionSet};
        self.is_started && self.has_sent(&[FunctionSet, DisplayControl, Clear])
    }

    /// How many different steps of a start-up came before any text.
    pub fn start_up_steps(&self) -> u32 {
        self.steps.count_ones()
    }

    /// Among the printable ASCII that was written.
    pub fn different_characters(&self) -> u32 {
        self.characters.count_ones()
    }

    /// One character may be a command, read with the wrong line for RS.
    pub fn has_text(&self) -> bool {
        self.counts[0] + self.counts[1] >= 2
    }

    /// Whether several characters were written, and nearly all are ASCII.
    pub fn is_all_text(&self) -> bool {
        let [ascii, others] = self.counts;
        self.different_characters() >= 3 && ascii >= 9 * others
    }
}

#[derive(Clone)]
pub(super) struct Traffic {
    pub summary: Summary,
    tables: &'static Tables,
    text_prior: TextPrior,
    controller: Controller,
    /// The last instruction other than a status read.
    last: Option<Instruction>,
    /// By that instruction: a bit for each that has followed it.
    has_followed: [u16; Instruction::COUNT + 1],
    polling: Polling,
    was_hurried: bool,
    /// In the last poll that found the module ready.
    ready_at: Option<u8>,
    is_from_reset: bool,
    /// Written since the CGRAM address was set.
    rows_of_dots: u8,
    /// The last character or row of dots, and how often it has come in a row.
    last_data: (u8, u8),
    last_class: CharacterClass,
    /// Rows of dots, or symbols with only spaces between them.
    symbols: u8,
    beyond_ascii: u8,
}

impl Traffic {
    pub fn new(text_prior: TextPrior, is_from_reset: bool) -> Self {
        Self {
            summary: Summary::default(),
            tables: &TABLES,
            text_prior,
            controller: Controller::unknown(true),
            last: None,
            has_followed: Default::default(),
            polling: Polling::Never,
            was_hurried: false,
            ready_at: None,
            is_from_reset,
            rows_of_dots: 0,
            last_data: (0, 0),
            last_class: CharacterClass::Space,
            symbols: 0,
            beyond_ascii: 0,
        }
    }

    /// Nothing shows any longer where the next character goes.
    #[cold]
    pub fn lose_place(&mut self) {
        self.controller = Controller::unknown(self.controller.cursor().two_lines);
    }

    pub fn goes_on_like(&self, other: &Self) -> bool {
        let state = |it: &Self| {
            let cursor = it.controller.cursor();
            let address = cursor.is_known.then_some(cursor.address);
            (it.last, it.polling, address, cursor.in_cgram)
        };
        state(self) == state(other)
    }

    fn is_polling(&self) -> bool {
        matches!(self.polling, Polling::FoundBusy | Polling::FoundReady)
    }

    /// The surprise of a byte's coming only `gap` after the last.
    #[inline]
    pub fn hurry(&mut self, instruction: Instruction, gap: Span) -> Bits {
        let needs_wait = instruction != Instruction::ReadStatus && !self.is_polling();
        let was_hurried = std::mem::replace(&mut self.was_hurried, needs_wait && gap < HURRIED_GAP);
        if needs_wait && self.last == Some(Instruction::Home) && gap < WAIT_AFTER_HOME {
            return surprise::HOME_WITHOUT_WAIT;
        }
        surprise::HURRIED[usize::from(was_hurried)] * f32::from(self.was_hurried)
    }

    #[inline]
    pub fn next(&mut self, meaning: Meaning, byte: u8) -> Bits {
        let instruction = meaning.instruction;
        let is_poll = instruction == Instruction::ReadStatus;
        let rhythm = polling_bits(self.polling, is_poll);
        let was_busy = self.polling == Polling::FoundBusy;
        self.polling = match self.polling {
            _ if is_poll && byte & masks::BUSY != 0 => Polling::FoundBusy,
            _ if is_poll => Polling::FoundReady,
            Polling::Never => Polling::Never,
            _ => Polling::Earlier,
        };
        if is_poll {
            return rhythm + answer_bits(self.status(byte, was_busy));
        }
        let last = self.last.replace(instruction);
        let last = last.map_or(Instruction::COUNT, |it| it as usize);
        let mut order = self.tables.order[last][instruction as usize];
        if self.has_followed[last] >> instruction as u16 & 1 == 1 {
            order = order.min(surprise::USUAL_SEQUENCE);
        }
        // Nothing follows from a byte that is no instruction, however often it comes.
        self.has_followed[last] |= u16::from(instruction != Instruction::Nop) << instruction as u16;
        let content = match instruction {
            Instruction::WriteData | Instruction::ReadData => self.data(byte),
            _ => self.command(meaning, byte),
        };
        self.controller.execute(instruction, meaning.acts_as);
        rhythm + order + content - self.start_up_credit(instruction, byte)
    }

    /// A lenient reading gets none, or it would bend a line to supply a command that the driver
    /// left out.
    #[inline]
    fn start_up_credit(&mut self, instruction: Instruction, byte: u8) -> Bits {
        use Instruction::{DisplayControl, FunctionSet, WriteData};

        let summary = &mut self.summary;
        let bit = 1 << instruction as u16;
        summary.sent |= bit;
        if summary.has_sent(&[WriteData]) {
            return 0.0;
        }
        summary.is_started |= matches!(instruction, FunctionSet | DisplayControl);
        let is_step = !instruction.is_read() && is_start_up_step(byte) && summary.steps & bit == 0;
        summary.steps |= bit * u16::from(is_step);
        let is_due = is_step && summary.is_started && self.text_prior == TextPrior::Plain;
        surprise::START_UP_STEP * f32::from(u8::from(is_due) << u8::from(self.is_from_reset))
    }

    fn status(&mut self, byte: u8, was_busy: bool) -> Answer {
        let address = byte & masks::ADDRESS;
        let cursor = self.controller.cursor();
        let is_expected = cursor.is_known && cursor.address == address;
        if byte & masks::BUSY == 0 {
            let has_moved = self.ready_at.replace(address) != Some(address);
            self.summary.signs_of_polling +=
                u32::from(was_busy) + u32::from(has_moved && is_expected);
        }
        if is_expected {
            return Answer::AsExpected;
        }
        let go_there = if cursor.in_cgram {
            Instruction::SetCgramAddress
        } else {
            Instruction::SetDdramAddress
        };
        self.controller.execute(go_there, address);
        if cursor.is_known {
            Answer::Unexpected
        } else {
            Answer::UnknownAddress
        }
    }

    #[inline]
    fn command(&mut self, meaning: Meaning, byte: u8) -> Bits {
        let cursor = self.controller.cursor();
        // Some drivers address each row of a custom character.
        let goes_on = meaning.instruction == Instruction::SetCgramAddress
            && cursor.in_cgram
            && byte & masks::CGRAM_ADDRESS == cursor.address;
        if goes_on {
            return 0.0;
        }
        self.rows_of_dots = 0;
        self.tables.command[usize::from(byte)]
    }

    #[inline]
    fn data(&mut self, byte: u8) -> Bits {
        let (last, times) = self.last_data;
        let times_in_a_row = if last == byte { times } else { 0 };
        self.last_data = (byte, times_in_a_row.saturating_add(1));
        if !self.controller.cursor().in_cgram {
            return self.character(byte, times_in_a_row);
        }
        // Equal rows are kept only twice, so a whole character may have few.
        if self.rows_of_dots >= HABIT && matches!(byte, b' '..=b'~') {
            self.lose_place();
            return surprise::TEXT_WITHOUT_ADDRESS + self.character(byte, times_in_a_row);
        }
        self.rows_of_dots = HABIT.min(self.rows_of_dots + u8::from(byte <= masks::DOTS));
        self.symbols = self.symbols.max(self.rows_of_dots);
        dots_bits(byte, times_in_a_row > 0)
    }

    #[inline]
    fn character(&mut self, code: u8, times_in_a_row: u8) -> Bits {
        let habits = Habits {
            draws: self.symbols == HABIT,
            has_other_script: self.beyond_ascii == HABIT,
            times_in_a_row,
        };
        let as_text = match self.text_prior {
            TextPrior::Lenient => lenient_bits(code),
            TextPrior::Plain => self.tables.text[self.last_class as usize][usize::from(code)],
        };
        self.last_class = CharacterClass::of(code);
        if !habits.draws && code != b' ' {
            self.symbols = (self.symbols + 1) * u8::from(matches!(code, 0x00..=0x07 | 0xFF));
        }
        let is_beyond_ascii = self.last_class == CharacterClass::BeyondAscii;
        self.beyond_ascii = HABIT.min(self.beyond_ascii + u8::from(is_beyond_ascii));
        self.summary.counts[usize::from(!matches!(code, b' '..=b'~'))] += 1;
        if code.is_ascii_graphic() {
            self.summary.characters |= 1 << code;
        }
        as_text.min(habit_bits(code, habits))
    }
}

/// The surprise of some characters on their own.
pub(super) fn surprise_of_word(codes: &[u8]) -> Bits {
    let mut traffic = Traffic::new(TextPrior::Plain, false);
    codes.iter().map(|&code| traffic.data(code)).sum()
}
