//! A logarithmic axis of time.

use lcdscope_capture::Span;

use super::canvas::{Align, Canvas, FAINT, MUTED};

pub(super) struct LogScale {
    /// Logarithms of picoseconds.
    range: (f64, f64),
    pixels: (f64, f64),
}

/// Zero and less have no logarithm. They are drawn at the axis's start.
fn log(span: Span) -> Option<f64> {
    (span > Span::ZERO).then(|| (span.ps() as f64).log10())
}

impl LogScale {
    pub fn covering(spans: impl IntoIterator<Item = Span>, pixels: (f64, f64)) -> Self {
        let (low, high) = spans
            .into_iter()
            .filter_map(log)
            .fold((f64::MAX, f64::MIN), |(low, high), log| (low.min(log), high.max(log)));
        let (low, high) = if low <= high { (low, high) } else { (3.0, 3.0) };
        let room = ((high - low) * 0.06).max(0.2);
        Self { range: (low - room, high + room), pixels }
    }

    pub fn pixel(&self, span: Span) -> f64 {
        let share = log(span).map_or(0.0, |log| ((log - self.range.0) / (self.range.1 - self.range.0)).clamp(0.0, 1.0));
        self.pixels.0 + share * (self.pixels.1 - self.pixels.0)
    }

    /// Grid lines from `top` to `bottom`, labelled below.
    pub fn draw(&self, canvas: &mut Canvas<'_>, top: f64, bottom: f64) {
        let steps: &[i64] = match self.range.1 - self.range.0 {
            ..0.9 => &[10, 15, 20, 30, 40, 50, 70],
            ..3.0 => &[10, 20, 50],
            _ => &[10],
        };
        let ticks = (0..17).flat_map(|power| steps.iter().map(move |step| Span::from_ps(step * 10i64.pow(power))));
        for tick in ticks.filter(|&tick| log(tick).is_some_and(|log| (self.range.0..=self.range.1).contains(&log))) {
            let x = self.pixel(tick);
            canvas.line(&[(x, top), (x, bottom)], FAINT, 1);
            canvas.text(&tick.to_string(), (x, bottom + 13.0), Align::Centre, 11.0, MUTED);
        }
        canvas.line(&[(self.pixels.0, bottom), (self.pixels.1, bottom)], MUTED, 1);
    }
}
