//! A short piece of a trace, kept so that it can be drawn.

use std::sync::Arc;

use lcdscope_core::{Interval, Span, Time, Volts};

const MOST_POINTS: usize = 120;
/// Even a coarse trace shows this many samples on each side.
const FEWEST_EACH_SIDE: usize = 3;
/// The least that is shown before an edge, and after it, where ringing comes.
const LEAST_BEFORE: Span = Span::from_ns(20);
const LEAST_AFTER: Span = Span::from_ns(70);

/// A piece of a trace. Clones share it.
#[derive(Debug, Clone)]
pub struct Sketch {
    start: Time,
    /// In nanoseconds since the start, and in volts.
    points: Arc<[(f32, f32)]>,
}

impl Sketch {
    /// Of `subject` and its surroundings, as far as the samples reach.
    pub(crate) fn of(times: &[Time], volts: &[f32], subject: Interval) -> Self {
        let from = subject.from - subject.length().times(0.5).max(LEAST_BEFORE);
        let to = subject.to + subject.length().max(LEAST_AFTER);
        let index_of = |at: Time| times.partition_point(|&time| time < at);
        let first = index_of(from).min(index_of(subject.from).saturating_sub(FEWEST_EACH_SIDE));
        let end = index_of(to).max(index_of(subject.to) + FEWEST_EACH_SIDE);
        let indices = first..end.min(times.len());
        let stride = indices.len().div_ceil(MOST_POINTS).max(1);
        let start = times.get(first).copied().unwrap_or(from);
        let point = |index: usize| ((times[index] - start).ns() as f32, volts[index]);
        let points = indices.step_by(stride).map(point);
        Self {
            start,
            points: points.filter(|(_, volts)| volts.is_finite()).collect(),
        }
    }

    /// In order of time.
    pub fn points(&self) -> impl Iterator<Item = (Time, Volts)> {
        let nanosecond = Span::from_ns(1);
        let point = move |&(ns, volts): &(f32, f32)| {
            (self.start + nanosecond.times(ns.into()), Volts(volts))
        };
        self.points.iter().map(point)
    }
}
