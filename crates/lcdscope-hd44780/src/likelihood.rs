//! How much a run of strobes looks like a driver talking to an LCD, in bits of surprise.
//!
//! The weights are judgement, not measurements: drivers send a few set-up commands in a usual order, address the
//! starts of rows and write words and numbers. They only rank readings of a capture, and never enter a verdict.

use std::sync::LazyLock;

use lcdscope_capture::Span;

use crate::latch::Latch;
use crate::{Instruction, Pin, Pins, Start, Width};

/// The surprise of `latches`, whose lines are laid out as [`Pins`], if the controller was at `start`.
pub(crate) fn surprise(latches: &[Latch], start: Start, has_low_lines: bool) -> f32 {
    let mut traffic = Traffic {
        tables: &TABLES,
        last: None,
        polling: false,
        has_polled: false,
        address: None,
        in_cgram: false,
        class: Class::Space,
    };
    let (mut width, mut high, mut total) = (start.width(), None::<&Latch>, 0.0);
    let mut was_hurried = false;
    let mut low_lines = latches.first().map_or(0, |latch| latch.lines & 0x0F);
    for (index, latch) in latches.iter().enumerate() {
        if width == Width::Four && std::mem::replace(&mut low_lines, latch.lines & 0x0F) != low_lines {
            total += 6.5;
        }
        let (first, byte) = match (width, high.take()) {
            (Width::Eight, _) => (latch, latch.lines as u8),
            (Width::Four, None) if index == 0 && start == Start::LowNibble => {
                total += HALF_BYTE;
                continue;
            }
            (Width::Four, None) => {
                high = Some(latch);
                continue;
            }
            (Width::Four, Some(first)) => {
                if Pins((first.lines ^ latch.lines) as u16).meets(Pins::CONTROL) {
                    total += 10.0;
                }
                // Drivers wait between bytes, not inside them.
                if latch.gap.ps() / 2 > first.gap.ps() {
                    total += 2.0;
                }
                (first, first.lines as u8 & 0xF0 | (latch.lines as u8) >> 4)
            }
        };
        let control = Pins(first.lines as u16);
        let instruction = Instruction::of(control.has(Pin::Rs), control.has(Pin::Rw), byte);
        let is_hurried = instruction != Instruction::ReadStatus && !traffic.polling && first.gap < Span::from_us(8);
        // A driver that skips one wait tends to skip the next, whereas nibbles misread as bytes alternate.
        match (std::mem::replace(&mut was_hurried, is_hurried), is_hurried) {
            (false, true) => total += 1.5,
            (true, true) => total += 0.3,
            (_, false) => {}
        }
        if width == Width::Eight && !has_low_lines && instruction != Instruction::FunctionSet && !latch.is_stray {
            total += 6.0;
        }
        total += if latch.is_stray { STRAY } else { traffic.next(instruction, byte) };
        if instruction == Instruction::FunctionSet {
            width = Width::set_by(byte);
        }
    }
    total + if high.is_some() { HALF_BYTE } else { 0.0 }
}

/// Five lines of anything, and for half a byte four bits more, since few captures begin or end inside one.
const STRAY: f32 = 5.0;
const HALF_BYTE: f32 = 9.0;

/// The surprise of one line taken alone, given its last two levels: what traffic of any other kind would score.
pub(crate) fn surprise_alone(latches: &[Latch], line: usize) -> f32 {
    let (mut counts, mut history) = ([[0.0f32; 2]; 4], 0);
    for latch in latches {
        let level = (latch.lines >> line & 1) as usize;
        counts[history][level] += 1.0;
        history = (history << 1 | level) & 3;
    }
    let bits = |count: f32, total: f32| if count > 0.0 { count * (total / count).log2() } else { 0.0 };
    counts.iter().map(|&[low, high]| bits(low, low + high) + bits(high, low + high)).sum()
}

struct Traffic {
    tables: &'static Tables,
    /// The last instruction other than a status read.
    last: Option<Instruction>,
    polling: bool,
    has_polled: bool,
    address: Option<u8>,
    in_cgram: bool,
    class: Class,
}

impl Traffic {
    fn next(&mut self, instruction: Instruction, byte: u8) -> f32 {
        let is_poll = instruction == Instruction::ReadStatus;
        let rhythm = match (std::mem::replace(&mut self.polling, is_poll), is_poll, self.has_polled) {
            (true, true, _) => 0.4,
            (true, false, _) => 2.0,
            (false, true, true) => 0.2,
            (false, true, false) => 5.0,
            (false, false, true) => 3.0,
            (false, false, false) => 0.0,
        };
        if is_poll {
            self.has_polled = true;
            return rhythm
                + self.address.replace(byte & 0x7F).map_or(7.0, |known| if known == byte & 0x7F { 0.8 } else { 10.0 });
        }
        let order =
            self.tables.order[self.last.replace(instruction).map_or(12, |last| last as usize)][instruction as usize];
        match instruction {
            Instruction::Clear | Instruction::Home => (self.address, self.in_cgram) = (Some(0), false),
            Instruction::SetDdramAddress => (self.address, self.in_cgram) = (Some(byte & 0x7F), false),
            Instruction::SetCgramAddress => (self.address, self.in_cgram) = (Some(byte & 0x3F), true),
            Instruction::WriteData | Instruction::ReadData => {
                self.address = self.address.map(|address| (address + 1) & 0x7F)
            }
            Instruction::Shift => self.address = None,
            _ => {}
        }
        let content = match instruction {
            Instruction::WriteData | Instruction::ReadData if self.in_cgram => match byte {
                0x00 | 0x04 | 0x0A | 0x0E | 0x11 | 0x1F => 3.3,
                0x01..0x20 => 6.0,
                _ => 13.0,
            },
            Instruction::WriteData | Instruction::ReadData => {
                self.tables.text[std::mem::replace(&mut self.class, Class::of(byte)) as usize][usize::from(byte)]
            }
            _ => self.tables.command[usize::from(byte)],
        };
        rhythm + order + content
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Class {
    Lower,
    Upper,
    Digit,
    Space,
    Other,
    /// Katakana, or the accented letters of ROM A02.
    BeyondAscii,
}

impl Class {
    fn of(code: u8) -> Self {
        match code {
            b'a'..=b'z' => Self::Lower,
            b'A'..=b'Z' => Self::Upper,
            b'0'..=b'9' => Self::Digit,
            b' ' => Self::Space,
            0xA1..=0xDE | 0xE0..=0xFE => Self::BeyondAscii,
            _ => Self::Other,
        }
    }
}

struct Tables {
    /// By the last instruction, or 12 at the start.
    order: [[f32; 12]; 13],
    /// Within the byte's own instruction.
    command: [f32; 256],
    /// By the class of the last character.
    text: [[f32; 256]; 6],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let kind = |byte: usize| Instruction::of(false, false, byte as u8);
    let class_weights = [
        [70., 1.5, 2., 18., 8., 0.3],
        [42., 36., 4., 11., 7., 0.3],
        [3., 5., 50., 22., 20., 0.5],
        [25., 22., 14., 35., 4., 0.5],
        [10., 12., 30., 30., 18., 0.5],
        [12., 4., 5., 15., 4., 60.],
    ];
    let within_class: [f32; 256] = bits(|code| character_weight(code as u8), |code| Class::of(code as u8) as usize);
    Tables {
        order: std::array::from_fn(|last| {
            bits(|next| order_weight(Instruction::ALL.get(last).copied(), Instruction::ALL[next]), |_| 0)
        }),
        command: bits(|byte| command_weight(byte as u8), |byte| kind(byte) as usize),
        text: class_weights.map(|weights| {
            let class: [f32; 6] = bits(|class| weights[class], |_| 0);
            std::array::from_fn(|code| class[Class::of(code as u8) as usize] + within_class[code])
        }),
    }
});

/// Turns weights into bits, within each of up to 12 groups.
fn bits<const N: usize>(weight: impl Fn(usize) -> f32, group: impl Fn(usize) -> usize) -> [f32; N] {
    let mut totals = [0.0; 12];
    (0..N).for_each(|index| totals[group(index)] += weight(index));
    std::array::from_fn(|index| (totals[group(index)] / weight(index)).log2())
}

fn order_weight(last: Option<Instruction>, next: Instruction) -> f32 {
    use Instruction::*;
    match (last, next) {
        (_, ReadStatus) => 0.001,
        (_, Nop) => 0.1,
        (None | Some(FunctionSet), FunctionSet) => 60.0,
        (Some(FunctionSet), DisplayControl) => 25.0,
        (Some(DisplayControl), Clear | EntryMode)
        | (Some(Clear), EntryMode)
        | (Some(EntryMode), Clear | DisplayControl) => 30.0,
        (Some(WriteData), WriteData) => 250.0,
        (Some(SetDdramAddress | SetCgramAddress), WriteData) => 200.0,
        (Some(ReadData), ReadData) => 80.0,
        (Some(SetDdramAddress | SetCgramAddress), ReadData) | (Some(Shift), Shift) => 10.0,
        (Some(FunctionSet), WriteData | SetDdramAddress) | (Some(SetDdramAddress), SetDdramAddress) => 2.0,
        (_, WriteData | SetDdramAddress) => 25.0,
        (_, Clear | DisplayControl | EntryMode | SetCgramAddress) => 3.0,
        (_, Home | Shift | FunctionSet) => 1.0,
        (_, ReadData) => 0.2,
    }
}

fn command_weight(byte: u8) -> f32 {
    match byte {
        0x80 | 0xC0 => 400.0,
        0x02 | 0x06 | 0x0C | 0x30 | 0x38 | 0x28 | 0x40 => 100.0,
        0x08 | 0x20 | 0x94 | 0xD4 => 50.0,
        0x0E | 0x0F | 0x10 | 0x14 | 0x18 | 0x1C => 25.0,
        0x81..=0x90 | 0xC1..=0xD0 => 15.0,
        0x48..0x80 if byte.is_multiple_of(8) => 30.0,
        0x04..=0x07 | 0x0D | 0x32 | 0x33 | 0x2C | 0x3C | 0x91..=0xA8 | 0xD1..=0xE7 => 4.0,
        _ => 0.4,
    }
}

fn character_weight(code: u8) -> f32 {
    // Roughly the letters of English, in tenths of a per cent.
    const LETTERS: [u8; 26] =
        [80, 17, 33, 40, 120, 19, 20, 40, 70, 3, 9, 52, 30, 66, 75, 26, 2, 65, 62, 85, 30, 12, 18, 4, 17, 2];
    match code {
        b'a'..=b'z' | b'A'..=b'Z' => f32::from(LETTERS[usize::from((code | 0x20) - b'a')]),
        b'0' => 300.0,
        b'1' | b'2' => 160.0,
        b'3'..=b'9' | b' ' | b'.' | b':' => 100.0,
        b'!' | b',' | b'-' | b'%' | b'=' | b'/' => 35.0,
        0x00..=0x07 | 0xDF | 0xFF => 6.0,
        0x21..=0x7F => 5.0,
        0xA1..=0xFE => 1.0,
        _ => 0.05,
    }
}
