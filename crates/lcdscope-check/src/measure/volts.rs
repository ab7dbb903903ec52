//! What the traces showed, whatever the rules made of it.

use lcdscope_analogue::{Reading, Sketch, Thresholds};
use lcdscope_core::{Interval, Span, Volts};
use lcdscope_hd44780::{Edge, Pin, Pins, Scope, Strobe, Timing};

/// Of each direction. More only thicken the same lines.
const MOST_DRAWN: usize = 96;

/// What a capture's traces came to.
#[derive(Debug, Clone)]
pub struct TraceSummary {
    /// Where intervals begin and end.
    pub thresholds: Thresholds,
    /// Each pin that was recorded in volts.
    pub pins: Vec<PinLevels>,
    /// E's rises.
    pub rises: Edges,
    /// E's falls.
    pub falls: Edges,
}

/// The levels of one pin that came nearest the thresholds, where they counted.
#[derive(Debug, Clone, Copy)]
pub struct PinLevels {
    /// The pin.
    pub pin: Pin,
    /// `None` if it was never low then.
    pub highest_low: Option<Volts>,
    /// `None` if it was never high then.
    pub lowest_high: Option<Volts>,
}

/// E's edges in one direction.
#[derive(Debug, Clone, Default)]
pub struct Edges {
    /// How many there were.
    pub count: u64,
    /// All of them, or some from all over the capture.
    pub drawn: Vec<DrawnEdge>,
    /// The one that took longest.
    pub slowest: Option<DrawnEdge>,
    /// One in two to this power is drawn.
    thinning: u32,
}

/// The trace round a worst case.
#[derive(Debug, Clone)]
pub struct Drawn {
    /// Whose it is.
    pub pin: Pin,
    /// Its samples.
    pub sketch: Sketch,
    /// The edge, the ringing or the moment in question.
    pub interval: Interval,
    /// The level in question, if it is no time that is.
    pub volts: Option<Volts>,
}

/// One edge.
#[derive(Debug, Clone)]
pub struct DrawnEdge {
    /// Between the thresholds. If it does not cross both, the moment of its change.
    pub interval: Interval,
    /// The trace there.
    pub sketch: Sketch,
}

impl Edges {
    fn add(&mut self, edge: Edge, decoded: Interval) {
        let is_due = self.count.trailing_zeros() >= self.thinning;
        self.count += 1;
        let Some(sketch) = edge.sketch else {
            return;
        };
        let interval = match edge.timing {
            Timing::Timed(timed) => timed.interval,
            Timing::Cut | Timing::Unsure(_) => decoded,
        };
        let edge = DrawnEdge { interval, sketch };
        let length = |edge: &DrawnEdge| edge.interval.length();
        if self.slowest.as_ref().map_or(Span::ZERO, length) < length(&edge) {
            self.slowest = Some(edge.clone());
        }
        if is_due {
            self.drawn.push(edge);
        }
        if self.drawn.len() > MOST_DRAWN {
            self.drawn = self.drawn.iter().step_by(2).cloned().collect();
            self.thinning += 1;
        }
    }
}

impl PinLevels {
    fn see(&mut self, is_high: bool, reading: Option<Reading>) {
        let Some(volts) = reading.map(Reading::middle) else {
            return;
        };
        if is_high && self.lowest_high.is_none_or(|least| volts < least) {
            self.lowest_high = Some(volts);
        } else if !is_high && self.highest_low.is_none_or(|most| volts > most) {
            self.highest_low = Some(volts);
        }
    }
}

impl TraceSummary {
    pub(crate) fn new(scope: &Scope, thresholds: Thresholds) -> Self {
        let unseen = |pin| PinLevels {
            pin,
            highest_low: None,
            lowest_high: None,
        };
        Self {
            thresholds,
            pins: scope.pins.pins().map(unseen).collect(),
            rises: Edges::default(),
            falls: Edges::default(),
        }
    }

    pub(crate) fn strobe(&mut self, strobe: &Strobe, scope: &Scope) {
        let enable = Pin::enable(strobe.controller);
        for levels in &mut self.pins {
            if levels.pin == enable {
                for phase in scope
                    .phases_around(enable, strobe.fall)
                    .into_iter()
                    .flatten()
                {
                    levels.see(phase.is_high, phase.settled);
                }
            } else if latched(strobe).has(levels.pin) {
                let reading = scope.reading(levels.pin, strobe.fall);
                levels.see(strobe.levels().has(levels.pin), reading);
            }
        }
        if scope.pins.has(enable) {
            for (edges, at) in [
                (&mut self.rises, strobe.rise),
                (&mut self.falls, strobe.fall),
            ] {
                edges.add(scope.edge(enable, at), at.until(at));
            }
        }
    }
}

/// The lines that the module takes in at a strobe. In a read the data are its own.
pub(crate) fn latched(strobe: &Strobe) -> Pins {
    if strobe.rw {
        Pins::CONTROL
    } else {
        Pins::CONTROL | strobe.part.data_lines()
    }
}
