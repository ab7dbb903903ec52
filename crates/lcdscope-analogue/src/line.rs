//! Follows one trace.

use lcdscope_core::{Span, Time};

use crate::gate::{Event, Gate, Step};
use crate::health::Health;
use crate::log::History;
use crate::moment::Moment;
use crate::phase::{Phase, Ring};
use crate::reading::{AVERAGED, Reading};
use crate::sketch::Sketch;
use crate::thresholds::Thresholds;

/// A swing that stops short of a valid level is a change only if it lasts this long. If not, it is
/// ringing.
pub(crate) const LONGEST_RING: Span = Span::from_ns(100);
/// With more phases waiting than this, new ones get no sketch.
const MOST_SKETCHED: usize = 1_500;
/// How far ahead an edge's end is looked for, to sketch it.
const LONGEST_SKETCHED_EDGE: usize = 2_000;

pub(crate) struct Line {
    thresholds: Thresholds,
    pub noise: f32,
    /// Its changes fall between samples. If not, each is at the first sample that shows it.
    interpolates: bool,
    pub is_high: bool,
    /// On the low threshold, and on the high one.
    gates: [Gate; 2],
    /// A change that may yet be ringing, and the length of its step.
    pending: Option<(Time, Span)>,
    /// When it last left a valid level.
    left: Option<Moment>,
    /// Since it was last surely valid: the sample furthest from that.
    furthest: f32,
    spread: Spread,
    health: Health,
}

/// Samples from all over a phase, however long that grows.
struct Spread {
    kept: Vec<f32>,
    stride: u64,
    seen: u64,
}

impl Spread {
    const MOST: usize = 64;

    fn new() -> Self {
        Self {
            kept: Vec::with_capacity(Self::MOST),
            stride: 1,
            seen: 0,
        }
    }

    #[inline]
    fn see(&mut self, volts: f32) {
        self.seen += 1;
        // The stride is a power of two.
        if self.seen & (self.stride - 1) != 0 || !volts.is_finite() {
            return;
        }
        self.kept.push(volts);
        if self.kept.len() == Self::MOST {
            self.kept = self.kept.iter().copied().skip(1).step_by(2).collect();
            self.stride *= 2;
        }
    }

    /// The median of the later half, which is past any overshoot.
    fn settled(mut self, noise: f32) -> Option<Reading> {
        let count = self.kept.len();
        let later = &mut self.kept[count / 2..];
        later.sort_by(f32::total_cmp);
        (later.len() >= AVERAGED).then(|| Reading::averaged(later[later.len() / 2], noise))
    }
}

impl Line {
    /// `first` is the trace's first value.
    pub fn new(thresholds: Thresholds, noise: f32, interpolates: bool, first: f32) -> Self {
        Self {
            thresholds,
            noise,
            interpolates,
            is_high: first > thresholds.switching(),
            gates: [false, true].map(|is_high| Gate::new(thresholds.of(is_high).0, noise)),
            pending: None,
            left: None,
            furthest: first,
            spread: Spread::new(),
            health: Health::new(thresholds, noise),
        }
    }

    pub fn set_rounding(&mut self, rounding: Span) {
        for gate in &mut self.gates {
            gate.rounding = rounding;
        }
    }

    /// Returns the time of a change, once that is sure.
    #[inline]
    pub fn step(&mut self, step: Step<'_>, history: &mut History) -> Option<Time> {
        let volts = step.value();
        self.health.see(step.now(), volts);
        self.spread.see(volts);
        let was_high = self.is_high;
        if let Some(event) = self.gates[usize::from(was_high)].step(step) {
            self.note(event, was_high, step, history);
        }
        self.track_furthest(volts);
        let on_far_side = self.gates[usize::from(!was_high)].step(step);
        let change = self.switch(step, history);
        if let Some(event) = on_far_side {
            self.note(event, !was_high, step, history);
        }
        change
    }

    fn is_valid(&self, is_high: bool) -> bool {
        self.gates[usize::from(is_high)].is_above == Some(is_high)
    }

    /// How far `volts` are past `mark`, away from the present level.
    #[inline]
    fn past(&self, mark: f32, volts: f32) -> f32 {
        if self.is_high {
            mark - volts
        } else {
            volts - mark
        }
    }

    #[inline]
    fn track_furthest(&mut self, volts: f32) {
        let is_surely_valid = self.past(self.thresholds.of(self.is_high).0, volts) < -self.noise;
        if is_surely_valid || self.past(self.furthest, volts) > 0.0 {
            self.furthest = volts;
        }
    }

    #[inline]
    fn switch(&mut self, step: Step<'_>, history: &mut History) -> Option<Time> {
        let switching = self.thresholds.switching();
        let hysteresis = self.thresholds.hysteresis(self.noise);
        let past = self.past(switching, step.value());
        if past < -hysteresis {
            self.pending = None;
        } else if past > hysteresis && self.pending.is_none() {
            let between = step.time_at(switching).filter(|_| self.interpolates);
            self.pending = Some((between.unwrap_or(step.now()), step.length()));
        }
        let (at, length) = self.pending?;
        let is_sure = self.is_valid(!self.is_high) || step.now() - at >= LONGEST_RING;
        is_sure.then(|| self.begin_phase(at, length, step, history))
    }

    #[cold]
    fn begin_phase(
        &mut self,
        at: Time,
        length: Span,
        step: Step<'_>,
        history: &mut History,
    ) -> Time {
        self.end_phase(history);
        self.is_high = !self.is_high;
        self.pending = None;
        self.furthest = step.value();
        let threshold = self.thresholds.of(self.is_high).0;
        let mut ahead = (step.index..step.volts.len()).take(LONGEST_SKETCHED_EDGE);
        let arrives = ahead.find(|&index| self.past(threshold, step.volts[index]) <= 0.0);
        let from = self.left.take().map_or(at, |left| left.at.min(at));
        // A line that stops short of its level may reach it in a later phase.
        let to = arrives.map(|index| step.times[index]);
        let to = to.filter(|&to| to - at < (at - from + LONGEST_RING).times(4.0));
        let mut phase = Phase::new(at, self.is_high);
        phase.step = length;
        if history.phases.len() < MOST_SKETCHED {
            phase.sketch = Some(Sketch::of(
                step.times,
                step.volts,
                from.until(to.unwrap_or(at)),
            ));
        }
        history.begin(phase);
        at
    }

    fn end_phase(&mut self, history: &mut History) {
        let spread = std::mem::replace(&mut self.spread, Spread::new());
        if let Some(phase) = history.phases.back_mut() {
            phase.settled = spread.settled(self.noise);
        }
    }

    /// `event` is at the threshold of the level `is_high`.
    #[cold]
    fn note(&mut self, event: Event, is_high: bool, step: Step<'_>, history: &mut History) {
        let is_present_level = is_high == self.is_high;
        let may_sketch = history.phases.len() < MOST_SKETCHED;
        let Some(phase) = history.latest(is_high) else {
            return;
        };
        let out = match event {
            Event::Crossed { is_above, moment } => {
                let enters = is_above == is_high;
                phase.cross(enters, moment);
                if !enters {
                    self.left = Some(moment).filter(|_| is_present_level);
                    return;
                }
                let left = self.left.take();
                left.map(|left| (left.at.until(moment.at), left.latest < moment.earliest))
            }
            Event::Grazed { moment } => {
                let grazed = (moment.earliest.until(moment.latest), false);
                (is_present_level && self.is_valid(is_high)).then_some(grazed)
            }
        };
        let is_furthest = |ring: &Ring| self.past(ring.furthest.middle().0, self.furthest) > 0.0;
        if let Some((interval, lasts)) = out
            && phase.ring.as_ref().is_none_or(is_furthest)
        {
            // Most ringing follows an edge, which is worth showing too.
            let follows_edge = interval.from - phase.start < LONGEST_RING;
            let from = if follows_edge {
                phase.start
            } else {
                interval.from
            };
            phase.ring = Some(Ring {
                interval,
                furthest: Reading::around(self.furthest, self.noise),
                lasts,
                sketch: may_sketch
                    .then(|| Sketch::of(step.times, step.volts, from.until(interval.to))),
            });
        }
    }

    pub fn finish(mut self, history: &mut History) {
        self.end_phase(history);
        history.health = Some(self.health.finish());
    }
}
