//! A driver pauses between bytes, and hardly at all inside them. After a slip, the module finds it
//! the other way round.

use lcdscope_core::Span;
use lcdscope_hd44780::{INSIDE_BYTE, Part};

/// One gap is longer than another if it is this many times as long. Behind a backpack there is
/// little more between them.
const LONGER: f64 = 1.15;
/// Two gaps are the same code's if neither is more than this times the other.
const ALIKE: f64 = 1.1;
const FAR_LONGER: f64 = 4.0;
/// So many bytes in a row with one gap inside them make it the driver's.
const STEADY_BYTES: u8 = 3;

/// Bytes in a row that open as soon as a low nibble would, after a pause inside the one before.
#[derive(Debug, Clone, Copy)]
pub(super) struct Signs {
    pub count: u8,
    /// The last of them comes too soon for any module.
    pub is_hurried: bool,
    /// It is unlike anything that this driver has been seen to do between bytes.
    pub is_out_of_character: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Rhythm {
    /// Before the last high nibble, and before the last low one.
    outer: Option<Span>,
    inner: Option<Span>,
    /// The gap inside the driver's bytes, and how many have had it.
    usual_inner: Span,
    steady_bytes: u8,
    /// The driver has been seen not to pause between bytes, so only a hurry tells anything.
    is_flat: bool,
    /// Its bytes have been seen to come out whole, signs and all.
    pauses_inside_bytes: bool,
    signs: u8,
}

impl Rhythm {
    pub fn forget_signs(&mut self) {
        self.outer = None;
        self.inner = None;
        self.signs = 0;
    }

    /// RS or R/W changes, at a strobe that the module takes as this `part`.
    pub fn end_run(&mut self, part: Part) {
        self.pauses_inside_bytes |= part == Part::High && self.signs > 1;
        self.forget_signs();
    }

    /// Takes the `gap` before a write with the same RS as the last.
    #[inline]
    pub fn hear(&mut self, part: Part, gap: Span) -> Option<Signs> {
        if part == Part::Low {
            self.learn(gap);
            return None;
        }
        self.outer = Some(gap);
        let inner = self.inner.take()?;
        let is_like_inner = self.steady_bytes >= STEADY_BYTES && are_alike(gap, self.usual_inner);
        let follows_long_pause = inner.ratio(gap) > FAR_LONGER;
        let is_hurried = gap < INSIDE_BYTE && follows_long_pause;
        let follows_pause = inner.ratio(gap) > LONGER;
        self.is_flat |= is_like_inner && !follows_pause;
        let is_out_of_character = is_like_inner && follows_pause && !self.is_flat;
        let is_unusual = follows_long_pause && !self.pauses_inside_bytes;
        if !(is_hurried || is_out_of_character || is_unusual) {
            self.signs = 0;
            return None;
        }
        self.signs = self.signs.saturating_add(1);
        Some(Signs {
            count: self.signs,
            is_hurried,
            is_out_of_character,
        })
    }

    #[inline]
    fn learn(&mut self, inner: Span) {
        self.inner = Some(inner);
        let is_after_pause = self.outer.is_some_and(|outer| outer.ratio(inner) > LONGER);
        if !is_after_pause || self.steady_bytes >= STEADY_BYTES {
            return;
        }
        if !are_alike(inner, self.usual_inner) {
            self.steady_bytes = 0;
        }
        self.usual_inner = inner;
        self.steady_bytes += 1;
    }
}

#[inline]
fn are_alike(one: Span, other: Span) -> bool {
    one.max(other).ratio(one.min(other)) <= ALIKE
}

/// Whether a strobe after the gap `before`, and ahead of the gap `after`, ends a byte.
pub(super) fn ends_byte(before: Span, after: Span) -> bool {
    after.ratio(before) > LONGER
}
