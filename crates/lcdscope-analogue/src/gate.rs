//! Finds where a trace crosses one threshold, and how sure that is.
//!
//! A crossing runs from the last sample that is surely on one side to the first that is surely on
//! the other. The true one lies between them, whatever the noise and whatever the edge's shape.

use lcdscope_core::{Span, Time};

use crate::moment::Moment;

/// The stretch of a trace from sample `index - 1` to sample `index`.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub times: &'a [Time],
    pub volts: &'a [f32],
    pub index: usize,
}

impl Step<'_> {
    #[inline]
    pub fn now(self) -> Time {
        self.times[self.index]
    }

    #[inline]
    pub fn value(self) -> f32 {
        self.volts[self.index]
    }

    fn start(self) -> usize {
        self.index.saturating_sub(1)
    }

    pub fn length(self) -> Span {
        self.now() - self.times[self.start()]
    }

    /// When a straight line between its ends is at `volts`, or else its nearer end.
    pub fn time_at(self, volts: f32) -> Option<Time> {
        let from = self.volts[self.start()];
        let share = (volts - from) / (self.value() - from);
        let into_it = self.length().times(share.clamp(0.0, 1.0).into());
        (!share.is_nan()).then(|| self.times[self.start()] + into_it)
    }

    /// How far the trace may stray from that line. An edge that lasts many samples hardly bends in
    /// one. One that lasts a sample or two may be anywhere in them.
    fn bend(self) -> f32 {
        let slope = |end: usize| {
            let start = end.checked_sub(1)?;
            let length = (*self.times.get(end)? - self.times[start]).ns() as f32;
            Some((self.volts[end] - self.volts[start]) / length)
        };
        let change = |other: usize| {
            let change = Some((slope(other)? - slope(self.index)?).abs());
            change.filter(|it| it.is_finite())
        };
        match (change(self.start()), change(self.index + 1)) {
            (Some(before), Some(after)) => before.max(after) * self.length().ns() as f32,
            _ => f32::INFINITY,
        }
    }
}

pub(crate) enum Event {
    /// It is now surely on the other side.
    Crossed { is_above: bool, moment: Moment },
    /// Some samples were across, and it came back before any surely was.
    Grazed { moment: Moment },
}

pub(crate) struct Gate {
    threshold: f32,
    noise: f32,
    /// How far the file may have moved a sample's time.
    pub rounding: Span,
    /// The side that it was last surely on.
    pub is_above: Option<bool>,
    under_way: Option<UnderWay>,
}

struct UnderWay {
    earliest: Time,
    /// The first time and the last that the samples themselves crossed.
    crossed: Option<(Time, Time)>,
}

impl Gate {
    pub fn new(threshold: f32, noise: f32) -> Self {
        Self {
            threshold,
            noise,
            rounding: Span::ZERO,
            is_above: None,
            under_way: None,
        }
    }

    #[inline]
    fn sure_side(&self, volts: f32) -> Option<bool> {
        let distance = volts - self.threshold;
        (distance.abs() > self.noise).then_some(distance > 0.0)
    }

    #[inline]
    pub fn step(&mut self, step: Step<'_>) -> Option<Event> {
        let side = self.sure_side(step.value());
        if side == self.is_above && self.under_way.is_none() {
            return None;
        }
        self.follow(step, side)
    }

    fn follow(&mut self, step: Step<'_>, side: Option<bool>) -> Option<Event> {
        let Some(was_above) = self.is_above else {
            self.is_above = side;
            return None;
        };
        let (threshold, noise) = (self.threshold, self.noise);
        let onwards = if was_above { -1.0 } else { 1.0 };
        // `None` where the trace may be anywhere in the step.
        let bound = |towards: f32| {
            let stray = Some(noise + step.bend()).filter(|it| it.is_finite())?;
            step.time_at(threshold + towards * stray)
        };
        let under_way = self.under_way.get_or_insert_with(|| UnderWay {
            earliest: bound(-onwards).unwrap_or(step.times[step.start()]),
            crossed: None,
        });
        let [from, to] = [step.volts[step.start()], step.value()];
        if (from > threshold) != (to > threshold)
            && let Some(at) = step.time_at(threshold)
        {
            let first = under_way.crossed.map_or(at, |(first, _)| first);
            under_way.crossed = Some((first, at));
        }
        let is_above = side?;
        let UnderWay { earliest, crossed } = self.under_way.take()?;
        let has_crossed = is_above != was_above;
        let latest = bound(onwards).filter(|_| has_crossed).unwrap_or(step.now());
        let (first, last) = crossed.or(has_crossed.then_some((earliest, latest)))?;
        let moment = Moment {
            at: first + (last - first).times(0.5),
            earliest: earliest - self.rounding,
            latest: latest + self.rounding,
        };
        self.is_above = side;
        Some(if has_crossed {
            Event::Crossed { is_above, moment }
        } else {
            Event::Grazed { moment }
        })
    }
}
