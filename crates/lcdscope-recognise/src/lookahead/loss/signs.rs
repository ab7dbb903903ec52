//! What a lost pulse, a lost gap and a misread level look like.

use lcdscope_core::Span;
use lcdscope_hd44780::{Doubt, Part, Pin, Pins, TypicalTimings};

use crate::lookahead::seen::{Neighbourhood, ONE_SAMPLE, SeenPulse};

/// A driver's strobes are much alike, so where they last more samples than this, none is lost.
const FEW_SAMPLES: f64 = 6.5;
/// So many pulses of one kind that last one sample each are no chance, whatever the other kinds
/// last.
const THIN_OF_A_KIND: usize = 5;
/// A pause between bytes is this many times one inside a byte, in a driver that has a rhythm.
const FAR_LONGER: f64 = 4.0;

/// How a pulse and its like compare with a sample. A pulse that ever lasts two is longer than one,
/// and is never missed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Thinness {
    Wide,
    /// It lasts one sample, and nothing nearby tells more.
    Thin,
    AllThin,
}

pub(super) struct Sampling {
    period: Span,
    one_sample: Span,
    /// A sound driver's pulse can fall between two samples.
    pub is_coarse: bool,
    /// A sound driver's data can be set after the last sample of its pulse.
    outlasts_set_up: bool,
}

pub(super) fn is_far_longer(one: Span, other: Span) -> bool {
    one.ratio(other) > FAR_LONGER
}

impl Sampling {
    pub fn new(period: Span, typical: &TypicalTimings) -> Self {
        Self {
            period,
            one_sample: period.times(ONE_SAMPLE),
            is_coarse: period > typical.shortest_pulse,
            outlasts_set_up: period > typical.shortest_set_up,
        }
    }

    pub fn is_sampled(&self) -> bool {
        self.period > Span::ZERO
    }

    /// `false` for nearly every pulse of a good capture, which then needs no closer look.
    #[inline]
    pub fn may_spoil(&self, pulse: &SeenPulse) -> bool {
        self.is_coarse
            || self.is_thin(pulse)
            || (self.outlasts_set_up && pulse.moved_with_fall.intersects(Pins::DATA))
    }

    #[inline]
    fn is_thin(&self, pulse: &SeenPulse) -> bool {
        pulse.width() < self.one_sample
    }

    fn has_thin_gaps(&self, around: Neighbourhood<'_>) -> bool {
        around
            .nearby()
            .chain([around.pulse])
            .any(|other| other.gap < self.one_sample)
    }

    /// Once a gap has been lost, a pulse of two samples may be two pulses, and proves nothing.
    pub fn thinness(&self, around: Neighbourhood<'_>, has_lost_gap: bool) -> Thinness {
        let pulse = around.pulse;
        if has_lost_gap && self.is_thin(pulse) {
            return Thinness::AllThin;
        }
        if !self.is_thin(pulse) {
            return Thinness::Wide;
        }
        let mut meant = around.nearby().filter(|other| other.marks.stray.is_none());
        let alike = meant
            .clone()
            .filter(|other| other.control() == pulse.control());
        if !alike.clone().all(|other| self.is_thin(other)) {
            let may_be_merged = self.is_coarse && self.has_thin_gaps(around);
            if may_be_merged {
                Thinness::Thin
            } else {
                Thinness::Wide
            }
        } else if alike.count() >= THIN_OF_A_KIND || meant.all(|other| self.is_thin(other)) {
            Thinness::AllThin
        } else {
            Thinness::Thin
        }
    }

    /// Whether a sound driver's pulse, or the gap between two, could go unseen here.
    pub fn may_lose_strobes(&self, around: Neighbourhood<'_>) -> bool {
        let is_narrow = |pulse: &SeenPulse| pulse.width() < self.period.times(FEW_SAMPLES);
        self.is_coarse && (around.nearby().any(is_narrow) || self.has_thin_gaps(around))
    }

    /// Whether RS or R/W went and came back before this pulse, with no strobe seen, though the
    /// `shortest` one could be missed.
    pub fn follows_lost_pulse(&self, around: Neighbourhood<'_>, shortest: Span) -> bool {
        let pulse = around.pulse;
        let may_be_missed = self.is_coarse && shortest < self.one_sample;
        let Some(previous) = around.before().next().filter(|_| may_be_missed) else {
            return false;
        };
        let turned = (pulse.moved - pulse.moved_with_fall) & Pins::CONTROL;
        !(turned - (pulse.control() ^ previous.control())).is_empty()
    }

    /// The doubt of a pulse that shows no sign of a loss.
    pub fn own_doubt(
        &self,
        around: Neighbourhood<'_>,
        part: Part,
        has_lost_gap: bool,
    ) -> Option<Doubt> {
        let pulse = around.pulse;
        let is_doubtful = if pulse.is_read() {
            // Its only sample may have come before the module's answer. Polls that run together
            // look alike, and so may give no sign of it.
            self.is_thin(pulse) || (has_lost_gap && self.has_thin_gaps(around))
        } else {
            self.outlasts_set_up && pulse.moved_with_fall.intersects(part.data_lines())
        };
        is_doubtful.then_some(Doubt::Value)
    }

    /// `shortest` is the shortest pulse so far.
    pub fn is_two_strobes(&self, around: Neighbourhood<'_>, part: Part, shortest: Span) -> bool {
        let pulse = around.pulse;
        let width = pulse.width();
        let holds_two = |shortest: Span| {
            width >= shortest + shortest.max(self.one_sample) - self.period.times(0.5)
        };
        if !self.is_coarse {
            return false;
        }
        if pulse.moved_inside.intersects(Pins::CONTROL) {
            // Strobes that come about once a sample show as one long pulse, with busy lines. Only
            // polls come so close, so R/W turns in it.
            let shortest = around
                .after()
                .map(SeenPulse::width)
                .fold(shortest, Span::min);
            return holds_two(shortest)
                || pulse.moved_inside.has(Pin::Rw)
                || !pulse.moved_twice_inside.is_empty();
        }
        if !holds_two(shortest) {
            return false;
        }
        let most = (shortest + self.period + self.period).times(2.0);
        let has_partner = around
            .after()
            .next()
            .is_some_and(|next| next.control() == pulse.control() && next.gap < self.one_sample);
        let data_moved_midway = pulse
            .data_moved_at
            .is_some_and(|at| (0.25..0.8).contains(&(at - pulse.rise).ratio(width)));
        part == Part::High
            && width <= most
            && !has_partner
            && (data_moved_midway || self.has_thin_gaps(around))
    }
}

/// Whether a pulse that the count makes a low nibble opens a byte instead.
pub(super) fn opens_byte(around: Neighbourhood<'_>) -> bool {
    let pulse = around.pulse;
    let Some(previous) = around.before().next() else {
        return false;
    };
    if previous.marks.stray.is_some() {
        return false;
    }
    if previous.control() != pulse.control() {
        return true;
    }
    // The driver's rhythm has the previous pulse alone, and this one with the next. A stall inside
    // a byte has not.
    around.after().next().is_some_and(|next| {
        next.control() == pulse.control()
            && is_far_longer(pulse.gap, next.gap)
            && is_far_longer(previous.gap, next.gap)
    })
}

/// By a change of RS or R/W, or by the driver's rhythm.
pub(super) fn surely_began_byte(around: Neighbourhood<'_>) -> bool {
    let pulse = around.pulse;
    let Some(previous) = around.before().next() else {
        return true;
    };
    previous.control() != pulse.control() || is_far_longer(pulse.gap, previous.gap)
}
