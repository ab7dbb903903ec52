//! Where the controller may have stood when the capture began.

use lcdscope_hd44780::{
    Dialect, INSIDE_BYTE, Interpreter, Pin, Pins, Protocol, Start, StartReason, Width,
};

use crate::latch::Latch;

/// What is known without looking at the traffic.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Known {
    /// At the start.
    pub width: Option<Width>,
    pub is_power_on: bool,
    /// No module is on the lines, so a read shows nothing. They are a microcontroller's outputs.
    pub is_unattached: bool,
    pub dialect: Option<Dialect>,
    /// The bytes come whole, through the controller's own serial port.
    pub is_bytewise: bool,
}

impl Known {
    /// For a host that uses so many data `lines`.
    pub fn protocol(&self, lines: Width) -> Protocol {
        Protocol::new(self.dialect, self.is_bytewise, self.width.unwrap_or(lines))
    }

    /// The starts that are open, and why no others are. The lines are in the pins' order.
    pub fn starts(&self, latches: &[Latch], protocol: Protocol) -> (&'static [Start], StartReason) {
        let (starts, reason): (&[Start], _) = match (protocol.fixed_width, self.width) {
            _ if self.is_bytewise => (&[Start::EightBit], StartReason::OwnPort),
            (Some(Width::Eight), _) => (&[Start::EightBit], StartReason::Pins),
            (Some(_), _) if self.is_power_on || first_nibble(latches) == Start::HighNibble => {
                (&[Start::HighNibble], StartReason::Pins)
            }
            (Some(_), _) => (&[Start::LowNibble], StartReason::Pins),
            (_, Some(width)) => (in_width(width), StartReason::User),
            _ if self.is_power_on => (&[Start::EightBit], StartReason::PowerOn),
            _ if opens_with_wake_up(latches) => (&[Start::EightBit], StartReason::WakeUp),
            _ => (
                &[Start::EightBit, Start::HighNibble, Start::LowNibble],
                StartReason::BestFit,
            ),
        };
        let paired_opening = self.dialect.and_then(Dialect::paired_opening);
        let is_paired = paired_opening.is_some_and(|nibbles| opens_with(latches, nibbles))
            && self.width.unwrap_or_else(|| lines_in_use(latches)) == Width::Four;
        (
            if is_paired {
                &[Start::HighNibble]
            } else {
                starts
            },
            reason,
        )
    }
}

pub(super) fn in_width(width: Width) -> &'static [Start] {
    match width {
        Width::Eight => &[Start::EightBit],
        Width::Four => &[Start::HighNibble, Start::LowNibble],
    }
}

/// Whether one of the first commands has a function set's high half. Any before it may come of
/// setting up the port.
pub(super) fn opens_with_function_set(latches: &[Latch]) -> bool {
    let is_it = |latch: &Latch| {
        !latch.pins().intersects(Pins::CONTROL) && matches!(latch.pins().data() >> 4, 2 | 3)
    };
    latches.iter().take(3).any(is_it)
}

/// Whether a function set brings two starts into step before any character, so that it does not
/// matter which is right.
pub(crate) fn come_into_step(latches: &[Latch], starts: [Start; 2]) -> bool {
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
fn opens_with(latches: &[Latch], nibbles: &[u8]) -> bool {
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
    text.len() > 9 && are_all_ascii && !has_pairs && !may_be_digits(0) && !may_be_digits(1)
}
