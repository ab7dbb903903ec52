//! Each rule's margin over the length of the capture.

use lcdscope_capture::{Result, Span, Time};
use lcdscope_check::{Bound, Report};

use super::canvas::{self, Align, FAINT, INK, MUTED, WIDTH, colour_of};

const ROW: f64 = 56.0;
const TOP: f64 = 66.0;
const LEFT: f64 = 90.0;
const RIGHT: f64 = WIDTH - 150.0;

pub fn timeline(report: &Report) -> Result<Option<String>> {
    let rows: Vec<_> = report.results().filter(|(_, result)| result.timeline.len() > 2).collect();
    let times = rows.iter().flat_map(|(_, result)| &result.timeline).map(|point| point.0);
    let (Some(start), Some(end)) = (times.clone().min(), times.max()) else { return Ok(None) };
    let x = |at: Time| LEFT + (at - start).ratio((end - start).max(Span::from_ps(1))) * (RIGHT - LEFT);
    let bottom = TOP + ROW * rows.len() as f64;
    let svg = canvas::draw(WIDTH, bottom + 30.0, |canvas| {
        canvas.title("Margin over the capture", "The least margin in each stretch of time, on a compressed scale. Below a rule's line, its limit is missed.");
        for quarter in 0..=4 {
            let offset = (end - start).times(f64::from(quarter) / 4.0);
            canvas.line(&[(x(start + offset), TOP), (x(start + offset), bottom)], FAINT, 1);
            canvas.text(
                &(start + offset).since_zero().to_string(),
                (x(start + offset), bottom + 13.0),
                Align::Centre,
                11.0,
                MUTED,
            );
        }
        for ((rule, result), row) in rows.iter().zip(0..) {
            let y = TOP + ROW * (f64::from(row) + 0.6);
            let unit = result.limit.unwrap_or_default().max(Span::from_ns(10));
            canvas.text(rule.id, (LEFT - 12.0, y - 4.0), Align::Right, 12.5, INK);
            canvas.line(&[(LEFT, y), (RIGHT, y)], MUTED, 1);
            for &(at, margin) in &result.timeline {
                let share = margin.ratio(unit);
                let rise =
                    if share < 0.0 { -4.0 - 10.0 * share.abs().min(1.0) } else { 3.0 + 20.0 * share / (1.0 + share) };
                let colour = colour_of(Bound::Minimum.judge(margin, report.capture.resolution.period, Span::ZERO));
                canvas.rectangle((x(at) - 2.0, y - rise - 2.0), (x(at) + 2.0, y - rise + 2.0), colour);
            }
            let least = result.timeline.iter().map(|point| point.1).min().unwrap_or_default();
            canvas.text(&format!("least {}", least.signed()), (RIGHT + 16.0, y - 4.0), Align::Left, 12.0, INK);
        }
    });
    svg.map(Some)
}
