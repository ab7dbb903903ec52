//! A stretch in which a line is decoded as high, or as low.

use lcdscope_core::{Interval, Span, Time};

use crate::moment::Moment;
use crate::reading::Reading;
use crate::sketch::Sketch;

/// More than a line that is at all steady has, while its strobes wait to be judged.
const MOST_CROSSINGS: usize = 256;

/// A line may still be on its way for this long.
const SETTLING: Span = Span::from_ns(100);

/// From one change of a line to the next.
#[derive(Debug, Clone)]
pub struct Phase {
    /// The time of the change.
    pub start: Time,
    /// That of the next change, or of the capture's end.
    pub end: Option<Time>,
    /// Its level.
    pub is_high: bool,
    /// The capture began in it.
    pub is_first: bool,
    /// The capture ended in it.
    pub is_last: bool,
    /// Where the line came to rest, if the phase has enough samples to tell.
    pub settled: Option<Reading>,
    /// The furthest that it came back across its threshold.
    pub ring: Option<Ring>,
    /// Its opening edge.
    pub sketch: Option<Sketch>,
    /// The time between the samples on each side of that.
    pub step: Span,
    crossings: Vec<Crossing>,
    has_too_many: bool,
}

/// A line left its valid level, or seemed to, and came back.
#[derive(Debug, Clone)]
pub struct Ring {
    /// While it was out.
    pub interval: Interval,
    /// How far it went.
    pub furthest: Reading,
    /// It is surely more than a stray sample.
    pub lasts: bool,
    /// The trace there.
    pub sketch: Option<Sketch>,
}

#[derive(Debug, Clone, Copy)]
struct Crossing {
    enters: bool,
    moment: Moment,
}

impl Phase {
    pub(crate) fn new(start: Time, is_high: bool) -> Self {
        Self {
            start,
            end: None,
            is_high,
            is_first: false,
            is_last: false,
            settled: None,
            ring: None,
            sketch: None,
            step: Span::ZERO,
            crossings: Vec::with_capacity(2),
            has_too_many: false,
        }
    }

    pub(crate) fn cross(&mut self, enters: bool, moment: Moment) {
        if self.crossings.len() == MOST_CROSSINGS {
            self.has_too_many = true;
            self.crossings.pop();
        }
        self.crossings.push(Crossing { enters, moment });
    }

    /// Keeps its first entry, and the last two crossings before `time`.
    pub(crate) fn forget_before(&mut self, time: Time) {
        let earlier = self.crossings.partition_point(|it| it.moment.at < time);
        if earlier > 3 {
            self.crossings.drain(1..earlier - 2);
        }
    }

    /// Whether it lasts long enough for a line to come to rest.
    pub fn is_long(&self) -> bool {
        self.end.is_some_and(|end| end - self.start >= SETTLING)
    }

    /// Whether its arrival may lie outside the capture.
    pub fn is_cut_before(&self) -> bool {
        self.is_first || (self.is_last && !self.is_long())
    }

    /// The same for its departure.
    pub fn is_cut_after(&self) -> bool {
        self.is_last || (self.is_first && !self.is_long())
    }

    fn moments(&self, enters: bool) -> impl DoubleEndedIterator<Item = Moment> {
        let crossings = self.crossings.iter().filter(move |it| it.enters == enters);
        crossings.map(|crossing| crossing.moment)
    }

    /// When it first had its valid level.
    pub fn arrival(&self) -> Option<Moment> {
        self.moments(true).next()
    }

    /// When it last left that for good.
    pub fn departure(&self) -> Option<Moment> {
        let last = self.crossings.last().filter(|last| !last.enters)?;
        Some(last.moment)
    }

    /// When it came to the valid level that it has at `time`, or else when it first did after.
    pub fn arrival_for(&self, time: Time) -> Option<Moment> {
        let by_then = self.moments(true).rfind(|moment| moment.at <= time);
        by_then.or(self.arrival()).filter(|_| !self.has_too_many)
    }

    /// When it left the valid level that it had at `time`, or had last.
    pub fn departure_for(&self, time: Time) -> Option<Moment> {
        let since = self.moments(true).rfind(|moment| moment.at <= time);
        let is_later = |moment: &Moment| since.is_none_or(|since| moment.at >= since.at);
        self.moments(false).find(is_later)
    }
}
