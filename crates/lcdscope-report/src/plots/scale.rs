//! A logarithmic axis of time.

use std::ops::Range;

use lcdscope_core::Span;

use super::canvas::{Canvas, MUTED};

/// A bar reaches this far past its ends, so that one of no width shows.
pub(super) const OVERHANG: f64 = 2.0;
/// The room at each end: a share of the whole, and at least some of a decade.
const ROOM_SHARE: f64 = 0.06;
const LEAST_ROOM: f64 = 0.2;
/// Where an axis with nothing on it is centred: 1 ns.
const EMPTY_LOG: f64 = 3.0;
/// As many decades as a span can hold.
const DECADES: u32 = 17;

pub(super) struct LogScale {
    /// Logarithms of picoseconds.
    low: f64,
    high: f64,
    pixels: Range<f64>,
}

/// Zero and less have no logarithm. They are drawn at the axis's start.
fn log(span: Span) -> Option<f64> {
    (span > Span::ZERO).then(|| (span.ps() as f64).log10())
}

impl LogScale {
    pub fn covering(spans: impl IntoIterator<Item = Span>, pixels: Range<f64>) -> Self {
        let logs: Vec<f64> = spans.into_iter().filter_map(log).collect();
        let low = logs.iter().copied().reduce(f64::min).unwrap_or(EMPTY_LOG);
        let high = logs.iter().copied().reduce(f64::max).unwrap_or(EMPTY_LOG);
        let room = ((high - low) * ROOM_SHARE).max(LEAST_ROOM);
        Self {
            low: low - room,
            high: high + room,
            pixels,
        }
    }

    pub fn pixel(&self, span: Span) -> f64 {
        let share = log(span).map_or(0.0, |log| (log - self.low) / (self.high - self.low));
        self.pixels.start + share.clamp(0.0, 1.0) * (self.pixels.end - self.pixels.start)
    }

    /// Grid lines from `top` to `bottom`, labelled below.
    pub fn draw(&self, canvas: &mut Canvas<'_>, top: f64, bottom: f64) {
        // The more decades, the fewer ticks in each.
        let steps: &[i64] = match self.high - self.low {
            ..0.9 => &[10, 15, 20, 30, 40, 50, 70],
            ..3.0 => &[10, 20, 50],
            _ => &[10],
        };
        for power in 0..DECADES {
            for step in steps {
                let tick = Span::from_ps(step * 10i64.pow(power));
                if log(tick).is_some_and(|log| (self.low..=self.high).contains(&log)) {
                    canvas.tick(&tick.to_string(), self.pixel(tick), top, bottom);
                }
            }
        }
        canvas.line(
            &[(self.pixels.start, bottom), (self.pixels.end, bottom)],
            MUTED,
            1,
        );
    }
}
