//! A pulse of E as the look-ahead sees it, and the pulses around it.

use lcdscope_core::{Span, Time};
use lcdscope_hd44780::{Correction, Loss, Marks, Pin, Pins, Stray};

use crate::latch::Latch;

/// One sample, with room for rounded times.
pub(super) const ONE_SAMPLE: f64 = 1.5;
/// A pulse is marked once this many more have been seen. A wake-up sent as bytes takes eight.
pub(super) const PULSES_AHEAD: usize = 12;
/// Doubt reaches back this far: a row of twenty characters on a 4-bit bus, with its address.
pub(super) const PULSES_BEHIND: usize = 48;
/// A slip is traced back this far: a whole display RAM on a 4-bit bus, with its address.
pub(super) const PULSES_HELD: usize = 168;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct SeenPulse {
    pub controller: u8,
    pub rise: Time,
    pub fall: Time,
    /// From this E line's previous fall. [`Span::MAX`] for its first pulse with the supply up.
    pub gap: Span,
    /// Just before the fall.
    pub levels: Pins,
    /// The rise was not seen.
    pub at_start: bool,
    /// At some moment of it, RS and every data line were high or had no level.
    pub others_floated: bool,
    /// Strictly inside it.
    pub moved_inside: Pins,
    pub moved_twice_inside: Pins,
    /// When DB4–7 last moved inside it.
    pub data_moved_at: Option<Time>,
    pub moved_with_rise: Pins,
    pub moved_with_fall: Pins,
    /// Since the previous pulse of either E line, up to and with this one's fall.
    pub moved: Pins,
    /// What went missing since that pulse.
    pub follows_loss: Option<Loss>,
    /// It carries a byte that only a dialect makes sense of.
    pub is_extended: bool,
    /// It is a poll of the first controller, and not that one's first pulse since the supply came
    /// up. Nothing floats in it, and nothing was lost before it.
    pub is_plain_poll: bool,
    pub marks: Marks,
}

impl SeenPulse {
    #[inline]
    pub fn width(&self) -> Span {
        self.fall - self.rise
    }

    /// As the model takes it.
    pub fn latch(&self) -> Latch {
        let levels = self.levels & (Pins::DATA | Pins::CONTROL);
        let gap = if self.is_first() {
            self.gap
        } else {
            self.gap + self.width()
        };
        Latch::new(levels.bits().into(), gap, self.marks.stray.is_some())
    }

    /// RS and R/W.
    #[inline]
    pub fn control(&self) -> Pins {
        self.levels & Pins::CONTROL
    }

    #[inline]
    pub fn is_read(&self) -> bool {
        self.levels.has(Pin::Rw)
    }

    #[inline]
    pub fn is_poll(&self) -> bool {
        self.levels.is_poll()
    }

    #[inline]
    pub fn is_first(&self) -> bool {
        self.gap == Span::MAX
    }

    /// Whether the driver's bytes are made without it.
    pub fn is_left_out(&self) -> bool {
        matches!(self.marks.stray, Some(Stray::Glitch(_)))
            || matches!(
                self.marks.correction,
                Some(Correction::Unmeant | Correction::Padding | Correction::LoneNibble)
            )
    }

    /// What stands on DB4–7, if it is a command.
    #[inline]
    pub fn command_nibble(&self) -> Option<u8> {
        self.control().is_empty().then_some(self.levels.data() >> 4)
    }
}

/// One pulse, among those of its own E line.
#[derive(Clone, Copy)]
pub(super) struct Neighbourhood<'a> {
    pub pulse: &'a SeenPulse,
    pulses: &'a [SeenPulse],
    index: usize,
}

impl<'a> Neighbourhood<'a> {
    #[inline]
    pub fn new(pulses: &'a [SeenPulse], index: usize) -> Self {
        Self {
            pulse: &pulses[index],
            pulses,
            index,
        }
    }

    /// Nearest first.
    pub fn before(self) -> impl Iterator<Item = &'a SeenPulse> + Clone {
        let earlier = self.pulses[..self.index].iter().rev();
        earlier.filter(move |other| other.controller == self.pulse.controller)
    }

    /// Nearest first. It stops at the same pulse however much of the capture has been read.
    pub fn after(self) -> impl Iterator<Item = &'a SeenPulse> + Clone {
        let later = self.pulses[self.index + 1..].iter().take(PULSES_AHEAD);
        later.filter(move |other| other.controller == self.pulse.controller)
    }

    /// The same, for a pulse whose doubts are settled, and which so has more pulses ahead of it.
    pub fn far_ahead(self) -> impl Iterator<Item = &'a SeenPulse> + Clone {
        let later = self.pulses[self.index + 1..].iter().take(PULSES_BEHIND);
        later.filter(move |other| other.controller == self.pulse.controller)
    }

    /// Whether [`far_ahead`](Self::far_ahead) reaches the end of the capture.
    pub fn sees_end(self) -> bool {
        self.index + PULSES_BEHIND >= self.pulses.len()
    }

    /// [`Span::MAX`] if no pulse follows.
    #[inline]
    pub fn next_gap(self) -> Span {
        self.after().next().map_or(Span::MAX, |next| next.gap)
    }

    /// The others of its E line on both sides, each among its own neighbours.
    pub fn surroundings(self) -> impl Iterator<Item = Self> {
        let end = self.pulses.len().min(self.index + 1 + PULSES_AHEAD);
        (self.index.saturating_sub(PULSES_AHEAD)..end)
            .filter(move |&index| index != self.index)
            .map(move |index| Self::new(self.pulses, index))
            .filter(move |other| other.pulse.controller == self.pulse.controller)
    }

    /// On both sides.
    pub fn nearby(self) -> impl Iterator<Item = &'a SeenPulse> + Clone {
        self.before().take(PULSES_AHEAD).chain(self.after())
    }
}

/// What some pulses of one E line latched, as if there were none between them.
pub(crate) fn latches_of<'a>(pulses: impl IntoIterator<Item = &'a SeenPulse>) -> Vec<Latch> {
    let mut last_fall = None;
    let latch = |pulse: &SeenPulse| {
        let since_last = last_fall.replace(pulse.fall).map(|last| pulse.fall - last);
        let latch = pulse.latch();
        Latch {
            gap: since_last.unwrap_or(latch.gap),
            ..latch
        }
    };
    pulses.into_iter().map(latch).collect()
}
