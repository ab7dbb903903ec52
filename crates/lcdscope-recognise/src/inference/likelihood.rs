//! How much a run of strobes looks like a driver talking to an LCD, in bits of surprise.

use std::array;
use std::sync::LazyLock;

use lcdscope_core::Span;
use lcdscope_hd44780::{Instruction, Interpreter, Part, Pins, Start, Width, masks};
use strum::VariantArray;

use super::latch::Latch;
use super::weights::{
    CharacterClass, NEXT_CLASS_WEIGHTS, bits, character_weight, command_weight, lenient_bits,
    order_weight,
};

/// Far shorter than any execution time, and longer than the gap between two nibbles.
const HURRIED_GAP: Span = Span::from_us(8);
/// Any driver that means to wait for Home waits longer.
const WAIT_AFTER_HOME: Span = Span::from_ms(1);
/// What a latch counts for if it only repeats earlier traffic.
const REPEAT_WEIGHT: f32 = 1.0 / 64.0;

/// A driver is taken to draw once it has written this many rows of dots, or this many symbols with
/// only spaces between them. A symbol is a custom character or the full block.
const DRAWING: u8 = 2;

/// How much a reading cares what the text says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TextPrior {
    /// Letters follow letters and digits follow digits, in any language and any order.
    Plain,
    /// Any character that the ROM has will do.
    Lenient,
}

/// The surprise of `latches`, whose lines are in the pins' order, if the controller was at `start`.
pub(crate) fn surprise(latches: &[Latch], start: Start, has_low_lines: bool) -> f32 {
    Reader::new(latches, start, has_low_lines, TextPrior::Plain).take_all(latches)
}

/// The same with no module there, where a line that the host lets go of reads low.
pub(crate) fn surprise_unanswered(latches: &[Latch], start: Start, has_low_lines: bool) -> f32 {
    let mut reader = Reader::new(latches, start, has_low_lines, TextPrior::Plain);
    reader.traffic.hosts_last_byte = Some(0);
    reader.take_all(latches)
}

/// One reading of some latches, part of the way through them.
#[derive(Clone)]
pub(crate) struct Reader {
    traffic: Traffic,
    /// With the gap before each byte.
    interpreter: Interpreter<Span>,
    has_low_lines: bool,
    low_lines: Pins,
    /// Those of the latest latch.
    levels: Pins,
}

impl Reader {
    pub fn new(
        latches: &[Latch],
        start: Start,
        has_low_lines: bool,
        text_prior: TextPrior,
    ) -> Self {
        let levels = latches.first().map(Latch::pins).unwrap_or_default();
        Self {
            traffic: Traffic::new(text_prior),
            interpreter: Interpreter::new(start),
            has_low_lines,
            low_lines: levels & Pins::LOW_DATA,
            levels,
        }
    }

    fn take_all(mut self, latches: &[Latch]) -> f32 {
        let total: f32 = latches.iter().map(|latch| self.take(latch)).sum();
        total + self.finish()
    }

    /// The surprise of the next latch.
    #[inline]
    pub fn take(&mut self, latch: &Latch) -> f32 {
        let surprise = self.surprise_of(latch);
        // A little is left, so that a reading does not wander off through a repeat for free.
        if latch.is_repeat {
            surprise * REPEAT_WEIGHT
        } else {
            surprise
        }
    }

    #[inline]
    fn surprise_of(&mut self, latch: &Latch) -> f32 {
        let part = self.interpreter.next_part();
        let width = self.interpreter.width();
        let mut total = 0.0;
        self.levels = latch.pins();
        if width == Width::Four && self.levels & Pins::LOW_DATA != self.low_lines {
            self.low_lines = self.levels & Pins::LOW_DATA;
            total += bits::LOW_LINES_MOVE;
        }
        let Some(paired) = self.interpreter.latch(self.levels, latch.gap) else {
            return if part == Part::Low {
                total + bits::HALF_BYTE
            } else {
                total
            };
        };
        if !paired.halves_differ.is_empty() {
            // Reading on as the driver meant it, a slip is paid for once. Otherwise a wrong wiring
            // that happens to hide the slip would win.
            self.interpreter.latch(self.levels, latch.gap);
            self.traffic.address = None;
            self.traffic.in_cgram = false;
            return total + bits::HALVES_DIFFER;
        }
        self.interpreter.execute(&paired);
        let gap_before = paired.first;
        if part == Part::Low && latch.gap.ps() / 2 > gap_before.ps() {
            total += bits::PAUSE_INSIDE_BYTE;
        }
        total += self.traffic.hurry(paired.meaning.instruction, gap_before);
        if latch.is_stray {
            return total + bits::STRAY;
        }
        // A wake-up needs only the high lines.
        let needs_low_lines =
            width == Width::Eight && paired.meaning.instruction != Instruction::FunctionSet;
        if needs_low_lines && !self.has_low_lines {
            total += bits::BYTE_WITHOUT_LOW_LINES;
        }
        total + self.traffic.next(paired.meaning.instruction, paired.byte)
    }

    /// The surprise of there being no more.
    pub fn finish(&self) -> f32 {
        if self.interpreter.holds_high_nibble() {
            bits::HALF_BYTE
        } else {
            0.0
        }
    }

    /// Whether the two will find every later latch as surprising.
    pub fn goes_on_like(&self, other: &Self) -> bool {
        let state = |reader: &Self| {
            let Traffic {
                last,
                is_polling,
                has_polled,
                was_busy,
                address,
                in_cgram,
                ..
            } = reader.traffic;
            let held = reader
                .interpreter
                .holds_high_nibble()
                .then_some(reader.levels);
            (
                reader.interpreter.next_part(),
                held,
                last,
                is_polling,
                has_polled,
                was_busy,
                address,
                in_cgram,
            )
        };
        state(self) == state(other)
    }

    /// One for each poll that found the module ready after being busy, and one for each that found
    /// the address moved on as was due.
    pub fn signs_of_polling(&self) -> u32 {
        self.traffic.signs_of_polling
    }

    /// Among the printable ASCII that was written.
    pub fn different_characters(&self) -> u32 {
        self.traffic.characters.count_ones()
    }
}

/// The surprise of one line taken alone, given its last two levels: what traffic of any other kind
/// would score.
pub(crate) fn surprise_alone(latches: &[Latch], line: usize) -> f32 {
    const HISTORIES: usize = 4;

    let mut counts = [[0.0f32; 2]; HISTORIES];
    let mut history = 0;
    for latch in latches {
        let level = usize::from(lcdscope_core::bits::is_set(latch.lines, line));
        counts[history][level] += if latch.is_repeat { REPEAT_WEIGHT } else { 1.0 };
        history = (history << 1 | level) % HISTORIES;
    }
    let bits_of = |count: f32, total: f32| {
        if count > 0.0 {
            count * (total / count).log2()
        } else {
            0.0
        }
    };
    counts
        .iter()
        .map(|&[low, high]| bits_of(low, low + high) + bits_of(high, low + high))
        .sum()
}

/// What the instructions so far lead one to expect.
#[derive(Clone, Copy)]
struct Traffic {
    tables: &'static Tables,
    text_prior: TextPrior,
    /// The last instruction other than a status read.
    last: Option<Instruction>,
    is_polling: bool,
    has_polled: bool,
    was_hurried: bool,
    address: Option<u8>,
    in_cgram: bool,
    /// Written since the CGRAM address was set.
    rows_of_dots: u8,
    last_class: CharacterClass,
    /// The last character or row of dots.
    last_data: Option<u8>,
    /// Counts up to [`DRAWING`].
    drawn: u8,
    /// The last poll showed the busy flag set.
    was_busy: bool,
    signs_of_polling: u32,
    /// In the last poll that found the module ready.
    ready_at: Option<u8>,
    /// A bit for each ASCII code that was written.
    characters: u128,
    /// A bit for each instruction that was sent.
    sent: u16,
    /// Where no module answers: the last byte on the lines.
    hosts_last_byte: Option<u8>,
}

impl Traffic {
    fn new(text_prior: TextPrior) -> Self {
        Self {
            tables: &TABLES,
            text_prior,
            was_busy: false,
            signs_of_polling: 0,
            ready_at: None,
            characters: 0,
            sent: 0,
            hosts_last_byte: None,
            last: None,
            is_polling: false,
            has_polled: false,
            was_hurried: false,
            address: None,
            in_cgram: false,
            rows_of_dots: 0,
            last_class: CharacterClass::Space,
            last_data: None,
            drawn: 0,
        }
    }

    /// The surprise of a byte's coming only `gap` after the last.
    fn hurry(&mut self, instruction: Instruction, gap: Span) -> f32 {
        let was_hurried = self.was_hurried;
        self.was_hurried =
            instruction != Instruction::ReadStatus && !self.is_polling && gap < HURRIED_GAP;
        let follows_home = self.last == Some(Instruction::Home) && !self.is_polling;
        if follows_home && instruction != Instruction::ReadStatus && gap < WAIT_AFTER_HOME {
            return bits::HOME_WITHOUT_WAIT;
        }
        match (was_hurried, self.was_hurried) {
            (false, true) => bits::FIRST_HURRIED_BYTE,
            (true, true) => bits::NEXT_HURRIED_BYTE,
            (_, false) => 0.0,
        }
    }

    fn next(&mut self, instruction: Instruction, byte: u8) -> f32 {
        let is_poll = instruction == Instruction::ReadStatus;
        let rhythm = self.rhythm(is_poll);
        if let Some(last_byte) = &mut self.hosts_last_byte {
            let last_byte = std::mem::replace(last_byte, byte);
            if is_poll || instruction == Instruction::ReadData {
                return rhythm + unanswered_read(byte, last_byte);
            }
        }
        if is_poll {
            return rhythm + self.status(byte);
        }
        let last = self.last.map_or(AT_START, |last| last as usize);
        let order = self.tables.order[last][instruction as usize];
        self.last = Some(instruction);
        self.was_busy = false;
        self.follow_address(instruction, byte);
        rhythm + order + self.content(instruction, byte) - self.start_up_credit(instruction)
    }

    /// Given once, at the first character after a whole start-up. A lenient reading gets none, or
    /// it would bend a line to supply a command that the driver left out.
    fn start_up_credit(&mut self, instruction: Instruction) -> f32 {
        use Instruction::{Clear, DisplayControl, EntryMode, FunctionSet, WriteData};

        let bit = |instruction: Instruction| 1 << instruction as u16;
        let sent_before = self.sent;
        self.sent |= bit(instruction);
        if instruction != WriteData
            || sent_before == self.sent
            || self.text_prior == TextPrior::Lenient
        {
            return 0.0;
        }
        let start_up = bit(FunctionSet) | bit(DisplayControl) | bit(Clear) | bit(EntryMode);
        if sent_before & start_up == start_up {
            bits::WHOLE_START_UP
        } else {
            0.0
        }
    }

    fn rhythm(&mut self, is_poll: bool) -> f32 {
        let surprise = match (self.is_polling, is_poll) {
            (true, true) => bits::POLL_GOES_ON,
            (true, false) if self.was_busy => bits::POLL_ENDS_BUSY,
            (true, false) => bits::POLL_ENDS,
            (false, true) if self.has_polled => bits::POLLER_POLLS,
            (false, true) => bits::FIRST_POLL,
            (false, false) if self.has_polled => bits::POLLER_SKIPS_POLL,
            (false, false) => 0.0,
        };
        self.is_polling = is_poll;
        self.has_polled |= is_poll;
        surprise
    }

    fn status(&mut self, byte: u8) -> f32 {
        let address = byte & masks::ADDRESS;
        let is_busy = byte & masks::BUSY != 0;
        if !is_busy {
            let has_moved = self.ready_at.replace(address) != Some(address);
            let is_due = has_moved && self.address == Some(address);
            self.signs_of_polling += u32::from(self.was_busy) + u32::from(is_due);
        }
        self.was_busy = is_busy;
        match self.address.replace(address) {
            None => bits::STATUS_OF_UNKNOWN_ADDRESS,
            Some(expected) if expected == address => bits::STATUS_AS_EXPECTED,
            Some(_) => bits::STATUS_UNEXPECTED,
        }
    }

    fn follow_address(&mut self, instruction: Instruction, byte: u8) {
        match instruction {
            Instruction::Clear | Instruction::Home => self.go_to(0, false),
            Instruction::SetDdramAddress => self.go_to(byte & masks::ADDRESS, false),
            Instruction::SetCgramAddress => self.go_to(byte & masks::CGRAM_ADDRESS, true),
            Instruction::WriteData | Instruction::ReadData => {
                self.address = self.address.map(|address| (address + 1) & masks::ADDRESS);
            }
            Instruction::Shift => self.address = None,
            _ => {}
        }
    }

    fn go_to(&mut self, address: u8, in_cgram: bool) {
        self.address = Some(address);
        self.in_cgram = in_cgram;
        self.rows_of_dots = 0;
    }

    fn content(&mut self, instruction: Instruction, byte: u8) -> f32 {
        if !matches!(instruction, Instruction::WriteData | Instruction::ReadData) {
            return self.tables.command[usize::from(byte)];
        }
        // Equal rows are kept only twice, so a whole character may have few.
        if self.in_cgram && self.rows_of_dots >= DRAWING && matches!(byte, b' '..=b'~') {
            self.in_cgram = false;
            return bits::TEXT_WITHOUT_ADDRESS + self.content(instruction, byte);
        }
        let is_repeated = self.last_data.replace(byte) == Some(byte);
        if self.in_cgram {
            self.rows_of_dots = self
                .rows_of_dots
                .saturating_add((byte <= masks::DOTS).into());
            self.drawn = self.drawn.max(self.rows_of_dots.min(DRAWING));
            return match byte {
                _ if is_repeated && byte <= masks::DOTS => bits::SAME_DOTS,
                0x00 | 0x04 | 0x0A | 0x0E | 0x11 | 0x1F => bits::COMMON_DOTS,
                _ if byte <= masks::DOTS => bits::OTHER_DOTS,
                _ => bits::NOT_DOTS,
            };
        }
        if byte.is_ascii_graphic() {
            self.characters |= 1 << byte;
        }
        let as_text = match self.text_prior {
            TextPrior::Lenient => lenient_bits(byte),
            TextPrior::Plain => self.tables.text[self.last_class as usize][usize::from(byte)],
        };
        self.last_class = CharacterClass::of(byte);
        as_text.min(self.as_drawing(byte, is_repeated))
    }

    /// The surprise of a character if it is part of a drawing.
    fn as_drawing(&mut self, code: u8, is_repeated: bool) -> f32 {
        let is_symbol = matches!(code, 0x00..=0x07 | 0xFF);
        let is_drawing = self.drawn == DRAWING;
        if !is_drawing && code != b' ' {
            self.drawn = if is_symbol { self.drawn + 1 } else { 0 };
        }
        match code {
            _ if is_repeated && (is_symbol || (is_drawing && code == b' ')) => bits::DRAWN_AGAIN,
            b' ' if is_drawing => bits::SPACE_IN_DRAWING,
            _ if is_symbol && is_drawing => bits::NEXT_SYMBOL,
            _ => f32::INFINITY,
        }
    }
}

/// A host lets go of all the data lines, or of DB7 alone, or of none.
fn unanswered_read(byte: u8, last_byte: u8) -> f32 {
    const BUSY_IN_EACH_HALF: u8 = 0x88;

    let low_half_twice = (last_byte & 0x0F) * 0x11;
    let is_left_as = |left: u8| (byte ^ left) & !BUSY_IN_EACH_HALF == 0;
    match byte {
        0 => bits::STATUS_AS_EXPECTED,
        _ if is_left_as(last_byte) || is_left_as(low_half_twice) => bits::LINES_LEFT_AS_THEY_WERE,
        _ => bits::STATUS_UNEXPECTED,
    }
}

/// The row of [`Tables::order`] for the first instruction.
const AT_START: usize = Instruction::COUNT;

/// The weights, as bits.
struct Tables {
    /// By the last instruction.
    order: [[f32; Instruction::COUNT]; AT_START + 1],
    /// Within the byte's own instruction.
    command: [f32; 256],
    /// By the class of the last character.
    text: [[f32; 256]; CharacterClass::COUNT],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let one_group = |_| 0;
    let instruction_of = |byte: usize| Instruction::of(false, false, byte as u8) as usize;
    let class_of = |code: usize| CharacterClass::of(code as u8) as usize;
    let within_class: [f32; 256] = to_bits(|code| character_weight(code as u8), class_of);
    Tables {
        order: array::from_fn(|last| {
            let last = Instruction::VARIANTS.get(last).copied();
            to_bits(
                |next| order_weight(last, Instruction::VARIANTS[next]),
                one_group,
            )
        }),
        command: to_bits(|byte| command_weight(byte as u8), instruction_of),
        text: NEXT_CLASS_WEIGHTS.map(|weights| {
            let of_class: [f32; CharacterClass::COUNT] = to_bits(|class| weights[class], one_group);
            array::from_fn(|code| of_class[class_of(code)] + within_class[code])
        }),
    }
});

/// Turns weights into bits, within each group. There are no more groups than instructions.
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
