//! Where the controller stood when the capture began.

use std::mem;

use lcdscope_hd44780::{INSIDE_BYTE, Interpreter, Pin, Pins, Start, StartReason, Width};

use super::latch::Latch;
use super::likelihood::{surprise, surprise_unanswered};

/// What is known of the start without looking at the traffic.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct KnownStart {
    pub width: Option<Width>,
    pub is_power_on: bool,
    /// No module is on the lines, so a read shows nothing. They are a microcontroller's outputs.
    pub is_unattached: bool,
}

pub(crate) struct Reading {
    pub start: Start,
    pub reason: StartReason,
    pub surprise: f32,
    /// The next best start, and by how many bits it is worse.
    next: (Start, f32),
}

impl Reading {
    /// Another start that `latches` leave open: one that fits about as well, or that the pauses
    /// speak for and that does not read as nonsense.
    pub fn rival(&self, latches: &[Latch]) -> Option<Start> {
        let (next, lead) = self.next;
        let has_better_rhythm = self.start != Start::EightBit && first_nibble(latches) == next;
        let is_open = lead < CLEAR_START_BITS || (lead < SURE_START_BITS && has_better_rhythm);
        // It takes three strobes to show a wait between two bytes.
        let matters = latches.len() > 2 && !come_into_step(latches, [self.start, next]);
        (is_open && matters).then_some(next)
    }
}

/// A start must lead the next by this many bits.
const CLEAR_START_BITS: f32 = 4.0;
/// And by this many to overrule the pauses.
const SURE_START_BITS: f32 = 20.0;

/// The lines of `latches` are in the pins' order.
pub(crate) fn best_reading(latches: &[Latch], known: KnownStart, has_low_lines: bool) -> Reading {
    let reason = match known.width {
        Some(_) => StartReason::User,
        None if known.is_power_on => StartReason::PowerOn,
        None if opens_with_wake_up(latches) => StartReason::WakeUp,
        None => StartReason::BestFit,
    };
    let starts: &[Start] = match known.width {
        Some(Width::Four) => &[Start::HighNibble, Start::LowNibble],
        None if reason == StartReason::BestFit => {
            &[Start::EightBit, Start::HighNibble, Start::LowNibble]
        }
        _ => &[Start::EightBit],
    };
    let mut best = (f32::INFINITY, Start::EightBit);
    let mut next = best;
    for &start in starts {
        let surprise = if known.is_unattached {
            surprise_unanswered(latches, start, has_low_lines)
        } else {
            surprise(latches, start, has_low_lines)
        };
        if surprise < best.0 {
            next = mem::replace(&mut best, (surprise, start));
        } else if surprise < next.0 {
            next = (surprise, start);
        }
    }
    Reading {
        start: best.1,
        reason,
        surprise: best.0,
        next: (next.1, next.0 - best.0),
    }
}

/// Whether a function set brings two starts into step before any character, so that it does not
/// matter which is right.
fn come_into_step(latches: &[Latch], starts: [Start; 2]) -> bool {
    let mut interpreters = starts.map(Interpreter::<()>::new);
    let mut commands = latches.iter().take_while(|it| !it.pins().has(Pin::Rs));
    commands.any(|latch| {
        for interpreter in &mut interpreters {
            if let Some(paired) = interpreter.latch(latch.pins(), ()) {
                interpreter.execute(&paired);
            }
        }
        interpreters[0].next_part() == interpreters[1].next_part()
    })
}

/// Two commands in a row with 3 on DB4–7 are a wake-up in either mode and either phase. So are the
/// bytes 0x30, 0x30, 0x30 and 0x20 sent in halves, of which the latches keep two 0x30s.
fn opens_with_wake_up(latches: &[Latch]) -> bool {
    opens_with(latches, &[3, 3]) || opens_with(latches, &[3, 0, 3, 0, 2, 0])
}

/// Whether the first commands have these `nibbles` on DB4–7.
pub(crate) fn opens_with(latches: &[Latch], nibbles: &[u8]) -> bool {
    let meant = latches.iter().filter(|latch| !latch.is_stray);
    let sent = meant.map(|latch| latch.pins() & (Pins::CONTROL | Pins::HIGH_DATA));
    let steps = nibbles.iter().map(|nibble| Pins::of_data(nibble << 4));
    sent.take(nibbles.len()).eq(steps)
}

/// How many data lines the host uses: eight if any of DB0–3 moves, or if they must be there unseen.
pub(crate) fn lines_in_use(latches: &[Latch]) -> Width {
    let meant = latches.iter().filter(|latch| !latch.is_stray);
    let mut low_halves = meant.map(|latch| latch.pins() & Pins::LOW_DATA);
    let first = low_halves.next();
    if low_halves.any(|low| Some(low) != first) || lacks_low_halves(latches) {
        Width::Eight
    } else {
        Width::Four
    }
}

/// Which nibble opens a capture whose bus keeps to four bits, whatever its bytes mean. RS and R/W
/// change between bytes, and failing that the longer pauses lie there.
pub(crate) fn first_nibble(latches: &[Latch]) -> Start {
    let meant: Vec<&Latch> = latches.iter().filter(|latch| !latch.is_stray).collect();
    let mut changes = 0;
    let mut pauses = 0;
    for (index, [before, latch]) in meant.array_windows().enumerate() {
        // If the first nibble is a high one, each second pair of neighbours spans two bytes.
        let vote = if index % 2 == 1 { 1 } else { -1 };
        changes += vote * i32::from((before.pins() ^ latch.pins()).intersects(Pins::CONTROL));
        let next = meant.get(index + 2);
        pauses += vote * i32::from(next.is_some_and(|next| latch.gap > next.gap));
    }
    if (changes, pauses) < (0, 0) {
        Start::LowNibble
    } else {
        Start::HighNibble
    }
}

/// Whether text on DB4–7 is the high halves of characters alone, as when an 8-bit bus has only four
/// probes on it. Low halves would take any value.
pub(crate) fn lacks_low_halves(latches: &[Latch]) -> bool {
    const FEWEST: usize = 10;

    let is_text = |latch: &Latch| latch.pins() & Pins::CONTROL == Pin::Rs.mask();
    let nibble = |latch: &Latch| latch.pins().data() >> 4;
    let text: Vec<&Latch> = latches.iter().filter(|latch| is_text(latch)).collect();
    let has_pairs = latches
        .array_windows()
        .any(|[one, next]| is_text(one) && is_text(next) && next.gap < INSIDE_BYTE);
    let are_all_ascii = text.iter().all(|latch| (2..=7).contains(&nibble(latch)));
    let may_be_digits = |phase: usize| {
        text.iter()
            .skip(phase)
            .step_by(2)
            .all(|latch| nibble(latch) == 3)
            && text.iter().any(|latch| nibble(latch) != 3)
    };
    text.len() >= FEWEST && are_all_ascii && !has_pairs && !may_be_digits(0) && !may_be_digits(1)
}
