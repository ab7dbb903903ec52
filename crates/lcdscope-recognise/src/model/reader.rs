//! Takes latches as a controller would, and tells how surprising each is.

use lcdscope_core::Span;
use lcdscope_hd44780::{Instruction, Interpreter, Part, Pin, Pins, Protocol, Start, Width, masks};

use super::traffic::{Summary, TextPrior, Traffic};
use crate::latch::Latch;
use crate::weights::{Answer, Bits, answer_bits, surprise};

/// What a reader takes for granted.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Conditions {
    pub protocol: Protocol,
    pub has_low_lines: bool,
    pub text_prior: TextPrior,
    /// The lines are a program's own, from reset, and no module answers on them.
    pub is_unattached: bool,
    /// The driver is known to pause between bytes, and hardly at all inside them.
    pub trusts_pauses: bool,
}

impl Conditions {
    /// For an HD44780 that answers.
    pub fn new(has_low_lines: bool, text_prior: TextPrior) -> Self {
        Self {
            protocol: Protocol::default(),
            has_low_lines,
            text_prior,
            is_unattached: false,
            trusts_pauses: false,
        }
    }
}

/// One reading of some latches, part of the way through them.
#[derive(Clone)]
pub(crate) struct Reader {
    traffic: Traffic,
    /// With the gap before each byte.
    interpreter: Interpreter<Span>,
    conditions: Conditions,
    low_lines: Pins,
    /// Those of the latest latch.
    levels: Pins,
}

impl Reader {
    pub fn new(latches: &[Latch], start: Start, conditions: Conditions) -> Self {
        let levels = latches.first().map(Latch::pins).unwrap_or_default();
        Self {
            traffic: Traffic::new(conditions.text_prior, conditions.is_unattached),
            interpreter: Interpreter::with_protocol(start, conditions.protocol),
            conditions,
            low_lines: levels & Pins::LOW_DATA,
            levels,
        }
    }

    pub fn take_all(&mut self, latches: &[Latch]) -> Bits {
        latches.iter().map(|latch| self.take(latch)).sum()
    }

    /// The surprise of the next latch.
    #[inline]
    pub fn take(&mut self, latch: &Latch) -> Bits {
        self.surprise_of(latch) * latch.weight()
    }

    #[inline]
    fn surprise_of(&mut self, latch: &Latch) -> Bits {
        let part = self.interpreter.next_part();
        let width = self.interpreter.width();
        let mut total = 0.0;
        let before = std::mem::replace(&mut self.levels, latch.pins());
        if self.conditions.is_unattached && self.levels.has(Pin::Rw) && !latch.is_stray {
            return answer_bits(unanswered(self.levels.data(), before.data()));
        }
        if width == Width::Four && self.levels & Pins::LOW_DATA != self.low_lines {
            self.low_lines = self.levels & Pins::LOW_DATA;
            total += surprise::LOW_LINES_MISUSED;
        }
        let Some(paired) = self.interpreter.latch(self.levels, latch.gap) else {
            return total + surprise::HALF_BYTE * f32::from(part == Part::Low);
        };
        if !paired.halves_differ.is_empty() {
            // Reading on as the driver meant it, a slip is paid for once. Otherwise a wrong wiring
            // that happens to hide the slip would win.
            self.interpreter.latch(self.levels, latch.gap);
            self.traffic.lose_place();
            return total + surprise::HALVES_DIFFER;
        }
        self.interpreter.execute(&paired);
        let instruction = paired.meaning.instruction;
        if part == Part::Low {
            total += self.pause_inside_byte(paired.first, latch.gap);
        }
        total += self.traffic.hurry(instruction, paired.first);
        // A pulse that floats has RS high. One with a command may be the driver's, however long.
        if latch.is_stray && self.levels.intersects(Pins::CONTROL) {
            return total;
        }
        if instruction == Instruction::Extended {
            return total + surprise::ANYTHING;
        }
        if latch.is_stray {
            return total + self.traffic.next(paired.meaning, paired.byte).min(0.0);
        }
        // A wake-up needs only the high lines.
        let needs_low_lines = width == Width::Eight
            && !matches!(instruction, Instruction::FunctionSet | Instruction::Nop);
        if needs_low_lines && !self.conditions.has_low_lines {
            total += surprise::LOW_LINES_MISUSED;
        }
        total + self.traffic.next(paired.meaning, paired.byte)
    }

    #[inline]
    fn pause_inside_byte(&self, before: Span, inside: Span) -> Bits {
        let doublings = if self.conditions.trusts_pauses {
            (inside.ps().max(1) as f32).log2()
        } else {
            f32::from(inside.ps() / 2 > before.ps())
        };
        surprise::PAUSE_INSIDE_BYTE * doublings
    }

    /// The surprise of there being no more.
    pub fn finish(&self) -> Bits {
        surprise::HALF_BYTE * f32::from(self.interpreter.holds_high_nibble())
    }

    /// Whether the two will find later latches about as surprising.
    pub fn goes_on_like(&self, other: &Self) -> bool {
        let state = |reader: &Self| {
            let held = reader.interpreter.holds_high_nibble();
            (
                reader.interpreter.next_part(),
                held.then_some(reader.levels),
            )
        };
        state(self) == state(other) && self.traffic.goes_on_like(&other.traffic)
    }

    pub fn summary(&self) -> Summary {
        let mut summary = self.traffic.summary;
        summary.is_wide = self.interpreter.width() == Width::Eight;
        summary
    }
}

/// A host that reads lets go of all the data lines, or of DB7 alone, or of none. With no module to
/// answer, that is all that a read shows, and so it is no part of any byte. A pin that has no
/// direction is let go by being set high.
fn unanswered(lines: u8, before: u8) -> Answer {
    if matches!(lines, 0x00 | 0xF0 | 0xFF) {
        Answer::AsExpected
    } else if (lines ^ before) & !masks::BUSY == 0 {
        Answer::LinesLeft
    } else {
        Answer::Driven
    }
}
